//! Prints a function. Values and blocks keep their numbers, and a function that is broken prints as far
//! as it can, so that the text goes with a complaint of the verifier.

use super::debug;
use super::field::{Field, Writer, write_list};
use super::lexer::quoted;
use super::names::name;
use super::print_module::{addend, attributes, when};
use super::words::{Keyword, flag_words, implied_type};
use crate::ir::{
    Access, AddressSpace, AliasClass, AllocationSize, Asm, AsmOperand, AsmPlace, Attributes, Block,
    Convention, Function, Inst, InstFlags, Loc, LoopHints, Odds, Op, Param, Passing, Signature, Symbols,
    Target, Type, Value,
};
use crate::machine::Machine;

/// A function for a dump, without its debug information.
pub(crate) fn print_function(f: &Function, symbols: &Symbols, machine: &'static Machine) -> String {
    let mut out = Writer { text: String::new(), symbols, machine };
    write_function(f, &mut out, false);
    out.text
}

pub(super) fn write_function(f: &Function, out: &mut Writer, with_debug: bool) {
    let symbols = out.symbols;
    let params = f.signature.params.iter().map(|param| format!("{}{}", param.ty, passing(param)));
    out.text += &format!(
        "function {}{}{}{}{}{}{}{} {{\n",
        name(symbols, f.symbol),
        parameter_list(params, &f.signature),
        results(&f.signature),
        convention(&f.signature),
        symbols.get(f.symbol).map_or(String::new(), attributes),
        flag_words(f.flags),
        f.heat.map_or(String::new(), |heat| format!(" heat {heat:?}")),
        location(f.loc),
    );
    write_declarations(f, out, with_debug && f.debug.is_some());
    for (block, data) in &f.blocks {
        out.text += &format!("{block}:");
        if !data.preds.is_sorted() {
            out.word("preds");
            write_list(out, &data.preds, |out, pred| out.word(pred));
        }
        if data.hints != LoopHints::default() {
            out.start(" loop", &data.hints);
        }
        out.text.push('\n');
        for &value in &data.insts {
            out.text += &format!("  {}\n", print_inst(f, symbols, value));
        }
    }
    if let Some(body) = f.debug.as_deref().filter(|_| with_debug) {
        debug::print_body(f, body, out);
    }
    out.text += "}\n";
}

/// Debug information may name any slot, so with it the last one is declared even if it is empty.
fn write_declarations(f: &Function, out: &mut Writer, needs_every_slot: bool) {
    if f.attributes != Attributes::default() {
        out.line("  attributes", &f.attributes);
    }
    if f.scopes.count > 0 {
        out.line("  scopes", &f.scopes);
    }
    let last = f.slots.keys().next_back().filter(|_| needs_every_slot);
    for (slot, data) in &f.slots {
        if data.size > 0 || data.align > 1 || data.pinned || Some(slot) == last {
            out.text += &format!(
                "  {slot}: size {} align {}{}\n",
                data.size,
                data.align,
                when(data.pinned, " pinned")
            );
        }
    }
    for (label, landing) in &f.labels {
        let landing = landing.expand().map_or("none".into(), |block| block.to_string());
        out.text += &format!("  {label}: {landing}{}\n", chance(f.label_odds[label]));
    }
}

/// A negative number is the location of an instruction that has been moved.
fn location(loc: Loc) -> String {
    when(loc != Loc::NONE, format!(" !{}{}", when(loc.is_displaced(), "-"), loc.number()))
}

fn convention(signature: &Signature) -> String {
    when(signature.convention != Convention::C, format!(" convention {}", signature.convention.word()))
}

/// One instruction, without a line end.
pub fn print_inst(f: &Function, symbols: &Symbols, value: Value) -> String {
    let printer = Printer { f, symbols };
    let inst = &f[value];
    let has_results = matches!(inst.op, Op::Call(id, _) if f.signatures[id].results.len() > 1)
        || matches!(inst.op, Op::Asm(..));
    let flags = InstFlags::WORDS.iter().filter(|row| inst.flags.contains(row.1));
    let operands = printer.operands(inst);
    [
        when(inst.ty != Type::Void || has_results, format!("{value} = ")),
        inst.op.info().name.into(),
        printer.qualifier(inst.op),
        flags.map(|row| format!(" {}", row.0)).collect(),
        when(inst.ty != Type::Void, format!(" {}", inst.ty)),
        when(!operands.is_empty(), format!(" {operands}")),
        printer.details(inst),
        inst.guard
            .expand()
            .map_or(String::new(), |guard| format!(" if {}", printer.operand(guard, Type::Pred))),
        location(inst.loc),
    ]
    .concat()
}

struct Printer<'a> {
    f: &'a Function,
    symbols: &'a Symbols,
}

impl Printer<'_> {
    fn operand(&self, value: Value, implied: Type) -> String {
        let Some(inst) = self.f.insts.get(value) else { return value.to_string() };
        let literal = match inst.op {
            Op::Const(bits) if inst.ty == Type::Pred => return (bits != 0).to_string(),
            Op::Const(bits) => scalar(inst.ty, bits),
            Op::Wide(id) => hexadecimal(self.f.wide_bytes(id), 1),
            Op::Undef => "undef".into(),
            Op::Param(index) => return format!("p{index}"),
            Op::Global(symbol, offset) => return name(self.symbols, symbol) + &addend(offset),
            Op::Slot(slot) => return slot.to_string(),
            Op::Label(label) => return label.to_string(),
            _ => return value.to_string(),
        };
        if inst.ty == implied { literal } else { format!("{} {literal}", inst.ty) }
    }

    /// The text of plain data, after a space. No such data depends on the machine.
    fn field(&self, field: &impl Field) -> String {
        let mut out =
            Writer { text: " ".into(), symbols: self.symbols, machine: Target::default().machine() };
        field.write(&mut out);
        out.text
    }

    /// What stands between an operation's name and its type.
    fn qualifier(&self, op: Op) -> String {
        match op {
            Op::ICmp(cond) => format!(" {}", cond.name()),
            Op::FCmp(cond) => format!(" {}", cond.name()),
            Op::ExtractLane(number)
            | Op::Slice(number)
            | Op::InsertLane(number)
            | Op::Prefetch(number)
            | Op::Result(number) => {
                format!(" {number}")
            }
            Op::Shuffle(id) => {
                format!(" {}", hexadecimal(self.f.wide_bytes(id), 2 * self.f.wide_bytes(id).len()))
            }
            Op::Native(intrinsic, None) => format!(" {}", intrinsic.name),
            Op::Native(intrinsic, Some(immediate)) => format!(" {} {immediate}", intrinsic.name),
            Op::AtomicLoad(order)
            | Op::AtomicStore(order)
            | Op::CompareExchange(order)
            | Op::Fence(order) => {
                format!(" {}", order.word())
            }
            Op::Check(check) => self.field(&check),
            Op::Probe(probe) => self.field(&probe),
            Op::Mark(mark) => self.field(&mark),
            Op::AtomicRmw(op, order) => format!(" {} {}", op.word(), order.word()),
            Op::Asm(id, has_effects) => when(has_effects, " volatile") + &assembly(&self.f.asms[id]),
            _ => String::new(),
        }
    }

    fn operands(&self, inst: &Inst) -> String {
        let arg = |index: usize| {
            self.operand(inst.args[index], implied_type(self.f, inst.op, inst.ty, &inst.args[..index]))
        };
        let mut args: Vec<String> = (0..inst.args.len()).map(arg).collect();
        let block = &self.f[inst.block];
        match inst.op {
            Op::Phi if args.len() == block.preds.len() => {
                let mut pairs: Vec<(&Block, String)> = block.preds.iter().zip(args).collect();
                pairs.sort();
                args = pairs.iter().map(|(pred, arg)| format!("{pred}: {arg}")).collect();
            }
            Op::Psi => args = args.chunks(2).map(|pair| pair.join(" ? ")).collect(),
            Op::Load(access) | Op::Store(access) if access.offset != 0 && !args.is_empty() => {
                args[0] = format!("[{} {:+}]", args[0], access.offset);
            }
            Op::Call(id, _) if args.len() == self.f.signatures[id].params.len() + 1 => {
                let signature = &self.f.signatures[id];
                let params = args[1..].iter().zip(&signature.params);
                let list =
                    parameter_list(params.map(|(arg, param)| format!("{arg}{}", passing(param))), signature);
                let size = match signature.allocation {
                    Some(AllocationSize { size, count: Some(count) }) => format!(" size({size} * {count})"),
                    Some(AllocationSize { size, count: None }) => format!(" size({size})"),
                    None => String::new(),
                };
                return [
                    &args[0],
                    &list,
                    &when(inst.ty == Type::Void, results(signature)),
                    &convention(signature),
                    &size,
                ]
                .map(String::as_str)
                .concat();
            }
            op if op.is_terminator() => args.extend(block.succs.iter().map(Block::to_string)),
            _ => {}
        }
        args.join(", ")
    }

    /// What follows the operands.
    fn details(&self, inst: &Inst) -> String {
        match inst.op {
            Op::Load(access) | Op::Store(access) => access_details(access),
            Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) => {
                alignment(bulk.align_log2) + &when(bulk.volatile, " volatile")
            }
            Op::Alloca(align_log2) => alignment(align_log2),
            Op::Call(_, flags) => flag_words(flags),
            Op::Branch(odds) => chance(odds),
            Op::Switch(id) => {
                let succs = &self.f[inst.block].succs;
                let target = |index: u32| succs.get(index as usize).map_or("?".into(), Block::to_string);
                let table = &self.f.switches[id];
                let odds = |case: i64| {
                    table.odds.iter().find(|entry| entry.0 == case).map_or(Odds::UNKNOWN, |entry| entry.1)
                };
                let cases = table
                    .cases
                    .iter()
                    .map(|&(case, index)| format!("{case}: {}{}", target(index), chance(odds(case))));
                format!(" [{}]", cases.collect::<Vec<_>>().join(", "))
            }
            _ => String::new(),
        }
    }
}

/// Infinities and NaNs are written as their bits, which keeps a NaN's payload.
fn scalar(ty: Type, bits: i64) -> String {
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits as u64));
    match ty {
        Type::F32 if single.is_finite() => format!("{single:?}"),
        Type::F64 if double.is_finite() => format!("{double:?}"),
        Type::F32 | Type::F64 => format!("{bits:#x}"),
        _ => bits.to_string(),
    }
}

/// Little-endian bytes as one number of at least so many digits.
fn hexadecimal(bytes: &[u8], least: usize) -> String {
    let digits: String = bytes.iter().rev().map(|byte| format!("{byte:02x}")).collect();
    format!("0x{:0>least$}", digits.trim_start_matches('0'))
}

fn chance(odds: Odds) -> String {
    odds.probability().map_or(String::new(), |chance| format!(" odds {chance:.6}"))
}

fn alignment(log2: u8) -> String {
    when(log2 > 0, format!(" align {}", 1u64.unbounded_shl(log2.into())))
}

fn access_details(access: Access) -> String {
    [
        alignment(access.align_log2),
        when(access.volatile, " volatile"),
        when(access.space != AddressSpace::GENERIC, format!(" space {}", access.space.0)),
        when(access.tag.class != AliasClass::Any, format!(" as {}", access.tag.class.word())),
        when(access.tag.member != 0, format!(" member {}", access.tag.member.wrapping_sub(1))),
        access
            .tag
            .scope
            .family()
            .map_or(String::new(), |family| format!(" scope {family} {}", access.tag.scope.pointer())),
    ]
    .concat()
}

fn passing(param: &Param) -> String {
    let how = match param.passing {
        Passing::Direct => String::new(),
        Passing::EvenSlot => " even".into(),
        Passing::Copy { size, align } => format!(" copy {size} align {align}"),
        Passing::OnStack => " stacked".into(),
        Passing::StaticChain => " chain".into(),
        Passing::ResultAddress => " result".into(),
    };
    how + &when(param.restrict, " restrict")
}

fn parameter_list(params: impl Iterator<Item = String>, signature: &Signature) -> String {
    let items: Vec<String> = params.chain(signature.variadic.then(|| "...".into())).collect();
    format!("({})", items.join(", "))
}

fn results(signature: &Signature) -> String {
    let types: Vec<&str> = signature.results.iter().map(|ty| ty.name()).collect();
    when(!types.is_empty(), format!(" -> {}", types.join(", ")))
}

fn assembly(asm: &Asm) -> String {
    let operand = |operand: &AsmOperand| {
        let place = match &operand.place {
            AsmPlace::Class(letter) => format!("class {}", quoted(letter.to_string())),
            AsmPlace::ClassOrMemory(letter) => format!("class_or_memory {}", quoted(letter.to_string())),
            AsmPlace::Register(name) => format!("register {}", quoted(name.as_bytes())),
            AsmPlace::Tied(output) => format!("tied {output}"),
            AsmPlace::Memory => "memory".into(),
            AsmPlace::Immediate => "immediate".into(),
        };
        format!("{} {place}{}", operand.ty, when(operand.early_clobber, " early"))
    };
    let list = |operands: &[AsmOperand]| operands.iter().map(operand).collect::<Vec<_>>().join(", ");
    let clobbers: Vec<String> = asm.clobbers.iter().map(|name| quoted(name.as_bytes())).collect();
    let (template, outputs, inputs) = (quoted(&asm.template), list(&asm.outputs), list(&asm.inputs));
    format!(
        "{} {template} out({outputs}) in({inputs}) clobber({})",
        when(asm.is_small, " inline") + &when(asm.is_second_dialect, " second_dialect"),
        clobbers.join(", ")
    )
}
