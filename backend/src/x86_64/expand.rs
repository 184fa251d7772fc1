//! From allocated machine IR to real instructions.
//!
//! Each recipe is copied with its holes filled and its places in the frame resolved. The allocator's own
//! instructions (copies, swaps, spills, reloads) get their code here, and so do the jumps that the layout
//! calls for, the prologue and the epilogues.

use cranelift_entity::SecondaryMap;
use psicc_middle::machine::x86_64::features::{AVX, AVX512BW, WIDE_FETCH};
use psicc_middle::machine::x86_64::simd::Simd;

use super::asm::{self, Address, Inst, Item, Op, Operand, Size};
use super::frame::Frame;
use super::hardening::{self, Cleared};
use super::recipe::{Kind, Recipes, hole_index};
use super::registers::{is_general, is_mask};
use super::shrink_wrap::{Extent, Extents};
use super::types::mask_move;
use super::upper_halves::UpperHalves;
use super::{Tables, far};
use crate::Error;
use crate::emit::{CallSite, Label, Literal, Names, Referent};
use crate::mir::{self, Block, Function, InstFlags, Loc, Opcode, PReg, Place};
use crate::options::CodeModel;
use crate::target::Context;

/// What the unwind notes so far say.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Described {
    Closed,
    Open,
    /// After an epilogue: the frame is closed, but the registers are still said to be saved in it.
    Left,
}

pub(super) struct Expander<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    frame: &'a Frame,
    tables: &'a mut Tables,
    items: Vec<Item>,
    described: Described,
    /// The frame is open in the block at hand.
    is_open: bool,
    local_labels: u32,
    loc: Loc,
    resolved_tables: Vec<bool>,
    cleared: Cleared,
    upper_halves: Option<UpperHalves<'a>>,
}

/// The blocks of `order` from `cold_start` on are the cold part.
pub(super) fn expand(
    function: &Function,
    order: &[Block],
    cold_start: usize,
    frame: &Frame,
    extents: &Extents,
    tables: &mut Tables,
    context: &Context,
) -> Result<Vec<Item>, Error> {
    let size: usize = order.iter().map(|&block| function.blocks[block].insts.len() + 1).sum();
    let mut expander = Expander {
        context,
        function,
        frame,
        resolved_tables: vec![false; tables.pool.literals.len()],
        tables,
        items: Vec::with_capacity(size + size / 2 + 32),
        described: Described::Closed,
        is_open: false,
        local_labels: 0,
        loc: Loc::NONE,
        cleared: Cleared::of(function, context),
        upper_halves: UpperHalves::of(function, context),
    };
    let arrivals = Arrivals::count(function, order);
    let mut taken: Vec<(Block, Label)> = (context.function.labels.iter())
        .map(|(label, landing)| (landing.expand().unwrap_or(Block::ENTRY), Label::taken(label)))
        .collect();
    if !taken.is_empty() {
        // Only a fuzzer's table names a block that layout may have dropped.
        let placed: rustc_hash::FxHashSet<Block> = order.iter().copied().collect();
        taken.iter_mut().filter(|label| !placed.contains(&label.0)).for_each(|label| label.0 = Block::ENTRY);
    }
    taken.sort_by_key(|label| label.0);
    for (position, &block) in order.iter().enumerate() {
        if position == cold_start {
            expander.start_cold_part();
        }
        expander.items.extend(arrivals[block].alignment(function.blocks[block].frequency, context));
        expander.items.push(Item::Label(Label::block(block)));
        let labels = taken[taken.partition_point(|label| label.0 < block)..]
            .iter()
            .take_while(|label| label.0 == block);
        expander.items.extend(labels.map(|label| Item::Label(label.1)));
        let next = order.get(position + 1).filter(|_| position + 1 != cold_start);
        expander.block(block, extents[block], next.copied())?;
    }
    if context.options.features.contains(AVX) {
        settle_encodings(&mut expander.items, context);
    }
    Ok(expander.items)
}

/// Only with the registers known is it clear which instructions need EVEX. Inline assembly stays as it is written.
fn settle_encodings(items: &mut [Item], context: &Context) {
    let mut is_opaque = false;
    for item in items {
        match item {
            Item::Opaque(begins) => is_opaque = *begins,
            Item::Inst(inst) if !is_opaque => {
                inst.settle(context.options.features).expect("selection has checked")
            }
            _ => {}
        }
    }
}

/// How control comes to a block in this layout.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    /// How often it falls in from the block before, and how often it jumps back here.
    falling: f32,
    backward: f32,
}

impl Arrivals {
    fn count(function: &Function, order: &[Block]) -> SecondaryMap<Block, Arrivals> {
        let mut arrivals = SecondaryMap::<Block, Arrivals>::new();
        let mut is_placed = SecondaryMap::<Block, bool>::new();
        for (position, &block) in order.iter().enumerate() {
            is_placed[block] = true;
            let data = &function.blocks[block];
            for (index, &succ) in data.succs.iter().enumerate() {
                let falls = order.get(position + 1) == Some(&succ);
                if is_placed[succ] {
                    arrivals[succ].backward += function.edge_frequency(block, index);
                } else if falls {
                    arrivals[succ].falling += function.edge_frequency(block, index);
                }
            }
        }
        arrivals
    }

    /// The top of a hot loop is aligned, so that the loop spans as few fetch blocks as it can.
    fn alignment(self, frequency: f32, context: &Context) -> Option<Item> {
        let is_worth_it = context.options.for_speed()
            && frequency >= 2.0
            && self.backward > 2.0 * self.falling
            && self.backward > frequency / 2.0;
        let (log2, limit) = if context.options.features.contains(WIDE_FETCH) { (5, 24) } else { (4, 10) };
        is_worth_it.then_some(Item::Align { log2, limit })
    }
}

impl Expander<'_> {
    fn push(&mut self, inst: Inst) {
        self.items.push(inst.into());
    }

    fn block(&mut self, block: Block, extent: Extent, next: Option<Block>) -> Result<(), Error> {
        let data = &self.function.blocks[block];
        self.describe(extent == Extent::Inside);
        // A prologue in a block of its own belongs to the code that needs it.
        let is_bare =
            extent == Extent::Opening && block != Block::ENTRY && data.insts[0].opcode == Opcode::JUMP;
        self.note_source(if is_bare { &self.function.blocks[data.succs[0]] } else { data }.insts[0].loc);
        let options = self.context.options;
        if (options.marks_entry && block == Block::ENTRY) || (options.protect_branches && data.address_taken)
        {
            self.push(Inst::bare(Op::Endbr64));
        }
        if let Some(entry) = self.context.options.patchable_entry.filter(|_| block == Block::ENTRY) {
            self.items.extend(std::iter::repeat_n(
                Inst::bare(Op::Nop).into(),
                entry.count.saturating_sub(entry.before).into(),
            ));
        }
        if block == Block::ENTRY && super::profiler::is_called_by(self.context.function) {
            super::profiler::call(self.context, &mut self.items);
        }
        if extent == Extent::Opening {
            self.local_labels += 1;
            self.frame.prologue(Label::local(self.local_labels - 1), &mut self.items);
            self.described = Described::Open;
        }
        self.is_open = extent != Extent::Outside;
        self.upper_halves.iter_mut().for_each(|halves| halves.enter(block));
        for inst in &data.insts {
            self.note_source(inst.loc);
            if self.upper_halves.as_mut().is_some_and(|halves| halves.are_cleared_before(inst)) {
                self.push(Inst::bare(Op::Vzeroupper));
            }
            match Kind::of(inst) {
                _ if inst.opcode.is_shared() => self.shared(inst),
                Kind::Assembly => self.assembly(inst)?,
                _ => self.recipe(inst, &data.succs),
            }
        }
        let last = data.insts.last().map(|last| last.opcode);
        if last == Some(Opcode::JUMP) || last == Some(Op::Jcc.opcode()) {
            self.continue_to(data, next);
        }
        if matches!(self.items.last(), Some(Item::Source(_)))
            && self.context.options.stops_at(data.insts[data.insts.len() - 1].loc)
        {
            self.push(Inst::bare(Op::Nop));
        }
        Ok(())
    }

    /// The trap that ends the hot part keeps the end of its last instruction from being the start of the cold part.
    fn start_cold_part(&mut self) {
        const INT3: &[u8] = &[0xcc];
        self.items.extend([
            Item::Source(Loc::NONE),
            Item::Bytes(INT3),
            Item::ColdPart,
            Item::Source(Loc::NONE),
        ]);
        (self.loc, self.described) = (Loc::NONE, Described::Closed);
    }

    fn note_source(&mut self, loc: Loc) {
        if self.context.function.debug.is_some() && std::mem::replace(&mut self.loc, loc) != loc {
            self.items.push(Item::Source(loc));
        }
    }

    fn describe(&mut self, is_open: bool) {
        let wanted = if is_open { Described::Open } else { Described::Closed };
        if self.described != wanted && self.frame.epilogue_length() > 0 {
            if is_open || self.described == Described::Open {
                self.frame.describe_address(is_open, &mut self.items);
            }
            if !is_open || self.described == Described::Closed {
                self.frame.describe_registers(is_open, &mut self.items);
            }
        }
        self.described = wanted;
    }

    /// Ends a block that has to go on to its last successor unless it has branched to its first.
    fn continue_to(&mut self, block: &mir::BlockData, next: Option<Block>) {
        let mut otherwise = block.succs[block.succs.len() - 1];
        if let (&[first, second], Some(Item::Inst(branch))) = (&block.succs[..], self.items.last_mut()) {
            // If neither follows, the likelier one gets the first jump.
            if Some(first) == next || (Some(second) != next && block.probabilities[0] < 0.5) {
                *branch = Inst::branch(branch.cond.negated(), Label::block(second));
                otherwise = first;
            }
        }
        if Some(otherwise) != next {
            self.push(Inst::jump(Label::block(otherwise)));
        }
    }

    fn place(&self, operand: &mir::Operand) -> Operand {
        match operand.place() {
            Some(Place::Slot(slot)) => self.frame.resolve(Address::slot(slot), self.is_open).into(),
            _ => operand.reg().into(),
        }
    }

    fn fill(&self, operand: Operand, inst: &mir::Inst) -> Operand {
        match operand {
            Operand::Reg(register) => {
                hole_index(register).map_or(operand, |index| self.place(&inst.operands[index]))
            }
            Operand::Mem(address) => {
                let address = address.map(|register| {
                    hole_index(register).map_or(register, |index| inst.operands[index].reg())
                });
                self.frame.resolve(address, self.is_open).into()
            }
            other => other,
        }
    }

    fn shared(&mut self, inst: &mir::Inst) {
        let width = inst.payload.width;
        match (inst.opcode, &inst.operands[..]) {
            (Opcode::SWAP, [first, second, ..]) => self.swap(first.reg(), second.reg(), width),
            (Opcode::COPY | Opcode::SPILL | Opcode::RELOAD, [to, from]) if to.place() != from.place() => {
                let register = if inst.opcode == Opcode::SPILL { from.reg() } else { to.reg() };
                let (op, size) = match width {
                    _ if is_general(register) => (Op::Mov, if width == 4 { Size::Long } else { Size::Quad }),
                    _ if is_mask(register) => (mask_move(self.has_long_masks()).into(), Size::Xmm),
                    _ if inst.opcode == Opcode::COPY => (Simd::Movaps.into(), Size::of_vector(width.into())),
                    4 => (Simd::MovssMemory.into(), Size::Xmm),
                    8 => (Simd::MovsdMemory.into(), Size::Xmm),
                    16 => (Simd::Movaps.into(), Size::Xmm),
                    // Not every frame aligns its slots so well.
                    _ => (Simd::Movups.into(), Size::of_vector(width.into())),
                };
                self.push(Inst::binary(op, size, self.place(to), self.place(from)));
            }
            _ => {}
        }
    }

    fn has_long_masks(&self) -> bool {
        self.context.options.features.contains(AVX512BW)
    }

    fn swap(&mut self, first: PReg, second: PReg, width: u8) {
        let (xor, size) = match first {
            _ if is_general(first) => return self.push(Inst::binary(Op::Xchg, Size::Quad, first, second)),
            _ if is_mask(first) => (if self.has_long_masks() { Simd::Kxorq } else { Simd::Kxorw }, Size::Ymm),
            _ => (Simd::Xorps, Size::of_vector(width.into())),
        };
        for (to, from) in [(first, second), (second, first), (first, second)] {
            self.push(Inst::vector(xor, size, [to, to, from].map(Operand::Reg)));
        }
    }

    fn recipe(&mut self, inst: &mir::Inst, succs: &[Block]) {
        let first_label = self.local_labels;
        self.local_labels += Recipes::label_count(inst);
        let relabel = |label: Label| match (label.block_number(), label.local_number()) {
            (Some(index), _) => Label::block(succs[index]),
            (_, Some(number)) => Label::local(first_label + number),
            _ => label,
        };
        match Kind::of(inst) {
            Kind::Catching => {
                let [start, end, landing_pad] = [0, 1, 2].map(|number| relabel(Label::local(number)));
                self.tables.call_sites.push(CallSite { start, end, landing_pad });
            }
            // Copies of one dispatch share their table.
            Kind::Table
                if !std::mem::replace(&mut self.resolved_tables[inst.payload.immediate as usize], true) =>
            {
                let table = &mut self.tables.pool.literals[inst.payload.immediate as usize];
                if let Literal::Distances(labels) | Literal::Addresses(labels) = table {
                    labels.iter_mut().for_each(|label| *label = relabel(*label));
                }
            }
            _ => {}
        }
        let length = self.tables.recipes.of(inst).len();
        for index in 0..length {
            if Kind::of(inst) == Kind::Exit && index + 1 == length {
                self.leave(inst);
            }
            let mut real = match self.tables.recipes.of(inst)[index] {
                Item::Inst(real) => real,
                Item::Label(label) => {
                    self.items.push(Item::Label(relabel(label)));
                    continue;
                }
                ref other => {
                    self.items.push(other.clone());
                    continue;
                }
            };
            for operand in &mut real.operands {
                *operand = match *operand {
                    Operand::Target(Referent::Label(label)) => relabel(label).into(),
                    other => self.fill(other, inst),
                };
            }
            if let Some(mask) = &mut real.decoration.mask {
                *mask = hole_index(*mask).map_or(*mask, |index| inst.operands[index].reg());
            }
            match real.op {
                Op::Cmov if inst.flags.contains(InstFlags::SWAPPED) => {
                    self.items.push(real.when(real.cond.negated()).into())
                }
                Op::Add if real.operands[2] != Operand::None => three_operand_add(real, &mut self.items),
                Op::Call | Op::Jmp | Op::Ret => self.transfer(real),
                _ => self.items.push(real.into()),
            }
        }
    }

    /// What comes just before the return or the jump that leaves the function.
    fn leave(&mut self, exit: &mir::Inst) {
        if self.is_open {
            self.frame.epilogue(&mut self.items);
            self.described = Described::Left;
        }
        if exit.opcode == Op::Ret.opcode() {
            self.cleared.clear_before(exit, &mut self.items);
        }
    }

    fn transfer(&mut self, mut inst: Inst) {
        let (Context { symbols, options, .. }, pool) = (self.context, &mut self.tables.pool);
        if options.module.code_model == CodeModel::Large {
            far::lengthen_call(&mut inst, &mut self.items, symbols, pool, options);
        }
        hardening::transfer(inst, pool, options, &mut self.items);
    }

    fn assembly(&mut self, inst: &mir::Inst) -> Result<(), Error> {
        let function = self.context.function.symbol;
        let names = Names { symbols: self.context.symbols, function, pool: &self.tables.pool };
        let serial = u64::from(function.as_u32()) << 24 | inst.payload.immediate as u64;
        let template = &self.tables.templates[inst.payload.immediate as usize];
        let text = template.instantiate(|operand| self.fill(operand, inst), serial, &names);
        let text = text.map_err(|message| self.context.error(inst.loc, message))?;
        let text = match (template.is_intel, self.context.options.module.prints_intel) {
            (true, false) => format!("{}\n\t{text}\n\t{}", asm::intel::ENTER, asm::intel::LEAVE),
            (false, true) => format!("{}\n\t{text}\n\t{}", asm::intel::LEAVE, asm::intel::ENTER),
            _ => text,
        };
        let parsed = if self.context.wants_text || template.is_intel {
            None
        } else {
            asm::parse(&text, &template.symbolic_addresses(&names))
        };
        // The marks keep the peepholes out of the programmer's own instructions.
        self.items.push(Item::Opaque(true));
        self.items.extend(parsed.unwrap_or_else(|| vec![Item::Verbatim(text)]));
        self.items.push(Item::Opaque(false));
        Ok(())
    }
}

fn three_operand_add(add: Inst, out: &mut Vec<Item>) {
    let [sum, left, right] = add.operands;
    let mut push = |op, source: Operand| out.push(Inst::binary(op, add.size, sum, source).into());
    match (left, right) {
        _ if sum == left => push(Op::Add, right),
        _ if sum == right => push(Op::Add, left),
        (Operand::Reg(left), Operand::Imm(right)) => push(Op::Lea, Address::based(left, right as i32).into()),
        (Operand::Reg(left), Operand::Reg(right)) => push(Op::Lea, Address::indexed(left, right, 0).into()),
        _ => {
            push(Op::Mov, right);
            push(Op::Add, left);
        }
    }
}
