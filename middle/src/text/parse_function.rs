//! Parses the body of a function.
//!
//! Values and blocks may have any names. The blocks are declared by a first look at the lines; a value is
//! made when it is first named and filled in by its definition. φs are matched with the edges at the end.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::debug;
use super::field::Field;
use super::lexer::{Line, ParseError, Parsed};
use super::names::{Names, numbered};
use super::words::{Keyword, implied_type};
use crate::ir::{
    Access, AddressSpace, AliasScope, AllocationSize, Asm, AsmOperand, AsmPlace, Block, Bulk, CallFlags,
    FloatCond, Function, Inst, InstFlags, IntCond, Label, Loc, Odds, Op, Param, Passing, Signature,
    SignatureId, Slot, SlotData, SwitchTable, Type, Value,
};

/// How a parameter or an argument of type `ty` travels.
pub(super) fn parse_param(line: &mut Line, ty: Type) -> Parsed<Param> {
    let passing = if line.eat("even") {
        Passing::EvenSlot
    } else if line.eat("stacked") {
        Passing::OnStack
    } else if line.eat("result") {
        Passing::ResultAddress
    } else if line.eat("chain") {
        Passing::StaticChain
    } else if line.eat("copy") {
        let size = line.number()?;
        line.expect("align")?;
        Passing::Copy { size, align: line.alignment()? }
    } else {
        Passing::Direct
    };
    Ok(Param { ty, passing, restrict: line.eat("restrict") })
}

pub(super) fn parse_results(line: &mut Line, signature: &mut Signature) -> Parsed<()> {
    let mut more = line.eat("->");
    while more {
        signature.results.push(line.ty()?);
        more = line.eat(",");
    }
    Ok(())
}

pub(super) fn parse_convention(line: &mut Line, signature: &mut Signature) -> Parsed<()> {
    if line.eat("convention") {
        signature.convention = line.keyword()?;
    }
    Ok(())
}

/// Takes the lines up to the closing brace.
pub(super) fn parse_body<'t>(
    f: &mut Function,
    header: &Line,
    lines: &mut impl Iterator<Item = Line<'t>>,
    names: &Names,
) -> Parsed<()> {
    let mut body = Vec::new();
    loop {
        let Some(mut line) = lines.next() else { return header.error("the function has no closing brace") };
        if line.eat("}") {
            line.finish()?;
            break;
        }
        body.push(line);
    }
    let mut parser = Parser {
        f,
        names,
        orders: Vec::new(),
        blocks: FxHashMap::default(),
        values: FxHashMap::default(),
        phis: Vec::new(),
    };
    let starts_block = |line: &Line| line.peek(1) == ":" && matches!(line.peek(2), "" | "preds" | "loop");
    for line in body.iter().filter(|line| starts_block(line)) {
        let block = if parser.blocks.is_empty() { Block::ENTRY } else { parser.f.add_block() };
        if parser.blocks.insert(line.peek(0), block).is_some() {
            return line.error(format!("`{}` names two blocks", line.peek(0)));
        }
    }
    let mut current = None;
    for mut line in body {
        match current {
            _ if starts_block(&line) => {
                current = Some(parser.heading(&mut line)?);
            }
            _ if line.peek(1) != "=" && line.eat("debug") => parser.debug_row(&mut line)?,
            None => parser.declaration(&mut line)?,
            Some(block) => parser.instruction(&mut line, block)?,
        }
        line.finish()?;
    }
    parser.finish(header)
}

struct Parser<'a, 't> {
    f: &'a mut Function,
    names: &'a Names,
    /// The blocks that say in which order their predecessors stand, each with its line.
    orders: Vec<(Block, usize, Vec<Block>)>,
    blocks: FxHashMap<&'t str, Block>,
    /// Each value, with the line that first names it.
    values: FxHashMap<&'t str, (Value, usize)>,
    /// Each φ, with its line and the blocks that its operands come from.
    phis: Vec<(Value, usize, Vec<Block>)>,
}

impl<'t> Parser<'_, 't> {
    fn block(&self, line: &mut Line<'t>) -> Parsed<Block> {
        line.require("a block", |word| self.blocks.get(word).copied())
    }

    /// The line that starts a block.
    fn heading(&mut self, line: &mut Line<'t>) -> Parsed<Block> {
        let block = self.block(line)?;
        line.expect(":")?;
        if line.eat("preds") {
            let mut preds = Vec::new();
            line.list("[]", |line| self.block(line).map(|pred| preds.push(pred)))?;
            self.orders.push((block, line.number, preds));
        }
        if line.eat("loop") {
            self.f[block].hints = Field::read(line, self.names)?;
        }
        Ok(block)
    }

    fn debug_row(&mut self, line: &mut Line<'t>) -> Parsed<()> {
        debug::parse_body_row(self.f.debug.get_or_insert_default(), line, self.names, &self.values)
    }

    /// A slot that is not declared is empty.
    fn slot(&mut self, number: u32) -> Slot {
        while self.f.slots.len() <= number as usize {
            self.f.add_slot(0, 1);
        }
        Slot::from_u32(number)
    }

    fn declaration(&mut self, line: &mut Line<'t>) -> Parsed<()> {
        if let Some(number) = line.accept(|word| numbered(word, "slot")) {
            line.expect(":")?;
            line.expect("size")?;
            let size = line.number()?;
            let align = if line.eat("align") { line.alignment()? } else { 1 };
            let slot = self.slot(number);
            self.f.slots[slot] = SlotData { size, align, pinned: line.eat("pinned") };
        } else if line.eat("attributes") {
            self.f.attributes = Field::read(line, self.names)?;
        } else if line.eat("scopes") {
            self.f.scopes = Field::read(line, self.names)?;
        } else if line.eat(&self.f.labels.next_key().to_string()) {
            line.expect(":")?;
            let landing = if line.eat("none") { None } else { Some(self.block(line)?) };
            let label = self.f.labels.push(landing.into());
            if line.eat("odds") {
                self.f.label_odds[label] = Odds::new(line.number()?);
            }
        } else {
            return line.expected("a slot, the next label or a block");
        }
        Ok(())
    }

    fn value(&mut self, line: &mut Line<'t>) -> Parsed<Value> {
        let undefined = || (self.f.insts.push(Inst::new(Op::Removed, Type::Void, &[])), line.number);
        let name = line.peek(0);
        let value = self.values.entry(name).or_insert_with(undefined).0;
        line.name().map(|_| value)
    }

    fn operand(&mut self, line: &mut Line<'t>, implied: Type) -> Parsed<Value> {
        if line.at_symbol() {
            let symbol = self.names.symbol(line)?;
            return Ok(self.f.global(symbol, line.addend()));
        }
        if let Some(truth) = line.accept(|word| word.parse().ok()) {
            return Ok(self.f.boolean(truth));
        }
        if let Some(index) = line.accept(|word| numbered(word, "p")) {
            return match (index as usize) < self.f.signature.params.len() {
                true => Ok(self.f.param(index as usize)),
                false => line.error(format!("there is no parameter `p{index}`")),
            };
        }
        if let Some(number) = line.accept(|word| numbered(word, "slot")) {
            let slot = self.slot(number);
            return Ok(self.f.slot_address(slot));
        }
        if let Some(number) = line.accept(|word| numbered(word, "label")) {
            return Ok(self.f.floating(Op::Label(Label::from_u32(number)), self.f.pointer));
        }
        let is_literal =
            |word: &str| word == "undef" || word.starts_with(|c: char| c.is_numeric() || c == '-');
        match line.accept_type() {
            Some(ty) => self.literal(line, ty),
            None if is_literal(line.peek(0)) => self.literal(line, implied),
            None => self.value(line),
        }
    }

    fn literal(&mut self, line: &mut Line<'t>, ty: Type) -> Parsed<Value> {
        if ty == Type::Void {
            return line.error(format!("`{}` needs a type here", line.peek(0)));
        }
        if line.eat("undef") {
            return Ok(self.f.undef(ty));
        }
        if let Some(bytes) = line.accept(hexadecimal) {
            return Ok(self.f.constant_from(ty, |at| bytes.get(at).copied().unwrap_or(0)));
        }
        let bits = line.require("a constant", |word| match ty {
            Type::F32 => word.parse().ok().map(|number: f32| number.to_bits().into()),
            Type::F64 => word.parse().ok().map(|number: f64| number.to_bits().into()),
            _ if ty.is_int() => word.parse().ok().map(|number: i128| number as u128),
            _ => None,
        })?;
        Ok(self.f.constant_bits(ty, bits))
    }

    fn instruction(&mut self, line: &mut Line<'t>, block: Block) -> Parsed<()> {
        let is_named = line.peek(1) == "=";
        let value = if is_named {
            let value = self.value(line)?;
            if self.f[value].op != Op::Removed {
                return line.error("the value is defined twice");
            }
            line.expect("=")?;
            value
        } else {
            self.f.insts.push(Inst::new(Op::Removed, Type::Void, &[]))
        };
        let mut inst = Inst { block, ..Inst::new(self.operation(line)?, Type::Void, &[]) };
        while let Some(flag) = line.accept(InstFlags::from_word) {
            inst.flags |= flag;
        }
        // A type before the constant operand of an instruction that defines nothing is that constant's.
        if is_named && !matches!(inst.op, Op::Asm(..)) {
            inst.ty = line.accept_type().unwrap_or(Type::Void);
        }
        self.operands(line, value, &mut inst)?;
        self.details(line, &mut inst)?;
        if line.eat("if") {
            inst.guard = self.operand(line, Type::Pred)?.into();
        }
        if line.eat("!") {
            let number: i32 = line.number()?;
            inst.loc =
                if number < 0 { Loc(number.unsigned_abs()).displaced() } else { Loc(number.unsigned_abs()) };
        }
        self.f[value] = inst;
        self.f[block].insts.push(value);
        Ok(())
    }

    /// An operation's name and qualifier. What follows the operands is still blank.
    fn operation(&mut self, line: &mut Line<'t>) -> Parsed<Op> {
        Ok(match line.name()? {
            "icmp" => {
                Op::ICmp(line.require("a condition", |word| {
                    IntCond::ALL.into_iter().find(|cond| cond.name() == word)
                })?)
            }
            "fcmp" => Op::FCmp(line.require("a condition", |word| {
                FloatCond::ALL.into_iter().find(|cond| cond.name() == word)
            })?),
            "extract" => Op::ExtractLane(line.number()?),
            "slice" => Op::Slice(line.number()?),
            "insert" => Op::InsertLane(line.number()?),
            "check" => Op::Check(Field::read(line, self.names)?),
            "probe" => Op::Probe(Field::read(line, self.names)?),
            "mark" => Op::Mark(Field::read(line, self.names)?),
            "prefetch" => Op::Prefetch(line.number()?),
            "result" => Op::Result(line.number()?),
            "shuffle" => Op::Shuffle(self.f.intern_bytes(&line.require("a byte order", hexadecimal)?)),
            "native" => Op::Native(
                line.require("an intrinsic", |name| self.names.machine.intrinsic(name))?,
                line.accept(|word| word.parse().ok()),
            ),
            "load" => Op::Load(Access::default()),
            "store" => Op::Store(Access::default()),
            "memcopy" => Op::MemCopy(Bulk::default()),
            "memmove" => Op::MemMove(Bulk::default()),
            "memfill" => Op::MemFill(Bulk::default()),
            "atomic_load" => Op::AtomicLoad(line.keyword()?),
            "atomic_store" => Op::AtomicStore(line.keyword()?),
            "atomic_rmw" => Op::AtomicRmw(line.keyword()?, line.keyword()?),
            "compare_exchange" => Op::CompareExchange(line.keyword()?),
            "fence" => Op::Fence(line.keyword()?),
            "call" => Op::Call(self.f.signatures.push(Signature::default()), CallFlags::empty()),
            "asm" => {
                let has_effects = line.eat("volatile");
                Op::Asm(self.f.asms.push(parse_assembly(line)?), has_effects)
            }
            "alloca" => Op::Alloca(0),
            "branch" => Op::Branch(Odds::UNKNOWN),
            "switch" => Op::Switch(self.f.switches.push(SwitchTable::default())),
            name => match Op::plain(name).filter(|op| !op.is_floating() && !op.is_gone()) {
                Some(op) => op,
                None => return line.error(format!("`{name}` is not an operation")),
            },
        })
    }

    fn push_operand(&mut self, line: &mut Line<'t>, inst: &mut Inst) -> Parsed<Value> {
        let operand = self.operand(line, implied_type(self.f, inst.op, inst.ty, &inst.args))?;
        inst.args.push(operand);
        Ok(operand)
    }

    fn operands(&mut self, line: &mut Line<'t>, value: Value, inst: &mut Inst) -> Parsed<()> {
        if let Op::Call(id, _) = inst.op {
            return self.call_operands(line, inst, id);
        }
        let mut sources = Vec::new();
        let mut more = !line.is_done() && !matches!(line.peek(0), "if" | "!");
        while more {
            match inst.op {
                Op::Phi => {
                    sources.push(self.block(line)?);
                    line.expect(":")?;
                }
                Op::Psi => {
                    self.push_operand(line, inst)?;
                    line.expect("?")?;
                }
                _ => {}
            }
            let takes_block = matches!(inst.op, Op::Jump) || (inst.op != Op::Return && !inst.args.is_empty());
            if inst.op.is_terminator() && takes_block {
                self.f.add_edge(inst.block, self.block(line)?);
            } else if inst.args.is_empty() && line.eat("[") {
                if line.at_symbol() && line.peek(2) == "]" {
                    // In `[@x +4]` the one number is the access's offset, and not part of the address.
                    inst.args.push(self.f.global(self.names.symbol(line)?, 0));
                } else {
                    self.push_operand(line, inst)?;
                }
                let (Op::Load(access) | Op::Store(access)) = &mut inst.op else {
                    return line.error("only loads and stores take an offset");
                };
                access.offset = line.number()?;
                line.expect("]")?;
            } else {
                self.push_operand(line, inst)?;
            }
            more = line.eat(",");
        }
        if inst.op == Op::Phi {
            self.phis.push((value, line.number, sources));
        }
        Ok(())
    }

    fn call_operands(&mut self, line: &mut Line<'t>, inst: &mut Inst, id: SignatureId) -> Parsed<()> {
        let mut signature = Signature::default();
        self.push_operand(line, inst)?;
        line.list("()", |line| {
            if line.eat("...") {
                signature.variadic = true;
            } else {
                self.push_operand(line, inst)?;
                // The argument's definition may be yet to come, so its type is filled in at the end.
                signature.params.push(parse_param(line, Type::Void)?);
            }
            Ok(())
        })?;
        match inst.ty {
            Type::Void => parse_results(line, &mut signature)?,
            ty => signature.results.push(ty),
        }
        parse_convention(line, &mut signature)?;
        if line.peek(1) == "(" && line.eat("size") {
            line.expect("(")?;
            let (size, count) = (line.number()?, line.eat("*").then(|| line.number()).transpose()?);
            signature.allocation = Some(AllocationSize { size, count });
            line.expect(")")?;
        }
        self.f.signatures[id] = signature;
        Ok(())
    }

    fn details(&mut self, line: &mut Line<'t>, inst: &mut Inst) -> Parsed<()> {
        let align_log2 = |line: &mut Line| match line.eat("align") {
            true => line.alignment().map(|align| align.trailing_zeros() as u8),
            false => Ok(0),
        };
        match &mut inst.op {
            Op::Load(access) | Op::Store(access) => {
                access.align_log2 = align_log2(line)?;
                access.volatile = line.eat("volatile");
                if line.eat("space") {
                    access.space = AddressSpace(line.number()?);
                }
                if line.eat("as") {
                    access.tag.class = line.keyword()?;
                }
                if line.eat("member") {
                    access.tag.member = line.number::<u16>()?.wrapping_add(1);
                }
                if line.eat("scope") {
                    access.tag.scope = AliasScope::new(line.number()?, line.number()?);
                }
            }
            Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) => {
                *bulk = Bulk { align_log2: align_log2(line)?, volatile: line.eat("volatile") };
            }
            Op::Alloca(align) => *align = align_log2(line)?,
            Op::Call(_, flags) => *flags = line.flags(),
            Op::Branch(odds) if line.eat("odds") => *odds = Odds::new(line.number()?),
            Op::Switch(id) => self.f.switches[*id] = self.cases(line, inst.block)?,
            _ => {}
        }
        Ok(())
    }

    /// A block that only the cases name becomes a successor too.
    fn cases(&mut self, line: &mut Line<'t>, block: Block) -> Parsed<SwitchTable> {
        let mut table = SwitchTable::default();
        line.list("[]", |line| {
            let case = line.number()?;
            line.expect(":")?;
            let target = self.block(line)?;
            if !self.f[block].succs.contains(&target) {
                self.f.add_edge(block, target);
            }
            table.cases.push((case, self.f.succ_index(block, target) as u32));
            if line.eat("odds") {
                table.odds.push((case, Odds::new(line.number()?)));
            }
            Ok(())
        })?;
        table.cases.sort_unstable();
        table.odds.sort_unstable_by_key(|entry| entry.0);
        Ok(table)
    }

    fn finish(self, header: &Line) -> Parsed<()> {
        let f = self.f;
        let undefined = self.values.iter().filter(|(_, entry)| f[entry.0].op == Op::Removed);
        if let Some((line, name)) = undefined.map(|(name, entry)| (entry.1, name)).min() {
            return Err(ParseError { line, message: format!("`{name}` is not defined") });
        }
        for (block, line, preds) in self.orders {
            let sorted = |blocks: &[Block]| blocks.iter().copied().collect::<std::collections::BTreeSet<_>>();
            if preds.len() != f[block].preds.len() || sorted(&preds) != sorted(&f[block].preds) {
                return Err(ParseError { line, message: "these are not the block's predecessors".into() });
            }
            f[block].preds = preds.into();
        }
        for (phi, line, sources) in self.phis {
            let preds = &f[f[phi].block].preds;
            let by_source: FxHashMap<Block, Value> =
                sources.iter().copied().zip(f[phi].args.iter().copied()).collect();
            let arg = |pred: &Block| by_source.get(pred).copied();
            let Some(args) =
                preds.iter().map(arg).collect::<Option<_>>().filter(|_| preds.len() == sources.len())
            else {
                return Err(ParseError {
                    line,
                    message: "a φ needs one operand for each predecessor".into(),
                });
            };
            f[phi].args = args;
        }
        for inst in f.insts.values() {
            if let Op::Call(id, _) = inst.op {
                for (param, &arg) in f.signatures[id].params.iter_mut().zip(&inst.args[1..]) {
                    param.ty = f.insts[arg].ty;
                }
            }
        }
        f.tidy();
        let mut is_placed = vec![false; f.insts.len()];
        f.placed().for_each(|value| is_placed[value.index()] = true);
        let exists = |operand: Value| is_placed[operand.index()] || f[operand].op.is_floating();
        if !f.placed().all(|value| f[value].operands().all(exists)) {
            return header.error("the function uses a value of an unreachable block");
        }
        f.compact();
        Ok(())
    }
}

/// The little-endian bytes of a number.
fn hexadecimal(word: &str) -> Option<Vec<u8>> {
    let digits = word.strip_prefix("0x").filter(|digits| !digits.is_empty())?;
    let byte = |pair: &[u8]| {
        pair.iter().try_fold(0, |byte, &digit| Some(byte << 4 | char::from(digit).to_digit(16)? as u8))
    };
    digits.as_bytes().rchunks(2).map(byte).collect()
}

fn parse_assembly(line: &mut Line) -> Parsed<Asm> {
    let (is_small, is_second_dialect) = (line.eat("inline"), line.eat("second_dialect"));
    let mut asm = Asm { is_small, is_second_dialect, template: line.string()?, ..Asm::default() };
    for (word, operands) in [("out", &mut asm.outputs), ("in", &mut asm.inputs)] {
        line.expect(word)?;
        line.list("()", |line| parse_assembly_operand(line).map(|operand| operands.push(operand)))?;
    }
    line.expect("clobber")?;
    line.list("()", |line| line.string().map(|name| asm.clobbers.push(name.into())))?;
    Ok(asm)
}

fn parse_assembly_operand(line: &mut Line) -> Parsed<AsmOperand> {
    let letter = |line: &mut Line| line.string()?.parse().or_else(|_| line.error("a class is one letter"));
    let ty = line.ty()?;
    let place = match line.name()? {
        "class" => AsmPlace::Class(letter(line)?),
        "class_or_memory" => AsmPlace::ClassOrMemory(letter(line)?),
        "register" => AsmPlace::Register(line.string()?.into()),
        "tied" => AsmPlace::Tied(line.number()?),
        "memory" => AsmPlace::Memory,
        "immediate" => AsmPlace::Immediate,
        other => return line.error(format!("`{other}` is no place for an operand")),
    };
    Ok(AsmOperand { place, ty, early_clobber: line.eat("early") })
}
