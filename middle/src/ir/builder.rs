//! Appending instructions to the end of a block.

use rustc_hash::FxHashMap;

use super::{
    Access, Args, Block, CallFlags, FloatCond, Function, Inst, InstFlags, IntCond, Loc, Odds, Op, Signature,
    SwitchTable, Type, Value,
};

/// A position at the end of a block. It folds nothing but what would make a graph illegal.
pub struct Builder<'f> {
    pub func: &'f mut Function,
    pub block: Block,
    /// Given to each new instruction.
    pub loc: Loc,
}

impl<'f> Builder<'f> {
    pub fn new(func: &'f mut Function, block: Block) -> Builder<'f> {
        Builder { func, block, loc: Loc::NONE }
    }

    #[inline]
    pub fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.func.append(self.block, Inst::new(op, ty, args).at(self.loc))
    }

    pub fn constant(&mut self, ty: Type, bits: i64) -> Value {
        self.func.constant(ty, bits)
    }

    pub fn unary(&mut self, op: Op, a: Value) -> Value {
        self.emit(op, self.func.ty(a), &[a])
    }

    pub fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.emit(op, self.func.ty(a), &[a, b])
    }

    pub fn binary_with(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Value {
        let value = self.binary(op, a, b);
        self.func[value].flags = flags;
        value
    }

    /// A binary operation on `a` and a constant of its type.
    pub fn binary_imm(&mut self, op: Op, a: Value, b: i64) -> Value {
        let b = self.constant(self.func.ty(a), b);
        self.binary(op, a, b)
    }

    pub fn icmp(&mut self, cond: IntCond, a: Value, b: Value) -> Value {
        self.emit(Op::ICmp(cond), self.func.ty(a).comparison(), &[a, b])
    }

    pub fn icmp_imm(&mut self, cond: IntCond, a: Value, b: i64) -> Value {
        let b = self.constant(self.func.ty(a), b);
        self.icmp(cond, a, b)
    }

    pub fn fcmp(&mut self, cond: FloatCond, a: Value, b: Value) -> Value {
        self.emit(Op::FCmp(cond), self.func.ty(a).comparison(), &[a, b])
    }

    /// Truncates or extends an integer to `ty`, if it is not of that type already.
    pub fn resize(&mut self, value: Value, ty: Type, signed: bool) -> Value {
        match self.func.ty(value).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.emit(Op::Trunc, ty, &[value]),
            std::cmp::Ordering::Less => self.emit(if signed { Op::SExt } else { Op::ZExt }, ty, &[value]),
        }
    }

    /// The same bits as a `ty`, if the value is not of that type already.
    pub fn bitcast(&mut self, value: Value, ty: Type) -> Value {
        if self.func.ty(value) == ty { value } else { self.emit(Op::Bitcast, ty, &[value]) }
    }

    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.emit(Op::Select, self.func.ty(if_true), &[condition, if_true, if_false])
    }

    pub fn load(&mut self, ty: Type, address: Value, access: Access) -> Value {
        self.emit(Op::Load(access), ty, &[address])
    }

    pub fn store(&mut self, address: Value, value: Value, access: Access) -> Value {
        self.emit(Op::Store(access), Type::Void, &[address, value])
    }

    /// Emits a call and gives its results.
    pub fn call(&mut self, callee: Value, signature: Signature, flags: CallFlags, args: &[Value]) -> Args {
        let results = signature.results.clone();
        let op = Op::Call(self.func.signatures.push(signature), flags);
        let call = self.emit(op, if let [only] = results[..] { only } else { Type::Void }, &[callee]);
        self.func[call].args.extend_from_slice(args);
        if results.len() == 1 {
            return Args::from_slice(&[call]);
        }
        results
            .iter()
            .enumerate()
            .map(|(index, &ty)| self.emit(Op::Result(index as u8), ty, &[call]))
            .collect()
    }

    pub fn jump(&mut self, target: Block) {
        self.emit(Op::Jump, Type::Void, &[]);
        self.func.add_edge(self.block, target);
    }

    pub fn branch(&mut self, condition: Value, odds: Odds, if_true: Block, if_false: Block) {
        if if_true == if_false {
            return self.jump(if_true);
        }
        self.emit(Op::Branch(odds), Type::Void, &[condition]);
        self.func.add_edge(self.block, if_true);
        self.func.add_edge(self.block, if_false);
    }

    /// The cases have distinct values, in any order, and may share blocks.
    pub fn switch(&mut self, value: Value, cases: &[(i64, Block)], default: Block) {
        let ty = self.func.ty(value);
        let mut indices = FxHashMap::from_iter([(default, 0)]);
        let mut table = SwitchTable::default();
        self.func.add_edge(self.block, default);
        for &(case, target) in cases.iter().filter(|case| case.1 != default) {
            let next = indices.len() as u32;
            let index = *indices.entry(target).or_insert_with(|| {
                self.func.add_edge(self.block, target);
                next
            });
            table.cases.push((ty.normalize(case), index));
        }
        if table.cases.is_empty() {
            self.emit(Op::Jump, Type::Void, &[]);
        } else {
            table.cases.sort_unstable();
            let id = self.func.switches.push(table);
            self.emit(Op::Switch(id), Type::Void, &[value]);
        }
    }

    pub fn ret(&mut self, results: &[Value]) {
        self.emit(Op::Return, Type::Void, results);
    }

    pub fn unreachable(&mut self) {
        self.emit(Op::Unreachable, Type::Void, &[]);
    }
}

impl Function {
    /// Lets `build` add instructions before the one at `position` of a block.
    pub(crate) fn build_at<T>(
        &mut self,
        block: Block,
        position: usize,
        build: impl FnOnce(&mut Builder) -> T,
    ) -> T {
        let rest = self[block].insts.split_off(position);
        let loc = self[rest[0]].loc;
        let result = build(&mut Builder { func: self, block, loc });
        self[block].insts.extend(rest);
        result
    }

    /// Replaces each instruction that is `wanted` with what `expand` builds in its place. Says whether any
    /// was.
    pub fn expand(
        &mut self,
        wanted: impl Fn(&Function, Value) -> bool,
        mut expand: impl FnMut(&mut Builder, Value) -> Value,
    ) -> bool {
        let mut changed = false;
        for block in self.blocks.keys() {
            let Some(first) = self[block].insts.iter().position(|&value| wanted(self, value)) else {
                continue;
            };
            for value in self[block].insts.split_off(first) {
                if wanted(self, value) {
                    self.resolve_operands(value);
                    let new = expand(&mut Builder { loc: self[value].loc, func: self, block }, value);
                    self.replace(value, new);
                } else {
                    self[block].insts.push(value);
                }
            }
            changed = true;
        }
        changed
    }
}
