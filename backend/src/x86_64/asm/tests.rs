//! The encoder, the printer and the parser against an independent decoder.
//!
//! Every row of the table is tried with every shape of operands that its form takes, with random
//! registers, addresses and immediates. What `iced-x86` makes of the bytes must read as our own text.

use iced_x86::{Decoder, DecoderOptions, Formatter, GasFormatter};
use psicc_middle::ir::{Symbol, Symbols};

use super::encode::Encoder;
use super::*;
use crate::emit::{Names, Pool};
use crate::x86_64::registers::{RAX, RCX, RSP, st, xmm};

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
    let (mnemonic, operands) = text.split_once([' ', '\t']).unwrap_or((&text, ""));
    let operands = operands.split(',').map(str::trim).filter(|operand| !operand.is_empty());
    let operands = operands.map(|operand| match operand.strip_prefix('$') {
        Some(digits) => size.zero_extend(digits.parse::<i128>().unwrap() as i64).to_string(),
        None => operand.replace("%st(0)", "%st"),
    });
    (mnemonic.to_owned(), operands.collect())
}

/// The shapes of a form's operands: general register, vector register, memory, immediate, `cl`, x87.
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
        Form::Sse(_, 0x0f70 | 0x0fc2 | 0x0fc6) => &["xxb", "xmb"],
        Form::Sse(_, 0x0f12 | 0x0f16) => &["xx"],
        Form::Sse(..) => &["xx", "xm"],
        Form::SseMove(..) => &["xx", "xm", "mx"],
        Form::SseStore(..) => &["mx"],
        Form::SseShift(0, ..) => &["xb"],
        Form::SseShift(..) => &["xb", "xx", "xm"],
        Form::SseFromInteger(..) if op == Op::Pinsrw => &["xrb", "xmb"],
        Form::SseFromInteger(..) => &["xr", "xm"],
        Form::SseToInteger(..) if op == Op::Pextrw => &["rxb"],
        Form::SseToInteger(_, 0x0f2c | 0x0f2d) => &["rx", "rm"],
        Form::SseToInteger(..) => &["rx"],
        Form::SseTransfer => &["xr", "rx", "xm", "mx"],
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
        Form::SseFromInteger(_, 0x0f2a) | Form::SseToInteger(_, 0x0f2c | 0x0f2d) => &Size::ALL[2..],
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
        'x' => xmm(random.u8(..16)).into(),
        's' => st(random.u8(1..8)).into(),
        _ => random.i64(2..128).into(),
    }
}

fn examples() -> impl Iterator<Item = Inst> {
    let mut random = fastrand::Rng::with_seed(86);
    let kinds = Op::ALL.iter().flat_map(|&op| {
        sizes(op).iter().flat_map(move |&size| shapes(op).iter().map(move |shape| (op, size, shape)))
    });
    kinds.flat_map(|kind| [kind; 12]).map(move |(op, size, shape)| {
        let mut inst = Inst { size, ..Inst::bare(op) }.when(Cond::ALL[random.usize(..16)]);
        for (position, kind) in shape.chars().enumerate() {
            inst.operands[position] = random_operand(kind, size, &mut random);
        }
        inst
    })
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
            assert_eq!(encoded(read), encoded(&inst), "{}", text_of(&inst));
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
