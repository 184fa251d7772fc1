//! The encoder, the printer and the parser against an independent decoder.
//!
//! Every row of the table is tried with every shape of operands that its form takes, with random
//! registers, addresses and immediates. What `iced-x86` makes of the bytes must read as our own text.

use iced_x86::{Decoder, DecoderOptions, Formatter, GasFormatter};
use psicc_middle::ir::{Symbol, Symbols};
use psicc_middle::machine::x86_64::simd::{Encoding, Kind, Layout, NO, Simd, Traits};

use super::encode::Encoder;
use super::*;
use crate::emit::{Names, Pool};
use crate::x86_64::registers::{RAX, RCX, RSP, mask, st, xmm};

fn text_of(inst: &Inst) -> String {
    let names = Names { symbols: &Symbols::new(), function: Symbol::from_u32(0), pool: &Pool::default() };
    let mut text = String::new();
    text::print_inst(&mut text, inst, &names).unwrap();
    text
}

fn decoded(bytes: &[u8]) -> String {
    let inst = Decoder::new(64, bytes, DecoderOptions::NONE).decode();
    assert_eq!(inst.len(), bytes.len(), "{bytes:02x?} is not one instruction");
    let mut formatter = GasFormatter::new();
    let options = formatter.options_mut();
    options.set_number_base(iced_x86::NumberBase::Decimal);
    options.set_always_show_scale(true);
    options.set_use_pseudo_ops(false);
    options.set_gas_show_mnemonic_size_suffix(true);
    let mut text = String::new();
    formatter.format(&inst, &mut text);
    text
}

/// The mnemonic and the operands, without the differences that are a matter of taste.
fn words(text: &str, size: Size) -> (String, Vec<String>) {
    let text = text.trim().replace("rep ", "rep_").replace("movabs", "mov").replace(",)", ")");
    let text = text.replace("{vex} ", "").replace("{evex} ", "");
    let (mnemonic, operands) = text.split_once([' ', '\t']).unwrap_or((&text, ""));
    let operands = operands.split(',').map(str::trim).filter(|operand| !operand.is_empty());
    let operands = operands.map(|operand| match operand.strip_prefix('$') {
        Some(digits) => size.min(Size::Quad).zero_extend(digits.parse::<i128>().unwrap() as i64).to_string(),
        None => operand.replace("%st(0)", "%st"),
    });
    (mnemonic.to_owned(), operands.collect())
}

/// The shapes of a form's operands: general register, memory, immediate, `cl`, x87.
fn shapes(op: Op) -> &'static [&'static str] {
    match op.row().form {
        Form::Alu(_) | Form::Mov => &["rr", "rm", "mr", "ri", "mi"],
        Form::Test => &["rr", "mr", "ri", "mi"],
        Form::Lea => &["rm"],
        Form::Multiply => &["rr", "rm", "rri", "rmi"],
        Form::Unary(..) | Form::SetCondition | Form::Transfer(..) | Form::Push => &["r", "m"],
        Form::Shift(_) => &["rb", "mb", "rc", "mc"],
        Form::DoubleShift(_) => &["rrb", "mrb", "rrc"],
        Form::RegRm(..) | Form::Extend(..) | Form::ConditionalMove | Form::VexUnary(_) => &["rr", "rm"],
        Form::RmReg(_) => &["rr", "mr"],
        Form::BitTest(..) => &["rr", "rb", "mb"],
        Form::ByteSwap | Form::Pop => &["r"],
        Form::Branch | Form::WideImmediate => &[],
        Form::Bare(_) if matches!(op, Op::Lock | Op::Rep | Op::Notrack) => &[],
        Form::Bare(_) => &[""],
        Form::Memory(..) => &["m"],
        Form::Stack(_) => &["s"],
        Form::Vector => unreachable!("they have their own examples"),
        Form::Checksum => &["rr", "rm"],
        Form::Swapping(_) => &["rm", "mr"],
        Form::Register(..) => &["r"],
        Form::VexImmediate(..) => &["rrb", "rmb"],
        Form::VexRmReg(..) => &["rrr", "rmr"],
        Form::VexRegRm(..) => &["rrr", "rrm"],
    }
}

fn sizes(op: Op) -> &'static [Size] {
    match op.row().form {
        Form::Alu(_) | Form::Mov | Form::Test | Form::Unary(..) | Form::Shift(_) | Form::RmReg(_) => {
            &Size::ALL
        }
        Form::Extend(_, Size::Long) | Form::Push | Form::Pop => &[Size::Quad],
        Form::Checksum => &Size::ALL,
        _ if op == Op::Cmov || text::takes_suffix(op) => &Size::ALL[2..],
        _ => &[Size::Long],
    }
}

fn random_operand(kind: char, size: Size, random: &mut fastrand::Rng) -> Operand {
    let mut number = || (random.i64(..) >> random.u32(33..64)).max(i64::from(i32::MIN));
    let (displacement, immediate) = (number() as i32, number());
    let mut general = || PReg(random.u8(..16));
    match kind {
        'r' => general().into(),
        'c' => RCX.into(),
        'i' => size.sign_extend(immediate).into(),
        'm' => {
            let (base, index) = (general(), Some(general()).filter(|&index| index != RSP && random.bool()));
            let base = Some(base).filter(|_| index.is_none() || random.u8(..4) > 0);
            Address { base, index, shift: random.u8(..4), ..Address::absolute(displacement) }.into()
        }
        's' => st(random.u8(1..8)).into(),
        _ => random.i64(2..128).into(),
    }
}

fn examples() -> impl Iterator<Item = Inst> {
    let mut random = fastrand::Rng::with_seed(86);
    let kinds = Op::ALL.iter().flat_map(|&op| {
        sizes(op).iter().flat_map(move |&size| shapes(op).iter().map(move |shape| (op, size, shape)))
    });
    let integers = kinds.flat_map(|kind| [kind; 12]).map(move |(op, size, shape)| {
        let mut inst = Inst { size, ..Inst::bare(op) }.when(Cond::ALL[random.usize(..16)]);
        for (position, kind) in shape.chars().enumerate() {
            inst.operands[position] = random_operand(kind, size, &mut random);
        }
        inst
    });
    integers.chain(vector_examples())
}

/// Each row at each width in each encoding.
fn vector_examples() -> impl Iterator<Item = Inst> {
    let mut random = fastrand::Rng::with_seed(512);
    let forms = Simd::ALL.iter().flat_map(|&simd| {
        let has_word = simd.row().kinds.contains(&Kind::Word);
        let sizes: &[Size] = if has_word { &Size::ALL[2..] } else { &[Size::Xmm, Size::Ymm, Size::Zmm] };
        sizes.iter().flat_map(move |&size| {
            [Encoding::Legacy, Encoding::Vex, Encoding::Evex].map(|it| (simd, size, it))
        })
    });
    let forms =
        forms.filter(|&(simd, size, encoding)| !simd.row().needs(encoding, size.width()).contains(NO));
    forms
        .flat_map(|form| [form; 8])
        .map(move |(simd, size, encoding)| vector_example(simd, size, encoding, &mut random))
}

fn vector_example(simd: Simd, size: Size, encoding: Encoding, random: &mut fastrand::Rng) -> Inst {
    let (row, is_evex) = (simd.row(), encoding == Encoding::Evex);
    let mut vectors: Vec<PReg> = (0..if is_evex { 32 } else { 16 }).map(xmm).collect();
    random.shuffle(&mut vectors);
    let mut inst = Inst::vector(simd, size, []);
    for (position, kind) in row.kinds.into_iter().enumerate() {
        inst.operands[position] = match kind {
            Kind::Absent if row.layout == Layout::Gather && !is_evex => vectors[position].into(),
            Kind::Absent => Operand::None,
            Kind::Mask => mask(random.u8(..8)).into(),
            Kind::General(_) | Kind::Word => random_operand('r', size, random),
            _ => vectors[position].into(),
        };
    }
    let is_memory = row.traits.intersects(Traits::LOADS | Traits::STORES)
        || (!row.has(Traits::REGISTERS) && random.bool());
    if let Operand::Mem(mut address) = random_operand('m', size, random)
        && is_memory
    {
        address.displacement <<= random.u32(..7);
        address.index = if vector::is_indexed(row) { Some(vectors[4]) } else { address.index };
        inst.operands[row.rm_position()] = address.into();
    }
    if encoding == Encoding::Legacy && matches!(row.layout, Layout::Rvm | Layout::Rvmr | Layout::Vm) {
        inst.operands[1] = inst.operands[0];
    }
    if row.layout == Layout::Move && random.bool() && (is_memory || row.kinds[0] != row.kinds[1]) {
        inst.operands.swap(0, 1);
    }
    let is_masked = is_evex && row.takes_mask() && (vector::is_indexed(row) || random.bool());
    let may_zero = is_masked && matches!(inst.operands[0], Operand::Reg(_)) && row.kinds[0] != Kind::Mask;
    let may_round =
        is_evex && !is_memory && row.has(Traits::SAE) && (size == Size::Zmm || row.has(Traits::XMM));
    // A conversion that is always exact takes no rounding.
    let is_exact = size == Size::Long && row.to == psicc_middle::ir::Type::F64 && row.kinds[2] == Kind::Word;
    inst.decoration = Decoration {
        encoding,
        immediate: (row.has(Traits::IMM) && !vector::is_indexed(row)).then(|| random.u8(..128)),
        mask: match row.layout {
            Layout::Rvmr => Some(if encoding == Encoding::Vex { vectors[3] } else { xmm(0) }),
            _ => is_masked.then(|| mask(random.u8(1..8))),
        },
        zeroing: may_zero && !vector::is_indexed(row) && random.bool(),
        rounding: (may_round && !is_exact && random.bool()).then(|| random.u8(..4)),
        broadcast: is_evex && is_memory && row.broadcast_bytes().is_some() && random.bool(),
    };
    inst
}

fn encoded(inst: &Inst) -> Vec<u8> {
    let mut encoder = Encoder::default();
    encoder.encode(inst).unwrap_or_else(|_| panic!("{inst:?} has no encoding"));
    encoder.bytes
}

#[test]
fn bytes_decode_to_the_printed_instruction() {
    let mut wrong = Vec::new();
    for inst in examples() {
        let (ours, theirs) = (text_of(&inst), decoded(&encoded(&inst)));
        let ((our_name, our_operands), (their_name, their_operands)) =
            (words(&ours, inst.size), words(&theirs, inst.size));
        // The decoder adds a suffix to more instructions, and spells out implicit operands.
        let names_agree = their_name.strip_prefix(&our_name).is_some_and(|suffix| suffix.len() <= 1);
        let is_implicit = matches!(inst.op.row().form, Form::Bare(_) | Form::Stack(_));
        let mut our_operands = our_operands;
        if inst.decoration.encoding == Encoding::Legacy
            && inst.decoration.mask.is_some()
            && their_operands.len() == 2
        {
            our_operands.remove(0);
        }
        if !names_agree
            || !(our_operands == their_operands || (is_implicit && their_operands.starts_with(&our_operands)))
        {
            wrong.push(format!("{} is {theirs}", ours.trim()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_the_parser_accepts_it_reads_as_it_was_printed() {
    let mut accepted = 0;
    for inst in examples() {
        if let Some([Item::Inst(read)]) = parse(&text_of(&inst), &[]).as_deref() {
            assert_eq!(decoded(&encoded(read)), decoded(&encoded(&inst)), "{}", text_of(&inst));
            accepted += 1;
        }
    }
    assert!(accepted > 5000, "only {accepted} were accepted");
}

#[test]
fn the_parser_leaves_the_rest_to_the_assembler() {
    for text in [
        "addl %rax, %ebx",
        "add $1, (%rax)",
        "movb $256, %al",
        "leab (%rax), %al",
        "jmp 1f",
        "1:",
        "call f",
        ".byte 0",
        "paddd %ymm0, %ymm1",
        "vpaddd %xmm0, %ymm1, %ymm2",
        "vpaddd %eax, %xmm1, %xmm2",
        "vpsadbw %zmm0, %zmm1, %zmm2{%k1}",
        "addl %eax, %ebx{%k1}",
    ] {
        assert_eq!(parse(text, &[]), None, "{text}");
    }
    assert_eq!(parse(" # nothing\n.p2align 5; ", &[]), Some(vec![Item::Align { log2: 5, limit: 31 }]));
}

#[test]
fn a_jump_is_short_just_as_far_as_it_reaches() {
    let length = |padding: usize, backwards: bool| {
        let (label, nop) = (Label::local(0), Item::Inst(Inst::bare(Op::Nop)));
        let mut items = vec![Inst::branch(Cond::Less, label).into()];
        items.extend(std::iter::repeat_n(nop, padding).chain([Item::Label(label)]));
        if backwards {
            items.reverse();
        }
        assemble(&items).bytes.len() - padding
    };
    assert_eq!([length(127, false), length(128, false), length(126, true), length(127, true)], [2, 6, 2, 6]);
}

#[test]
fn a_relative_field_is_measured_from_the_end_of_its_instruction() {
    let address = Address::linked(Referent::Literal(0), Access::Direct);
    let code = assemble(&[
        Inst::binary(Op::Mov, Size::Long, address, 7).into(),
        Inst::binary(Op::Mov, Size::Long, RAX, address).into(),
    ]);
    let fields: Vec<_> =
        code.relocations.iter().map(|relocation| (relocation.offset, relocation.addend)).collect();
    assert_eq!(fields, [(2, -8), (12, -4)]);
}

#[test]
fn both_syntaxes_assemble_to_the_same_bytes() {
    use std::process::Command;
    let names = Names { symbols: &Symbols::new(), function: Symbol::from_u32(0), pool: &Pool::default() };
    let (mut att, mut other) = (String::new(), format!("{}\n", intel::ENTER));
    for inst in examples() {
        text::print_inst(&mut att, &inst, &names).unwrap();
        intel::print_inst(&mut other, &inst, &names).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let assembled = |text: &str| {
        let (source, object) = (folder.path().join("all.s"), folder.path().join("all.o"));
        std::fs::write(&source, text).unwrap();
        let output = Command::new("as").arg(&source).arg("-o").arg(&object).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let listing = Command::new("objdump")
            .args(["-d", "--no-show-raw-insn", "--no-addresses"])
            .arg(&object)
            .output();
        String::from_utf8(listing.unwrap().stdout).unwrap()
    };
    let (att, other) = (assembled(&att), assembled(&other));
    let wrong: Vec<_> = att.lines().zip(other.lines()).filter(|(a, b)| a != b).collect();
    assert!(wrong.is_empty() && att.lines().count() > 5000, "{wrong:#?}");
}
