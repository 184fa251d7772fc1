//! Random IR, run natively, against the IR's interpreter.
//!
//! Each function mixes every scalar and vector operation with loads, stores, branches and a loop. Operands
//! are mostly fresh values with no other use, so the patterns that selection folds turn up often. The
//! optimiser does not run, so selection also meets what it would have simplified.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use std::process::Command;

use fastrand::Rng;
use psicc_backend::{Artifact, Goal, Options};
use psicc_middle::interp::Interpreter;
use psicc_middle::ir::*;

const INTEGERS: [Type; 4] = [Type::I8, Type::I16, Type::I32, Type::I64];
const FLOATS: [Type; 3] = [Type::F32, Type::F64, Type::F80];
const VECTORS: [Type; 4] = [Type::I8x16, Type::I16x8, Type::I32x4, Type::I64x2];
const MEMORY_BYTES: u64 = 256;

struct Generator<'f> {
    builder: Builder<'f>,
    random: Rng,
    memory: Value,
    /// Values that dominate the current block, for operands that are shared.
    known: Vec<Value>,
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn bits(&mut self) -> i64 {
        let (any, bit) = (self.random.i64(..), 1i64 << self.random.u32(..64));
        self.pick(&[
            0,
            1,
            -1,
            0xff,
            0xffff,
            0xffff_ffff,
            31,
            63,
            any,
            any >> 58,
            any >> 58,
            any >> 40,
            bit,
            !bit,
        ])
    }

    fn place(&mut self, ty: Type) -> (Value, Access) {
        let access = Access { offset: self.random.i32(0..8) * ty.bytes() as i32, ..Access::default() };
        if self.random.bool() {
            return (self.memory, Access { align_log2: ty.bytes().ilog2() as u8, ..access });
        }
        let narrow = self.pick(&INTEGERS);
        let index = self.value(narrow, 1);
        let index = self.builder.binary_imm(Op::And, index, 7);
        let index = self.builder.resize(index, Type::I64, false);
        let index = self.builder.binary_imm(Op::Add, index, self.random.i64(0..3));
        let offset = self.builder.binary_imm(Op::Shl, index, self.random.i64(0..4));
        (self.builder.binary(Op::PtrAdd, self.memory, offset), access)
    }

    fn value(&mut self, ty: Type, depth: u32) -> Value {
        let shared: Vec<Value> =
            self.known.iter().copied().filter(|&value| self.builder.func.ty(value) == ty).collect();
        let value = match self.random.u32(..8) {
            0 if !shared.is_empty() => return self.pick(&shared),
            _ if ty == Type::Pred => self.predicate(depth.saturating_sub(1)),
            1 if depth > 0 => {
                let [test, yes, no] = [Type::Pred, ty, ty].map(|ty| self.value(ty, depth - 1));
                self.builder.select(test, yes, no)
            }
            _ if ty.is_float() => self.float(ty, depth),
            2 => {
                let bits = u128::from(self.bits() as u64) * self.pick(&[0, 1, 1, 1 << 64 | 1]);
                self.builder.func.constant_bits(ty, bits)
            }
            _ if depth == 0 => {
                let (address, access) = if self.random.u8(..4) == 0 {
                    self.place(ty)
                } else {
                    (self.memory, Access::default().advanced(self.random.i32(0..200)))
                };
                self.builder.load(ty, address, access)
            }
            3 | 4 if ty.is_vector() => self.rearrangement(ty, depth - 1),
            3 | 4 => self.conversion(ty, depth - 1),
            _ => self.arithmetic(ty, depth - 1),
        };
        self.known.push(value);
        value
    }

    fn predicate(&mut self, depth: u32) -> Value {
        let ty = self.pick(&INTEGERS);
        match self.random.u32(..8) {
            0 if depth > 0 => {
                let (op, [left, right]) =
                    (self.pick(&[Op::And, Op::Or, Op::Xor]), [0; 2].map(|_| self.value(Type::Pred, depth)));
                let both = self.builder.binary(op, left, right);
                if self.random.bool() { both } else { self.builder.unary(Op::Not, both) }
            }
            1 => {
                let (ty, cond) = (self.pick(&FLOATS), self.pick(&FloatCond::ALL));
                let [left, right] = [0; 2].map(|_| self.value(ty, depth));
                self.builder.fcmp(cond, left, right)
            }
            2 | 3 => {
                let [left, right] = [depth, 0].map(|depth| self.value(ty, depth));
                let (common, cond) =
                    (self.builder.binary(Op::And, left, right), self.pick(&[IntCond::Eq, IntCond::Ne]));
                self.builder.icmp_imm(cond, common, 0)
            }
            _ => {
                let (cond, [left, right]) = (self.pick(&IntCond::ALL), [0; 2].map(|_| self.value(ty, depth)));
                self.builder.icmp(cond, left, right)
            }
        }
    }

    fn arithmetic(&mut self, ty: Type, depth: u32) -> Value {
        use Op::*;
        let left = self.value(ty, depth);
        let is_wide = matches!(ty, Type::I32 | Type::I64);
        match self.pick(&[
            Add, Add, Sub, Mul, And, And, Or, Xor, SMin, SMax, UMin, UMax, Shl, LShr, AShr, RotateLeft, Neg,
            Not, SDiv, UDiv, Clz, UMulHigh,
        ]) {
            op @ (Neg | Not) => self.builder.unary(op, left),
            Clz if is_wide => {
                let (op, nonzero) =
                    (self.pick(&[Clz, Ctz, Popcount, ByteSwap]), self.builder.binary_imm(Or, left, 0x100));
                self.builder.unary(op, nonzero)
            }
            op @ (Shl | LShr | AShr | RotateLeft) if op != RotateLeft || !ty.is_vector() => {
                let (count_type, mask) =
                    (if ty.is_vector() { Type::I32 } else { ty }, i64::from(ty.lane().bits()) - 1);
                let count = self.value(count_type, depth);
                let count = match self.random.bool() {
                    true => self.builder.binary_imm(And, count, mask),
                    false => self.builder.constant(count_type, self.random.i64(0..=mask)),
                };
                self.builder.emit(op, ty, &[left, count])
            }
            op @ (SDiv | UDiv) if !ty.is_vector() => {
                let divisor = self.value(ty, depth);
                let divisor = self.builder.binary_imm(And, divisor, !1);
                let divisor = self.builder.binary_imm(Or, divisor, 2);
                let results = [op, if op == SDiv { SRem } else { URem }]
                    .map(|op| self.builder.binary(op, left, divisor));
                self.known.extend(results);
                self.pick(&results)
            }
            op => {
                let op = match op {
                    UMulHigh => self.pick(&[UMulHigh, SMulHigh]),
                    Clz | RotateLeft | SDiv | UDiv => Add,
                    _ => op,
                };
                let right = self.value(ty, depth);
                self.builder.binary(op, left, right)
            }
        }
    }

    fn conversion(&mut self, ty: Type, depth: u32) -> Value {
        match self.random.u32(..6) {
            0 => {
                let truth = self.value(Type::Pred, depth);
                self.builder.emit(Op::ZExt, ty, &[truth])
            }
            1 => {
                let vector_type = ty.vector().unwrap();
                let vector = self.value(vector_type, depth);
                self.builder.emit(Op::ExtractLane(self.random.u8(..vector_type.lanes() as u8)), ty, &[vector])
            }
            2 if ty.bits() >= 32 => {
                // A NaN's bits are not defined, and a conversion must be in range.
                let float_type = self.pick(&FLOATS);
                let (float, small) = (self.value(float_type, depth), self.float(float_type, 0));
                let limit = self.builder.constant(Type::I64, ty.signed_max());
                let limit = self.builder.emit(Op::SIntToFloat, float_type, &[limit]);
                let magnitude = self.builder.unary(Op::FAbs, float);
                let (fits, zero) = (
                    self.builder.fcmp(FloatCond::Lt, magnitude, limit),
                    self.builder.binary(Op::FSub, small, small),
                );
                let (op, operand) = self.pick(&[(Op::FloatToSInt, float), (Op::FloatToUInt, magnitude)]);
                let operand = self.builder.select(fits, operand, zero);
                self.builder.emit(op, ty, &[operand])
            }
            _ => {
                let from = self.pick(&INTEGERS);
                let operand = self.value(from, depth);
                self.builder.resize(operand, ty, self.random.bool())
            }
        }
    }

    fn float(&mut self, ty: Type, depth: u32) -> Value {
        let (op, other) = (
            self.pick(&[Op::FAdd, Op::FSub, Op::FMul, Op::FDiv, Op::FNeg, Op::FConvert]),
            self.pick(&FLOATS),
        );
        if depth == 0 || (op == Op::FConvert && other == ty) {
            let (op, from) = (self.pick(&[Op::SIntToFloat, Op::UIntToFloat]), self.pick(&INTEGERS[2..]));
            let integer = self.value(from, depth);
            return self.builder.emit(op, ty, &[integer]);
        }
        let operand_types = match op {
            Op::FConvert => &[other][..],
            Op::FNeg => &[ty],
            _ => &[ty, ty],
        };
        let operands: Vec<Value> = operand_types.iter().map(|&ty| self.value(ty, depth - 1)).collect();
        self.builder.emit(op, ty, &operands)
    }

    fn rearrangement(&mut self, ty: Type, depth: u32) -> Value {
        let (lane, other) = (self.random.u8(..ty.lanes() as u8), self.pick(&VECTORS));
        let (op, operand_types) = match self.random.u32(..8) {
            0 => (Op::Splat, vec![ty.lane()]),
            1 => (Op::InsertLane(lane), vec![ty, ty.lane()]),
            2 => (Op::ICmp(self.pick(&IntCond::ALL)), vec![ty, ty]),
            3 if other != ty => (Op::Bitcast, vec![other]),
            _ => {
                let picks = self.shuffle_picks();
                (Op::Shuffle(self.builder.func.intern_wide(picks)), vec![ty, ty])
            }
        };
        let operands: Vec<Value> = operand_types.into_iter().map(|ty| self.value(ty, depth)).collect();
        self.builder.emit(op, ty, &operands)
    }

    /// Lanes of a random width, in a random order or one of the regular ones.
    fn shuffle_picks(&mut self) -> u128 {
        let width = self.pick(&[1, 2, 4, 8]);
        let (count, kind, start) = (16 / width, self.random.u8(..6), self.random.usize(..16 / width));
        let reach = count * self.random.usize(1..=2);
        let lanes: Vec<usize> = (0..count)
            .map(|lane| match kind {
                0 => lane + start,
                1 => 2 * lane + start % 2,
                2 => lane / 2 + lane % 2 * count + start % 2 * count / 2,
                3 => lane ^ start,
                _ => self.random.usize(..reach),
            })
            .collect();
        u128::from_le_bytes(std::array::from_fn(|byte| {
            (lanes[byte / width] % reach * width + byte % width) as u8
        }))
    }

    fn statement(&mut self) {
        let types = if self.random.u8(..4) == 0 { VECTORS } else { INTEGERS };
        let ty = self.pick(&types);
        let (mut value, (address, access)) = (self.value(ty, 3), self.place(ty));
        if self.random.bool() {
            let (old, op) = (self.builder.load(ty, address, access), self.pick(&[Op::Add, Op::Sub, Op::Xor]));
            value = self.builder.binary(op, old, value);
        }
        self.builder.store(address, value, access);
    }

    /// A branch or a switch whose arms meet in a φ.
    fn choice(&mut self) {
        let ty = self.pick(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::F80, Type::I32x4]);
        let arms: Vec<Block> = (0..self.pick(&[2, 2, 3, 6])).map(|_| self.builder.func.add_block()).collect();
        if let [yes, no] = arms[..] {
            let test = self.value(Type::Pred, 2);
            self.builder.branch(test, Odds::UNKNOWN, yes, no);
        } else {
            let (value, step) = (self.value(Type::I32, 1), self.pick(&[1, 1, 3, 40]));
            let value = self.builder.binary_imm(Op::SRem, value, 12);
            let value = self.builder.binary_imm(Op::Mul, value, step);
            let mut cases: Vec<_> =
                (self.random.i64(-9..3)..10).map(|case| (case * step, self.pick(&arms))).collect();
            cases.extend((0..).zip(&arms).map(|(index, &arm)| (1000 * (index + 1), arm)));
            self.builder.switch(value, &cases, arms[0]);
        }
        let (join, dominating) = (self.builder.func.add_block(), self.known.len());
        let mut arguments = Vec::new();
        for arm in arms {
            self.builder.block = arm;
            arguments.push(self.value(ty, 2));
            self.builder.jump(join);
            self.known.truncate(dominating);
        }
        self.builder.block = join;
        let phi = self.builder.func.add_phi(join, ty, &arguments);
        self.known.extend([phi; 8]);
    }

    /// A loop of three trips around some statements, and then a hash of the memory.
    fn body(&mut self) {
        let (head, exit) = (self.builder.func.add_block(), self.builder.func.add_block());
        let zero = self.builder.constant(Type::I32, 0);
        self.builder.jump(head);
        self.builder.block = head;
        let trip = self.builder.func.add_phi(head, Type::I32, &[zero, zero]);
        self.known.push(trip);
        for _ in 0..6 {
            if self.random.u8(..3) == 0 {
                self.choice();
            }
            self.statement();
        }
        let next = self.builder.binary_imm(Op::Add, trip, 1);
        self.builder.func[trip].args[1] = next;
        let again = self.builder.icmp_imm(IntCond::Ult, next, 3);
        self.builder.branch(again, Odds::UNKNOWN, head, exit);
        self.builder.block = exit;
        let mut hash = self.builder.constant(Type::I64, 0);
        for offset in (0..MEMORY_BYTES as i32).step_by(8) {
            let word = self.builder.load(Type::I64, self.memory, Access::default().advanced(offset));
            hash = self.builder.binary_imm(Op::Mul, hash, 1_000_003);
            hash = self.builder.binary(Op::Add, hash, word);
        }
        self.builder.ret(&[hash]);
    }
}

fn define(module: &mut Module, name: String, result: Type) -> Function {
    let data = SymbolData {
        definition: Definition::Function,
        ..SymbolData::new(name, SymbolKind::Function, Linkage::External)
    };
    let signature = Signature { results: [result].into_iter().collect(), ..Signature::default() };
    Function::new(module.symbols.push(data), signature, Type::I64)
}

/// A module with a function for each seed, and a `main` that exits with one more than the index of the
/// last whose result is not the interpreter's.
fn self_checking_module(seeds: std::ops::Range<u64>) -> Module {
    let mut module = Module::default();
    for seed in seeds {
        let mut random = Rng::with_seed(seed);
        let bytes = (0..MEMORY_BYTES).map(|_| random.u8(..)).collect();
        let memory = module.symbols.push(SymbolData {
            definition: Definition::Data(Data { size: MEMORY_BYTES, bytes, ..Data::default() }),
            align: 16,
            ..SymbolData::new(format!("memory{seed}"), SymbolKind::Object, Linkage::Internal)
        });
        let mut function = define(&mut module, format!("seed{seed}"), Type::I64);
        let memory = function.global(memory, 0);
        Generator { builder: Builder::new(&mut function, Block::ENTRY), random, memory, known: Vec::new() }
            .body();
        function.tidy();
        module.functions.push(function);
    }
    let mut main = define(&mut module, "main".into(), Type::I32);
    let mut builder = Builder::new(&mut main, Block::ENTRY);
    let mut status = builder.constant(Type::I32, 0);
    {
        let mut interpreter = Interpreter::load(&module, u64::MAX).unwrap();
        for (function, number) in module.functions.iter().zip(1..) {
            let expected = interpreter.call(&module.symbols[function.symbol].name, &[]).unwrap()[0];
            let callee = builder.func.global(function.symbol, 0);
            let actual = builder.call(callee, function.signature.clone(), CallFlags::empty(), &[])[0];
            let (is_right, number) =
                (builder.icmp_imm(IntCond::Eq, actual, expected as i64), builder.constant(Type::I32, number));
            status = builder.select(is_right, status, number);
        }
    }
    builder.ret(&[status]);
    module.functions.push(main);
    module
}

fn check(first_seed: u64, level: u8, flags: &[&str], goal: Goal) {
    let count = std::env::var("PSICC_SEEDS").map_or(100, |count| count.parse().unwrap());
    for start in (first_seed..first_seed + count).step_by(100) {
        let mut options = Options::for_level(level);
        options.inspection.verify = true;
        assert!(flags.iter().all(|flag| options.apply_flag(flag) == Ok(true)));
        let folder = tempfile::tempdir().unwrap();
        let (name, contents) =
            match psicc_backend::compile(self_checking_module(start..start + 100), &options, goal).unwrap() {
                Artifact::Object(bytes) => ("test.o", bytes),
                Artifact::Assembly(text) | Artifact::Mir(text) => ("test.s", text.into_bytes()),
            };
        std::fs::write(folder.path().join(name), contents).unwrap();
        assert!(
            Command::new("cc")
                .args([name, "-no-pie", "-o", "test"])
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
        let status = Command::new(folder.path().join("test")).status().unwrap();
        let seed = status.code().map(|number| (start + number as u64).wrapping_sub(1));
        assert!(status.success(), "{status}: seed {seed:?} is wrong in {}", folder.keep().display());
    }
}

#[test]
fn unoptimised_objects_agree_with_the_interpreter() {
    check(0, 0, &[], Goal::Object);
}

#[test]
fn optimised_objects_agree_with_the_interpreter() {
    check(100_000, 2, &[], Goal::Object);
}

#[test]
fn so_do_those_with_few_registers_and_this_machine_s_instructions() {
    check(200_000, 2, &["-fmax-regs=6", "-march=native", "-fno-pic"], Goal::Object);
}

#[test]
fn so_does_assembly_text() {
    check(300_000, 2, &[], Goal::Assembly);
}
