//! Random modules, in the state in which a front end leaves them: variables are slots.
//!
//! They have conditionals, counted loops, switches, cycles with several entries, calls, and memory that
//! is read and written at mixed widths. Every jump spends fuel, so each program ends, and few of them fault.

use fastrand::Rng;
use psicc_middle::ir::{
    Access, Block, Builder, Bulk, CallFlags, Data, Definition, Function, FunctionFlags, InstFlags, IntCond,
    Linkage, Module, Odds, Op, Param, Passing, Signature, Symbol, SymbolData, SymbolKind, Target, Type,
    Value,
};

const INTEGERS: [Type; 6] = [Type::I32, Type::I32, Type::I32, Type::I64, Type::I16, Type::I8];
/// The size of every object in memory.
const OBJECT: i32 = 48;

pub(crate) fn module(random: &mut Rng, target: Target) -> Module {
    let mut module = Module { target, ..Module::default() };
    let mut object = |name: &str, linkage| {
        let bytes = (0..OBJECT).map(|_| random.u8(..)).collect();
        let definition = Definition::Data(Data { size: OBJECT as u64, bytes, ..Data::default() });
        module.symbols.push(SymbolData {
            definition,
            align: 16,
            ..SymbolData::new(name, SymbolKind::Object, linkage)
        })
    };
    let globals = [object("shared", Linkage::External), object("table", Linkage::Internal)];
    let putchar = module.symbols.push(SymbolData::new("putchar", SymbolKind::Function, Linkage::External));
    for index in (0..random.usize(1..5)).rev() {
        let mut signature = Signature::default();
        signature.params.extend([Param::direct(Type::I32); 2]);
        signature.results.push(Type::I32);
        let mut data = SymbolData::new("main", SymbolKind::Function, Linkage::External);
        if index > 0 {
            let passing =
                if random.bool() { Passing::Direct } else { Passing::Copy { size: OBJECT as u32, align: 8 } };
            signature.params.push(Param { passing, ..Param::direct(target.pointer()) });
            signature.results.extend(random.bool().then_some(Type::I64));
            (data.name, data.linkage) = (format!("f{index}"), Linkage::Internal);
        }
        let symbol = module.symbols.push(SymbolData { definition: Definition::Function, ..data });
        let mut f = Function::new(symbol, signature, target.pointer());
        f.flags = random
            .choice([FunctionFlags::empty(), FunctionFlags::ALWAYS_INLINE, FunctionFlags::NO_INLINE])
            .unwrap();
        Generator::new(&mut f, random, &module.functions, putchar)
            .body(globals, if index > 0 { 2 } else { 3 });
        f.tidy();
        module.functions.push(f);
    }
    module
}

/// An object, and whether it is reached at constant offsets alone and so can be split.
#[derive(Clone, Copy)]
struct Object {
    address: Value,
    is_plain: bool,
}

struct Generator<'a> {
    b: Builder<'a>,
    random: &'a mut Rng,
    callees: &'a [Function],
    putchar: Symbol,
    /// The address and type of each variable.
    variables: Vec<(Value, Type)>,
    /// Those of the loops around the present statement.
    counters: Vec<Value>,
    objects: Vec<Object>,
    /// Where a jump may go.
    labels: Vec<Block>,
}

impl<'a> Generator<'a> {
    fn new(f: &'a mut Function, random: &'a mut Rng, callees: &'a [Function], putchar: Symbol) -> Self {
        let b = Builder::new(f, Block::ENTRY);
        Generator {
            b,
            random,
            callees,
            putchar,
            variables: vec![],
            counters: vec![],
            objects: vec![],
            labels: vec![],
        }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn local(&mut self, size: u32) -> Value {
        let slot = self.b.func.add_slot(size.into(), size.next_power_of_two().min(16));
        self.b.func.slot_address(slot)
    }

    fn get(&mut self, address: Value, ty: Type) -> Value {
        self.b.load(ty, address, Access::default())
    }

    fn set(&mut self, address: Value, value: Value) {
        self.b.store(address, value, Access::default());
    }

    fn word(&mut self, number: i32) -> Value {
        self.b.constant(self.b.func.pointer, number.into())
    }

    fn body(&mut self, globals: [Symbol; 2], depth: u32) {
        self.declare(globals);
        let (fuel, full) = (self.local(4), self.b.constant(Type::I32, 5));
        self.set(fuel, full);
        for _ in 0..self.random.usize(1..5) {
            self.statement(depth);
        }
        // The jumps come last so that they may go anywhere: each is taken while there is fuel.
        for _ in 0..if self.labels.is_empty() { 0 } else { self.random.usize(..3) } {
            self.jump(fuel);
        }
        let mut sum = self.b.constant(Type::I64, 0);
        for (address, ty) in self.variables.clone() {
            let value = self.get(address, ty);
            let (scaled, value) =
                (self.b.binary_imm(Op::Mul, sum, 31), self.b.resize(value, Type::I64, false));
            sum = self.b.binary(Op::Add, scaled, value);
        }
        let results = self.b.func.signature.results.clone();
        let results: Vec<Value> = results.iter().map(|&ty| self.b.resize(sum, ty, false)).collect();
        self.b.ret(&results);
    }

    fn declare(&mut self, globals: [Symbol; 2]) {
        for index in 0..self.random.usize(2..6) {
            let ty = self.pick(&INTEGERS);
            let first = if index < 2 { self.b.func.param(index) } else { self.constant(ty) };
            let (address, first) = (self.local(ty.bytes()), self.b.resize(first, ty, true));
            self.set(address, first);
            self.variables.push((address, ty));
        }
        let mut addresses = globals.map(|symbol| self.b.func.global(symbol, 0)).to_vec();
        addresses.extend((self.b.func.signature.params.len() > 2).then(|| self.b.func.param(2)));
        self.objects.extend(addresses.into_iter().map(|address| Object { address, is_plain: false }));
        for _ in 0..self.random.usize(..4) {
            let (address, size, byte) =
                (self.local(OBJECT as u32), self.word(OBJECT), self.constant(Type::I8));
            let (op, source) = match self.one_in(2) {
                true => (Op::MemFill(Bulk::default()), byte),
                false => (Op::MemCopy(Bulk::default()), self.object().address),
            };
            self.b.emit(op, Type::Void, &[address, source, size]);
            let is_plain = !self.one_in(3);
            self.objects.push(Object { address, is_plain });
        }
    }

    fn object(&mut self) -> Object {
        self.objects[self.random.usize(..self.objects.len())]
    }

    fn variable(&mut self) -> (Value, Type) {
        self.variables[self.random.usize(..self.variables.len())]
    }

    fn constant(&mut self, ty: Type) -> Value {
        let (any, bit) = (self.random.i64(..), 1i64 << self.random.u32(..ty.bits()));
        let bits = self.pick(&[0, 1, 1, -1, 2, 3, 7, 8, 255, bit, bit.wrapping_sub(1), ty.signed_min(), any]);
        self.b.constant(ty, bits)
    }

    /// An address with room for so many bytes, and the access that goes with it.
    fn place(&mut self, size: i32) -> (Value, Access) {
        let object = self.object();
        if !object.is_plain && size <= 4 && self.one_in(2) {
            let index = match self.counters.last() {
                Some(&counter) if self.random.bool() => self.get(counter, Type::I32),
                _ => {
                    let any = self.expression(Type::I32, 0);
                    self.b.binary_imm(Op::And, any, 7)
                }
            };
            let index = self.b.resize(index, self.b.func.pointer, true);
            let offset = self.b.binary_imm(Op::Mul, index, size.into());
            return (self.b.binary(Op::PtrAdd, object.address, offset), Access::default());
        }
        let step = if self.one_in(6) { 1 } else { size };
        let offset = self.random.i32(0..=(OBJECT - size) / step) * step;
        let outer = self.pick(&[0, offset]);
        let address = self.b.binary_imm(Op::PtrAdd, object.address, outer.into());
        (address, Access { offset: offset - outer, ..Access::default() })
    }

    fn expression(&mut self, ty: Type, depth: u32) -> Value {
        if depth == 0 {
            let (address, own) = self.variable();
            let (value, signed) = (self.get(address, own), self.random.bool());
            return if self.one_in(3) { self.constant(ty) } else { self.b.resize(value, ty, signed) };
        }
        let left_depth = self.random.u32(..depth);
        let (a, b) = (self.expression(ty, left_depth), self.expression(ty, depth - 1));
        match self.random.u32(..14) {
            0..=4 => {
                use Op::*;
                let op = self.pick(&[Add, Add, Sub, Sub, Mul, And, And, Or, Xor, SMin, UMax]);
                self.b.binary(op, a, b)
            }
            5 | 6 => {
                let op = self.pick(&[Op::Shl, Op::LShr, Op::AShr, Op::RotateLeft]);
                let count = self.b.binary_imm(Op::And, b, i64::from(ty.bits() - 1));
                self.b.binary(op, a, count)
            }
            7 => {
                let op = self.pick(&[Op::SDiv, Op::UDiv, Op::SRem, Op::URem]);
                let small = self.b.binary_imm(Op::And, b, 15);
                let divisor = self.b.binary_imm(Op::Add, small, 1);
                self.b.binary(op, a, divisor)
            }
            8 => {
                let op = self.pick(&[Op::Neg, Op::Not]);
                self.b.unary(op, b)
            }
            9 => {
                let condition = self.comparison();
                if self.one_in(2) {
                    self.b.select(condition, a, b)
                } else {
                    self.b.emit(Op::ZExt, ty, &[condition])
                }
            }
            10 => {
                // Narrow operands keep the promise.
                let [a, b] =
                    [a, b].map(|value| self.b.binary_imm(Op::AShr, value, i64::from(ty.bits() / 2 + 1)));
                let op = self.pick(&[Op::Add, Op::Sub, Op::Mul]);
                self.b.binary_with(op, InstFlags::NO_SIGNED_WRAP, a, b)
            }
            _ => {
                let loaded = self.pick(&INTEGERS);
                let (address, access) = self.place(loaded.bytes() as i32);
                let value = self.b.load(loaded, address, access);
                self.b.resize(value, ty, self.random.bool())
            }
        }
    }

    fn comparison(&mut self) -> Value {
        let (ty, cond, depth) = (self.pick(&INTEGERS), self.pick(&IntCond::ALL), self.random.u32(..2));
        let (a, b) = (self.expression(ty, depth), self.expression(ty, 0));
        self.b.icmp(cond, a, b)
    }

    /// A condition that may be a chain of `&&` and `||`.
    fn test(&mut self, yes: Block, no: Block, depth: u32) {
        if depth == 0 || self.one_in(2) {
            let condition = self.comparison();
            return self.b.branch(condition, Odds::UNKNOWN, yes, no);
        }
        let rest = self.b.func.add_block();
        if self.one_in(2) {
            self.test(rest, no, depth - 1)
        } else {
            self.test(yes, rest, depth - 1)
        }
        self.b.block = rest;
        self.test(yes, no, depth - 1);
    }

    /// Fills `block` with statements and goes on to `next`.
    fn arm(&mut self, block: Block, next: Block, depth: u32) {
        self.b.block = block;
        if self.counters.is_empty() && self.one_in(3) {
            self.labels.push(block);
        }
        for _ in 0..self.random.usize(..3) {
            self.statement(depth);
        }
        self.b.jump(next);
        self.b.block = next;
    }

    fn statement(&mut self, depth: u32) {
        match self.random.u32(..if depth == 0 { 10 } else { 22 }) {
            0..=4 => {
                let (address, ty) = self.variable();
                let value = self.expression(ty, 2);
                self.set(address, value);
            }
            5..=7 => {
                let ty = self.pick(&INTEGERS);
                let (value, (address, access)) = (self.expression(ty, 1), self.place(ty.bytes() as i32));
                self.b.store(address, value, access);
            }
            8 => self.copy(),
            9..=11 => self.call(),
            12..=17 => {
                let [yes, no, join] = [(); 3].map(|()| self.b.func.add_block());
                self.test(yes, no, 2);
                self.arm(yes, join, depth - 1);
                self.arm(no, join, depth - 1);
            }
            18 => self.switch(depth - 1),
            _ => self.counted_loop(depth - 1),
        }
    }

    fn copy(&mut self) {
        if self.one_in(2) {
            let is_wide = self.b.func.pointer == Type::I64 && self.one_in(2);
            let ty = self.pick(&if is_wide { [Type::I32x4, Type::F64x2] } else { [Type::F32, Type::F64] });
            let [from, to] = [(); 2].map(|()| self.place(ty.bytes() as i32));
            let value = self.b.load(ty, from.0, from.1);
            self.b.store(to.0, value, to.1);
            return;
        }
        let size = self.pick(&[1, 3, 4, 8, 12, 16, 24]);
        let [to, from] = [(); 2].map(|()| {
            let (address, access) = self.place(size);
            self.b.binary_imm(Op::PtrAdd, address, access.offset.into())
        });
        let (byte, size) = (self.constant(Type::I8), self.word(size));
        let (op, source) = if self.one_in(3) {
            (Op::MemFill(Bulk::default()), byte)
        } else {
            (Op::MemMove(Bulk::default()), from)
        };
        self.b.emit(op, Type::Void, &[to, source, size]);
    }

    fn call(&mut self) {
        let mut args = vec![self.expression(Type::I32, 0), self.expression(Type::I32, 0)];
        let (symbol, signature) = match self.callees.get(self.random.usize(..=self.callees.len())) {
            Some(callee) => (callee.symbol, callee.signature.clone()),
            None => {
                let params = [Param::direct(Type::I32)].into_iter().collect();
                (
                    self.putchar,
                    Signature { params, results: [Type::I32].into_iter().collect(), ..Signature::default() },
                )
            }
        };
        args.push(self.object().address);
        args.truncate(signature.params.len());
        let callee = self.b.func.global(symbol, 0);
        for result in self.b.call(callee, signature, CallFlags::empty(), &args) {
            let (address, ty) = self.variable();
            let result = self.b.resize(result, ty, true);
            self.set(address, result);
        }
    }

    fn switch(&mut self, depth: u32) {
        let any = self.expression(Type::I32, 0);
        let value = self.b.binary_imm(Op::And, any, 7);
        let blocks = [(); 4].map(|()| self.b.func.add_block());
        let cases: Vec<(i64, Block)> =
            (0..self.random.i64(1..9)).map(|case| (case, self.pick(&blocks))).collect();
        self.b.switch(value, &cases, blocks[3]);
        for index in 0..3 {
            let next = self.pick(&[blocks[index + 1], blocks[3]]);
            self.arm(blocks[index], next, depth);
        }
        self.b.block = blocks[3];
    }

    /// At most eight iterations, so that the counter can index an object.
    fn counted_loop(&mut self, depth: u32) {
        let (counter, zero, any) =
            (self.local(4), self.b.constant(Type::I32, 0), self.expression(Type::I32, 0));
        let iterations = self.b.binary_imm(Op::And, any, 7);
        let limit = self.local(4);
        self.set(limit, iterations);
        self.set(counter, zero);
        let [header, body, latch, exit] = [(); 4].map(|()| self.b.func.add_block());
        self.b.jump(header);
        self.b.block = header;
        let (count, iterations, cond) = (
            self.get(counter, Type::I32),
            self.get(limit, Type::I32),
            self.pick(&[IntCond::Slt, IntCond::Ult, IntCond::Ne]),
        );
        let goes_on = self.b.icmp(cond, count, iterations);
        self.b.branch(goes_on, Odds::UNKNOWN, body, exit);
        self.counters.push(counter);
        self.arm(body, latch, depth);
        self.counters.pop();
        let (count, one) = (self.get(counter, Type::I32), self.b.constant(Type::I32, 1));
        let next = self.b.binary_with(Op::Add, InstFlags::NO_SIGNED_WRAP, count, one);
        self.set(counter, next);
        if self.one_in(4) {
            self.test(header, exit, 0)
        } else {
            self.b.jump(header)
        }
        self.b.block = exit;
    }

    /// Goes back to one arm of a conditional, which gives the cycle a second entry.
    fn jump(&mut self, fuel: Value) {
        let left = self.get(fuel, Type::I32);
        let left = self.b.binary_imm(Op::Sub, left, 1);
        self.set(fuel, left);
        let (has_fuel, next) = (self.b.icmp_imm(IntCond::Sgt, left, 0), self.b.func.add_block());
        let (attempt, label) = (self.b.func.add_block(), self.labels[self.random.usize(..self.labels.len())]);
        self.b.branch(has_fuel, Odds::UNKNOWN, attempt, next);
        self.b.block = attempt;
        self.test(label, next, 0);
        self.b.block = next;
    }
}
