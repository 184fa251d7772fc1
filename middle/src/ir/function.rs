//! A function: its instructions, its blocks and the tables that they refer to.

use std::ops::{Index, IndexMut};

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::constants::Wides;
use super::debug::{self, Source};
use super::{
    AliasScope, Asm, AsmId, Attributes, Block, CallFlags, Effects, Inst, InstFlags, Label, Loc, Odds, Op,
    Signature, SignatureId, Slot, SwitchId, Symbol, Type, Value,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BlockData {
    pub insts: Vec<Value>,
    pub preds: SmallVec<[Block; 4]>,
    pub succs: SmallVec<[Block; 4]>,
    /// Of the loop that it is the header of. They go when the block stops being one.
    pub hints: LoopHints,
}

/// What the source says about a loop.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct LoopHints {
    /// How many copies of the body to make. One forbids unrolling.
    pub unroll: Option<std::num::NonZeroU16>,
    /// No iteration depends on another through memory, unless the addresses prove it: `#pragma GCC ivdep`.
    pub is_independent: bool,
    pub stays_scalar: bool,
    /// A bit for each family of [`AliasScope`]s whose block holds the whole loop, so that its promise holds from
    /// one iteration to the next.
    pub within_scopes: u32,
}

/// A function's families of [`AliasScope`]s. The sets have a bit for each.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ScopeFamilies {
    pub(crate) count: u8,
    /// Those whose block may run more than once. Their promise holds along a path that closes no cycle, and in the
    /// loops whose [hints](LoopHints::within_scopes) say so.
    pub(crate) repeated: u32,
    /// Those of them whose runs a pass may have interleaved, so that their promise holds in those loops alone.
    pub(crate) interleaved: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct SlotData {
    pub size: u64,
    pub align: u32,
    /// It stays in memory however it is used: a debugger looks for it there, or its φs would be too many.
    pub pinned: bool,
}

/// The cases of one `switch` instruction, which shares them with no other.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct SwitchTable {
    /// Distinct constants in rising signed order, each with an index into the block's successors.
    pub cases: Vec<(i64, u32)>,
    /// From a profile: the chances of values, in rising order. Any other value counts as the default. One
    /// case stands for all that went to the same successor.
    pub odds: Vec<(i64, Odds)>,
}

impl SwitchTable {
    pub(crate) fn default_odds(&self) -> Odds {
        let cases = self.odds.iter().filter(|case| self.successor(case.0) != 0);
        let chance = cases.filter_map(|case| case.1.probability()).reduce(|sum, chance| sum + chance);
        chance.map_or(Odds::UNKNOWN, |chance| Odds::new(1.0 - chance))
    }

    /// The index of the successor that `value` leads to.
    pub fn successor(&self, value: i64) -> usize {
        self.cases.binary_search_by_key(&value, |case| case.0).map_or(0, |at| self.cases[at].1 as usize)
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
    pub struct FunctionFlags: u16 {
        /// Declared `inline`.
        const INLINE_HINT = 1;
        const ALWAYS_INLINE = 1 << 1;
        const NO_INLINE = 1 << 2;
        /// No caller may assume anything from its body.
        const NO_IPA = 1 << 3;
        /// It is neither cloned nor folded with another.
        const UNIQUE = 1 << 13;
        const COLD = 1 << 4;
        const HOT = 1 << 5;
        /// It calls something like `setjmp`, so control comes back along edges that the graph lacks.
        /// Storage must not be shared or freed early, and it is never inlined.
        const REENTERED = 1 << 6;
        /// Every call in it is to be inlined.
        const FLATTEN = 1 << 7;
        const NO_STACK_PROTECTOR = 1 << 8;
        /// Its vectors are to be cut to the preferred width, even if there are wider registers.
        const NARROW_VECTORS = 1 << 15;
        /// It is entered from code on the stack, which must therefore be executable.
        const TRAMPOLINE = 1 << 9;
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub symbol: Symbol,
    pub signature: Signature,
    pub flags: FunctionFlags,
    pub attributes: Attributes,
    /// Where it is defined.
    pub loc: Loc,
    /// From a profile: how often it is entered, where code that runs once or more is hot.
    pub heat: Option<f32>,
    /// The integer type of addresses.
    pub pointer: Type,
    pub insts: PrimaryMap<Value, Inst>,
    pub blocks: PrimaryMap<Block, BlockData>,
    pub slots: PrimaryMap<Slot, SlotData>,
    /// Each label's landing block. A label that no `indirect` can reach has none, and any non-null address.
    pub labels: PrimaryMap<Label, PackedOption<Block>>,
    /// From a profile: the chance that `indirect` goes to each label.
    pub(crate) label_odds: SecondaryMap<Label, Odds>,
    pub signatures: PrimaryMap<SignatureId, Signature>,
    pub switches: PrimaryMap<SwitchId, SwitchTable>,
    pub asms: PrimaryMap<AsmId, Asm>,
    pub(crate) scopes: ScopeFamilies,
    pub debug: Option<Box<debug::Body>>,
    pub(crate) ranges: super::Ranges,
    pub(super) wides: Wides,
    #[serde(skip)]
    floating: FxHashMap<(Op, Type), Value>,
    /// Whether a block may list a replaced or removed instruction.
    has_gaps: bool,
}

impl Function {
    /// A function with an empty entry block.
    pub fn new(symbol: Symbol, signature: Signature, pointer: Type) -> Function {
        Function {
            symbol,
            signature,
            flags: FunctionFlags::empty(),
            attributes: Attributes::default(),
            loc: Loc::NONE,
            heat: None,
            pointer,
            insts: PrimaryMap::new(),
            blocks: [BlockData::default()].into_iter().collect(),
            slots: PrimaryMap::new(),
            labels: PrimaryMap::new(),
            label_odds: SecondaryMap::new(),
            signatures: PrimaryMap::new(),
            switches: PrimaryMap::new(),
            asms: PrimaryMap::new(),
            scopes: ScopeFamilies::default(),
            debug: None,
            ranges: Default::default(),
            wides: Wides::default(),
            floating: FxHashMap::default(),
            has_gaps: false,
        }
    }

    /// The heat of a function that a profile saw run. Any other has no odds to go by.
    pub fn measured_heat(&self) -> Option<f32> {
        self.heat.filter(|&heat| heat > 0.0)
    }

    /// The one value of a floating operation.
    pub fn floating(&mut self, op: Op, ty: Type) -> Value {
        debug_assert!(op.is_floating());
        *self.floating.entry((op, ty)).or_insert_with(|| self.insts.push(Inst::new(op, ty, &[])))
    }

    /// That value, if the function has it already.
    pub(crate) fn existing(&self, op: Op, ty: Type) -> Option<Value> {
        self.floating.get(&(op, ty)).copied()
    }

    /// What its floating values are, in no order. Some may have lost their last use.
    pub(crate) fn floating_operations(&self) -> impl Iterator<Item = Op> {
        self.floating.keys().map(|key| key.0)
    }

    /// The scalar constant, of at most 64 bits, with the low bits of `bits`.
    pub fn constant(&mut self, ty: Type, bits: i64) -> Value {
        self.floating(Op::Const(ty.normalize(bits)), ty)
    }

    pub fn boolean(&mut self, truth: bool) -> Value {
        self.constant(Type::Pred, i64::from(truth))
    }

    pub fn undef(&mut self, ty: Type) -> Value {
        self.floating(Op::Undef, ty)
    }

    pub fn param(&mut self, index: usize) -> Value {
        self.floating(Op::Param(index as u32), self.signature.params[index].ty)
    }

    pub fn global(&mut self, symbol: Symbol, offset: i64) -> Value {
        self.floating(Op::Global(symbol, offset), self.pointer)
    }

    pub fn slot_address(&mut self, slot: Slot) -> Value {
        self.floating(Op::Slot(slot), self.pointer)
    }

    pub fn add_slot(&mut self, size: u64, align: u32) -> Slot {
        self.slots.push(SlotData { size, align, pinned: false })
    }

    /// Numbers a block that declares `restrict` pointers, unless there are too many. It `repeats` if one run of
    /// the function may enter it twice.
    pub fn add_scope_family(&mut self, repeats: bool) -> Option<u8> {
        let family = Some(self.scopes.count).filter(|&family| family < AliasScope::FAMILIES)?;
        self.scopes.count += 1;
        self.scopes.repeated |= u32::from(repeats) << family;
        Some(family)
    }

    /// To be called before the whole body is put in a cycle. The loops that it has now stay within its scopes.
    pub(crate) fn repeat_scopes(&mut self) {
        let once = ((1 << self.scopes.count) - 1) & !self.scopes.repeated;
        for (block, data) in &mut self.blocks {
            if data.preds.iter().any(|&pred| pred >= block) {
                data.hints.within_scopes |= once;
            }
        }
        self.scopes.repeated |= once;
    }

    /// To be called by a pass that may move or copy an access across an edge that closes a cycle.
    pub(crate) fn interleave_iterations(&mut self) {
        self.scopes.interleaved = self.scopes.repeated;
    }

    /// The families of scopes whose promises hold all through the loop with this header.
    pub(crate) fn scopes_around(&self, header: Block) -> u32 {
        !self.scopes.repeated | self[header].hints.within_scopes
    }

    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.insts[value].ty
    }

    /// The payload of an [`Op::Const`].
    #[inline]
    pub fn as_const(&self, value: Value) -> Option<i64> {
        match self.insts[value].op {
            Op::Const(bits) => Some(bits),
            _ => None,
        }
    }

    /// The function that a call names directly.
    pub fn callee(&self, call: Value) -> Option<Symbol> {
        match (self[call].op, self[call].args.first().map(|&callee| self[callee].op)) {
            (Op::Call(..), Some(Op::Global(symbol, 0))) => Some(symbol),
            _ => None,
        }
    }

    /// Whether the instruction may run where the program would not have run it: it neither touches
    /// memory nor faults.
    pub fn is_speculable(&self, value: Value) -> bool {
        let inst = &self[value];
        match inst.op {
            Op::UDiv | Op::URem => self.as_const(inst.args[1]).is_some_and(|by| by != 0),
            Op::SDiv | Op::SRem => self.as_const(inst.args[1]).is_some_and(|by| by != 0 && by != -1),
            Op::SIntToFloat | Op::UIntToFloat | Op::FConvert if !inst.flags.contains(InstFlags::STRICT) => {
                self.ty(inst.args[0]).lane().bits() < inst.ty.lane().bits() || inst.effects().is_empty()
            }
            _ => inst.effects() == Effects::empty(),
        }
    }

    /// Whether it only computes, though it may raise a floating-point exception. It may then run later or less often
    /// than the program says, but never where the program would not have run it.
    pub fn is_arithmetic(&self, value: Value) -> bool {
        self.is_speculable(value) || (self[value].op.may_raise() && self[value].effects() == Effects::TRAPS)
    }

    pub(crate) fn has_demanded_tail_call(&self) -> bool {
        self.insts
            .values()
            .any(|inst| matches!(inst.op, Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL)))
    }

    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Makes an instruction of `block` that the caller still has to put in the block's list.
    #[inline]
    pub fn create(&mut self, block: Block, inst: Inst) -> Value {
        self.insts.push(Inst { block, ..inst })
    }

    #[inline]
    pub fn append(&mut self, block: Block, inst: Inst) -> Value {
        let value = self.create(block, inst);
        self.blocks[block].insts.push(value);
        value
    }

    pub fn insert(&mut self, block: Block, position: usize, inst: Inst) -> Value {
        let value = self.create(block, inst);
        self.blocks[block].insts.insert(position, value);
        value
    }

    pub(crate) fn insert_before_terminator(&mut self, block: Block, inst: Inst) -> Value {
        self.insert(block, self[block].insts.len() - 1, inst)
    }

    /// Says that an instruction now runs in `block`, and so not just when its statement does. The caller sees
    /// to the blocks' lists.
    pub(crate) fn displace(&mut self, value: Value, block: Block) {
        let inst = &mut self.insts[value];
        (inst.block, inst.loc) = (block, inst.loc.displaced());
    }

    /// Lists at the end of a block an instruction that the caller takes out of its old one.
    pub(crate) fn place_before_terminator(&mut self, block: Block, value: Value) {
        self.displace(value, block);
        let insts = &mut self.blocks[block].insts;
        insts.insert(insts.len() - 1, value);
    }

    /// Where in its block an instruction stands.
    pub fn position(&self, value: Value) -> usize {
        self[self[value].block].insts.iter().rposition(|&other| other == value).expect("its block lists it")
    }

    pub fn add_phi(&mut self, block: Block, ty: Type, args: &[Value]) -> Value {
        self.insert(block, 0, Inst::new(Op::Phi, ty, args))
    }

    #[inline]
    pub fn terminator(&self, block: Block) -> Value {
        *self[block].insts.last().expect("a block ends in a terminator")
    }

    pub fn phis(&self, block: Block) -> impl Iterator<Item = Value> + '_ {
        let head = self[block].insts.iter().copied();
        head.filter(|&value| !self[value].op.is_gone()).take_while(|&value| self[value].is_phi())
    }

    /// Every instruction that a block lists, block by block.
    pub fn placed(&self) -> impl Iterator<Item = Value> + '_ {
        self.blocks.values().flat_map(|block| block.insts.iter().copied())
    }

    /// How many instructions the blocks list.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len()).sum()
    }

    /// Turns an instruction into another where it stands, without its promises.
    pub fn rewrite(&mut self, value: Value, op: Op, args: &[Value]) {
        let inst = &mut self.insts[value];
        inst.op = op;
        inst.flags = InstFlags::empty();
        inst.args = SmallVec::from_slice(args);
    }

    /// Makes every use of the instruction `old` mean `new`, and removes it.
    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        debug_assert!(old != new && !self[old].op.is_floating() && self.ty(old) == self.ty(new));
        self.rewrite(old, Op::Replaced, &[new]);
        self.insts[old].guard = None.into();
        self.has_gaps = true;
    }

    /// Removes an instruction that nothing uses any more.
    pub fn remove(&mut self, value: Value) {
        self.note_dropped_write(value);
        self.rewrite(value, Op::Removed, &[]);
        self.insts[value].guard = None.into();
        self.has_gaps = true;
    }

    /// What `value` stands for after all replacements so far.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Op::Replaced = self.insts[value].op {
            value = self.insts[value].args[0];
        }
        value
    }

    /// Brings an instruction's operands up to date with all replacements so far.
    #[inline]
    pub(crate) fn resolve_operands(&mut self, value: Value) {
        let (inst, is_stale) = (&self.insts[value], |operand: Value| self.insts[operand].op == Op::Replaced);
        if inst.args.iter().any(|&arg| is_stale(arg)) || inst.guard.expand().is_some_and(is_stale) {
            self.resolve_stale_operands(value);
        }
    }

    fn resolve_stale_operands(&mut self, value: Value) {
        for index in 0..self.insts[value].args.len() {
            let arg = self.insts[value].args[index];
            if let Op::Replaced = self.insts[arg].op {
                self.insts[value].args[index] = self.resolve_and_shorten(arg);
            }
        }
        if let Some(guard) = self.insts[value].guard.expand() {
            self.insts[value].guard = self.resolve(guard).into();
        }
    }

    /// Path compression keeps long chains of replacements linear.
    fn resolve_and_shorten(&mut self, mut value: Value) -> Value {
        let end = self.resolve(value);
        while value != end {
            value = std::mem::replace(&mut self.insts[value].args[0], end);
        }
        end
    }

    /// Drops replaced and removed instructions from the blocks, and resolves every operand. Unlike
    /// [`Function::tidy`] it leaves the graph and its numbering alone.
    pub fn sweep(&mut self) {
        if !std::mem::take(&mut self.has_gaps) {
            return;
        }
        for block in self.blocks.keys() {
            let mut insts = std::mem::take(&mut self.blocks[block].insts);
            insts.retain(|&value| {
                let stays = !self.insts[value].op.is_gone();
                if stays {
                    self.resolve_operands(value);
                }
                stays
            });
            self.blocks[block].insts = insts;
        }
    }

    /// The [sweep](Function::sweep) after a walk that has met every instruction after its operands, resolved those, and
    /// dropped from the blocks what it replaced. Only φs can then be out of date.
    pub(crate) fn sweep_phis(&mut self) {
        if std::mem::take(&mut self.has_gaps) {
            self.blocks.keys().for_each(|block| self.for_each_phi(block, Function::resolve_operands));
        }
        debug_assert!(self.placed().all(|value| {
            !self.insts[value].op.is_gone() && self.insts[value].operands().all(|it| self.resolve(it) == it)
        }));
    }

    /// Takes the jump off the end of a block.
    pub(crate) fn pop_jump(&mut self, block: Block) {
        let jump = self.blocks[block].insts.pop().expect("a block ends in a terminator");
        self.insts[jump].op = Op::Removed;
    }

    /// Puts a floating value in the place of a parameter, wherever that is used.
    pub(crate) fn bind_parameter(&mut self, index: usize, op: Op) {
        let parameter = self.param(index);
        let bound = self.floating(op, self.ty(parameter));
        for inst in self.insts.values_mut() {
            inst.map_operands(|operand| if operand == parameter { bound } else { operand });
        }
    }

    /// Gives other numbers to its own symbol and to those that its instructions name.
    pub(crate) fn renumber_symbols(&mut self, new: impl Fn(Symbol) -> Symbol) {
        self.symbol = new(self.symbol);
        for &value in self.floating.values() {
            if let Op::Global(symbol, _) = &mut self.insts[value].op {
                *symbol = new(*symbol);
            }
        }
        self.floating = self
            .floating
            .values()
            .map(|&value| ((self.insts[value].op, self.insts[value].ty), value))
            .collect();
    }

    /// Interns the floating values of a function that has been read from its stored form.
    pub(crate) fn intern_floating(&mut self) {
        let floating = self.insts.iter().filter(|(_, inst)| inst.op.is_floating());
        self.floating = floating.map(|(value, inst)| ((inst.op, inst.ty), value)).collect();
    }

    /// Renumbers the values of a tidy function densely, in program order, and frees the dead ones.
    pub(crate) fn compact(&mut self) {
        self.map_debug_sources(|f, source| source.resolved(f));
        let mut renamed: Vec<PackedOption<Value>> = vec![None.into(); self.insts.len()];
        let mut kept: PrimaryMap<Value, Inst> =
            PrimaryMap::with_capacity(self.size() + self.floating.len() / 2);
        for value in self.blocks.values_mut().flat_map(|block| &mut block.insts) {
            let inst = std::mem::replace(&mut self.insts[*value], Inst::new(Op::Removed, Type::Void, &[]));
            let new = kept.push(inst);
            renamed[value.as_u32() as usize] = new.into();
            *value = new;
        }
        self.map_debug_sources(|_, source| match source {
            Source::Value(old) => renamed[old.as_u32() as usize].expand().map_or(Source::Lost, Source::Value),
            other => other,
        });
        self.floating.clear();
        let placed = kept.len() as u32;
        let mut floating = Vec::new();
        for inst in kept.values_mut() {
            inst.map_operands(|old| {
                let entry = &mut renamed[old.as_u32() as usize];
                entry.expand().unwrap_or_else(|| {
                    let new = Value::from_u32(placed + floating.len() as u32);
                    floating.push(old);
                    *entry = new.into();
                    new
                })
            });
        }
        for old in floating {
            let inst = self.insts[old].clone();
            debug_assert!(inst.op.is_floating(), "{old} is used but in no block");
            self.floating.insert((inst.op, inst.ty), kept.next_key());
            kept.push(inst);
        }
        self.insts = kept;
    }
}

impl Index<Value> for Function {
    type Output = Inst;

    #[inline]
    fn index(&self, value: Value) -> &Inst {
        crate::work::visit();
        &self.insts[value]
    }
}

impl IndexMut<Value> for Function {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Inst {
        &mut self.insts[value]
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    #[inline]
    fn index(&self, block: Block) -> &BlockData {
        crate::work::visit();
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Function {
    #[inline]
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}
