//! `restrict` on local pointers. Each block that declares one gets a family of alias scopes, and an access whose
//! address is plainly based on one of the pointers in sight says which. The optimiser does the same for parameters.
//!
//! gcc and clang ignore the qualifier here, so programs break its rules unpunished: they exchange two such pointers, or
//! derive one from the other. A pointer that is given a value twice, or from another of them, therefore promises nothing.

use std::cell::OnceCell;

use psicc_middle::ir::{AliasScope, LoopHints, Op};
use rustc_hash::FxHashMap;

use super::function::Lowering;
use crate::tree::{Definition, ExprId, ExprKind, StmtId, StmtKind, Storage, SymbolFlags, SymbolId, Unit};

/// The values that the unit assigns to each `restrict` variable. Few units ever need to know.
#[derive(Default)]
pub(super) struct Assignments(OnceCell<FxHashMap<SymbolId, Vec<ExprId>>>);

/// The blocks with a family that are open, the innermost last.
#[derive(Default)]
pub(super) struct Restrictions {
    open: Vec<Block>,
    /// The pointers of all of them.
    pointers: Vec<SymbolId>,
    /// A bit for each family whose block a `goto` may enter.
    enterable: u32,
}

struct Block {
    stmt: StmtId,
    family: u8,
    repeats: bool,
    outer_pointers: usize,
}

impl Restrictions {
    /// Those whose block may run again. The promise of any other holds wherever it is read.
    fn open_families(&self) -> u32 {
        self.open.iter().filter(|block| block.repeats).fold(0, |set, block| set | 1 << block.family)
    }

    /// The hints for a loop that starts here.
    pub(super) fn hints(&self, given: Option<LoopHints>) -> Option<LoopHints> {
        match self.open_families() {
            0 => given,
            within_scopes => Some(LoopHints { within_scopes, ..given.unwrap_or_default() }),
        }
    }

    pub(super) fn note_named_label(&mut self) {
        self.enterable |= self.open_families();
    }

    pub(super) fn leave(&mut self, stmt: StmtId) {
        if let Some(block) = self.open.pop_if(|block| block.stmt == stmt) {
            self.pointers.truncate(block.outer_pointers);
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn enter_restrictions(&mut self, block: StmtId, statements: &[StmtId]) {
        let outer_pointers = self.restrictions.pointers.len();
        for &stmt in statements.iter().filter(|_| self.options.optimize) {
            if let StmtKind::Declare { symbol, initializer, .. } = self.unit.stmts[stmt].kind
                && is_local_restrict(self.unit, symbol)
                && self.restrictions.pointers.len() < AliasScope::POINTERS.into()
            {
                let assigned = self.locals.assignments.0.get_or_init(|| assignments(self.unit)).get(&symbol);
                let initial = initializer
                    .iter()
                    .flat_map(|&id| &self.unit.initializers[id].stores)
                    .map(|store| store.value);
                let values: Vec<ExprId> = initial.chain(assigned.into_iter().flatten().copied()).collect();
                if matches!(values[..], [only] if !mentions_restrict(self.unit, only)) {
                    self.restrictions.pointers.push(symbol);
                }
            }
        }
        let is_outermost = matches!(&self.unit.symbols[self.function].definition, Definition::Function(function) if function.body == block);
        let has_own = self.restrictions.pointers.len() > outer_pointers;
        match has_own.then(|| self.ir.func.add_scope_family(!is_outermost)).flatten() {
            Some(family) => self.restrictions.open.push(Block {
                stmt: block,
                family,
                repeats: !is_outermost,
                outer_pointers,
            }),
            None => self.restrictions.pointers.truncate(outer_pointers),
        }
    }

    /// The scope of an access through `pointer`, if that is based on a `restrict` local.
    pub(super) fn alias_scope(&self, mut pointer: ExprId) -> Option<AliasScope> {
        let family = self.restrictions.open.last()?.family;
        loop {
            pointer = match self.unit.exprs[pointer].kind {
                ExprKind::PointerOffset { pointer, .. } => pointer,
                ExprKind::Cast(_, operand) if self.types.is_pointer(self.unit.type_of(operand)) => operand,
                ExprKind::Load(place) | ExprKind::Update { place, .. } => {
                    let ExprKind::Symbol(symbol) = self.unit.exprs[place].kind else { return None };
                    let index = self.restrictions.pointers.iter().position(|&known| known == symbol)?;
                    return Some(AliasScope::new(family, index));
                }
                _ => return None,
            };
        }
    }

    /// A `goto` can enter a block again from within what looks like one of its loops.
    pub(super) fn finish_restrictions(&mut self) {
        let enterable = self.restrictions.enterable;
        for inst in self.ir.func.insts.values_mut().filter(|_| enterable != 0) {
            if let Op::Load(access) | Op::Store(access) = &mut inst.op
                && access.tag.scope.family().is_some_and(|family| enterable >> family & 1 != 0)
            {
                access.tag.scope = AliasScope::NONE;
            }
        }
    }
}

fn is_local_restrict(unit: &Unit, symbol: SymbolId) -> bool {
    let symbol = &unit.symbols[symbol];
    symbol.ty.is_restrict()
        && symbol.storage == Storage::Automatic
        && unit.types.is_pointer(symbol.ty)
        && !symbol.flags.intersects(SymbolFlags::ADDRESS_TAKEN | SymbolFlags::PARAMETER)
}

fn assignments(unit: &Unit) -> FxHashMap<SymbolId, Vec<ExprId>> {
    let mut all = FxHashMap::<SymbolId, Vec<ExprId>>::default();
    for expr in unit.exprs.values() {
        if let ExprKind::Assign { place, value } = expr.kind
            && let ExprKind::Symbol(symbol) = unit.exprs[place].kind
            && is_local_restrict(unit, symbol)
        {
            all.entry(symbol).or_default().push(value);
        }
    }
    all
}

fn mentions_restrict(unit: &Unit, expr: ExprId) -> bool {
    let kind = &unit.exprs[expr].kind;
    let mut found = matches!(*kind, ExprKind::Symbol(symbol) if is_local_restrict(unit, symbol));
    unit.for_each_operand(kind, |operand| found = found || mentions_restrict(unit, operand));
    found
}
