//! Random functions on vectors of every width, masks included, give what the interpreter says they do: after the
//! optimiser, after legalisation for each machine, and as x86-64 code for each generation that the processor can run.
//!
//! `PSICC_SEEDS=COUNT` tries more of them.

use std::process::Command;

use fastrand::Rng;
use psicc_backend::{Artifact, Goal, Options};
use psicc_middle::interp::Interpreter;
use psicc_middle::ir::Op::*;
use psicc_middle::ir::{
    Access, Block, Builder, CallFlags, Data, Definition, FloatCond, Function, IntCond, Linkage, Module, Op,
    Param, Signature, Symbol, SymbolData, SymbolKind, Target, Type, Value,
};
use psicc_middle::machine::x86_64::features;
use psicc_middle::pipeline::{self, Level};
use psicc_middle::{legalize, text, verify};

const MEMORY: usize = 2048;
const INTEGERS: [Type; 4] = [Type::I8, Type::I16, Type::I32, Type::I64];

struct Generator<'f> {
    b: Builder<'f>,
    random: Rng,
    memory: Value,
    /// Takes an `i32x8` and an `i32`, and gives an `i32x8`.
    helper: (Symbol, Signature),
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn place(&mut self, ty: Type) -> Access {
        let size = ty.lane().bytes() as usize;
        let offset = self.random.usize(..(MEMORY - ty.bytes() as usize) / size) * size;
        Access { offset: offset as i32, ..Access::aligned(size as u64) }
    }

    fn vector(&mut self, op: Op, ty: Type, operands: &[Type], depth: u32) -> Value {
        let args: Vec<Value> = operands.iter().map(|&ty| self.value(ty, depth)).collect();
        self.b.emit(op, ty, &args)
    }

    fn value(&mut self, ty: Type, depth: u32) -> Value {
        match (ty.lane(), depth.checked_sub(1)) {
            (Type::Pred, depth) => self.mask(ty, depth),
            (Type::F32 | Type::F64, depth) => self.floats(ty, depth.unwrap_or(0)),
            (_, Some(depth)) if ty.is_vector() => {
                self.integers(ty, depth).unwrap_or_else(|| self.value(ty, depth))
            }
            (_, Some(depth)) if self.random.bool() => {
                let (op, lanes) =
                    (self.pick(&[SAddSat, UAddSat, SSubSat, USubSat, UAverage, ExtractLane(3)]), ty.times(8));
                let operands = if op == ExtractLane(3) { vec![lanes.unwrap()] } else { vec![ty, ty] };
                self.vector(op, ty, &operands, depth)
            }
            _ if self.random.u8(..4) == 0 => {
                let random = &mut self.random;
                self.b.func.constant_from(ty, |_| random.choice([0, 0, 1, 0x7f, 0x80, 0xff, 0xff]).unwrap())
            }
            _ => {
                let access = self.place(ty);
                self.b.load(ty, self.memory, access)
            }
        }
    }

    fn mask(&mut self, ty: Type, depth: Option<u32>) -> Value {
        let lane = self.pick(&[Type::I8, Type::I16, Type::I32, Type::I64, Type::F32]);
        let (compared, below) = (ty.with_lane(lane), depth.unwrap_or(0));
        let op = match self.random.u8(..if depth.is_some() { 8 } else { 3 }) {
            0 if !ty.is_vector() && lane.is_int() => self.pick(&[
                SAddOverflows,
                UAddOverflows,
                SSubOverflows,
                USubOverflows,
                SMulOverflows,
                UMulOverflows,
            ]),
            0..3 if lane.is_float() => FCmp(self.pick(&FloatCond::ALL)),
            0..3 => ICmp(self.pick(&IntCond::ALL)),
            3 if ty.is_vector() => return self.vector(Splat, ty, &[Type::Pred], below),
            3 => return self.vector(ExtractLane(1), ty, &[Type::Pred.times(4).unwrap()], below),
            4 => return self.vector(Not, ty, &[ty], below),
            5 => return self.vector(Select, ty, &[ty, ty, ty], below),
            _ => {
                let op = self.pick(&[And, Or, Xor]);
                return self.vector(op, ty, &[ty, ty], below);
            }
        };
        self.vector(op, ty, &[compared, compared], below)
    }

    /// Small whole numbers, so that no NaN arises and every conversion back is defined.
    fn floats(&mut self, ty: Type, depth: u32) -> Value {
        let small = |this: &mut Self, ty: Type| {
            let words = this.vector(
                SExt,
                ty.with_lane(Type::I32),
                &[ty.with_lane(Type::I8)],
                depth.saturating_sub(1),
            );
            this.b.emit(SIntToFloat, ty, &[words])
        };
        let (op, count) = self.pick(&[(FAdd, 2), (FMul, 2), (Fma, 3), (FNeg, 1), (FConvert, 1)]);
        let other = ty.with_lane(if ty.lane() == Type::F32 { Type::F64 } else { Type::F32 });
        let args: Vec<Value> =
            (0..count).map(|_| small(self, if op == FConvert { other } else { ty })).collect();
        self.b.emit(op, ty, &args)
    }

    fn integers(&mut self, ty: Type, depth: u32) -> Option<Value> {
        let (lane, count, other) = (ty.lane(), ty.lanes(), self.pick(&INTEGERS));
        let (mask, scaled) =
            (ty.with_lane(Type::Pred), |bytes: u32| Type::int_of_bytes(bytes.into())?.filling(ty.bits()));
        let (op, operands) = match self.random.u8(..20) {
            0..3 => (self.pick(&[Add, Sub, Mul, Xor, SMin, UMax, SMulHigh, UMulHigh]), vec![ty, ty]),
            3 | 4 => (self.pick(&[SAddSat, UAddSat, SSubSat, USubSat, UAverage]), vec![ty, ty]),
            5 | 6 if other < lane => (self.pick(&[ZExt, SExt]), vec![ty.with_lane(other)]),
            5 | 6 if other > lane => (Trunc, vec![ty.with_lane(other)]),
            7 => (self.pick(&[ZExt, SExt]), vec![mask]),
            8 => (Select, vec![self.pick(&[mask, mask, Type::Pred]), ty, ty]),
            9 => (self.pick(&[SNarrow, UNarrow]), vec![scaled(2 * lane.bytes())?; 2]),
            10 if lane == Type::I64 && self.random.bool() => (SumDistances, vec![scaled(1)?; 2]),
            10 => (DotPairs, vec![scaled(lane.bytes() / 2)?; 2]),
            11 => (Bitcast, vec![other.times(ty.bits() / other.bits())?]),
            12 if count > 2 && self.random.bool() => (Concat, vec![lane.times(count / 2)?; 2]),
            12 => (
                Slice(self.pick(&[0, count as u8])),
                vec![lane.times(2 * count).filter(|ty| ty.bytes() <= 256)?],
            ),
            13 if self.random.bool() => (Splat, vec![lane]),
            13 => (InsertLane(self.random.u32(..count) as u8), vec![ty, lane]),
            14 if ty.bytes() <= 128 => {
                let picks: Vec<u8> =
                    (0..ty.bytes()).map(|_| self.random.u32(..2 * ty.bytes()) as u8).collect();
                (Shuffle(self.b.func.intern_bytes(&picks)), vec![ty, ty])
            }
            15 if lane >= Type::I32 => (FloatToSInt, vec![ty.with_lane(self.pick(&[Type::F32, Type::F64]))]),
            16 => return Some(self.shifted(ty, depth)),
            17 => return Some(self.guarded(ty, depth)),
            18 if ty == self.helper.1.results[0] => {
                let (callee, args) =
                    (self.b.func.global(self.helper.0, 0), [ty, Type::I32].map(|ty| self.value(ty, depth)));
                return Some(self.b.call(callee, self.helper.1.clone(), CallFlags::empty(), &args)[0]);
            }
            _ => return None,
        };
        Some(self.vector(op, ty, &operands, depth))
    }

    fn shifted(&mut self, ty: Type, depth: u32) -> Value {
        let (op, counts) = (self.pick(&[Shl, LShr, AShr]), self.pick(&[ty, Type::I32]));
        let (value, count) = (self.value(ty, depth), self.value(counts, depth));
        let most = self.b.func.constant_lanes(counts, |_| (ty.lane().bits() - 1).into());
        let count = self.b.binary(And, count, most);
        self.b.binary(op, value, count)
    }

    /// A load or a division that runs only for the lanes that a ψ takes from it.
    fn guarded(&mut self, ty: Type, depth: u32) -> Value {
        let (otherwise, zero) = (self.value(ty, depth), self.b.func.constant_bits(ty, 0));
        let (guard, value) = if self.random.bool() {
            let (test, access) = (self.pick(&[Type::Pred, ty.with_lane(Type::Pred)]), self.place(ty));
            (self.value(test, depth), self.b.load(ty, self.memory, access))
        } else {
            let divisor = self.value(ty, depth);
            (
                self.b.emit(ICmp(IntCond::Ne), ty.with_lane(Type::Pred), &[divisor, zero]),
                self.b.binary(UDiv, otherwise, divisor),
            )
        };
        self.b.func[value].guard = guard.into();
        let always = self.b.func.constant_lanes(self.b.func.ty(guard), |_| 1);
        self.b.emit(Psi, ty, &[always, otherwise, guard, value])
    }

    /// Two iterations of a few stores, with a vector and a mask carried round.
    fn body(&mut self) {
        let types = [(); 4].map(|()| self.pick(&INTEGERS).times(self.pick(&[2, 4, 8, 8, 16, 32])).unwrap());
        let carried = [types[0], types[0].with_lane(Type::Pred), Type::I32];
        let (first, header, exit) =
            (carried.map(|ty| self.value(ty, 0)), self.b.func.add_block(), self.b.func.add_block());
        let first = [first[0], first[1], self.b.constant(Type::I32, 0)];
        self.b.jump(header);
        self.b.block = header;
        let phis = [0, 1, 2].map(|index| self.b.emit(Phi, carried[index], &[first[index]]));
        for (index, ty) in types.into_iter().enumerate() {
            let (guard, value) = (self.value(ty.with_lane(Type::Pred), 1), self.value(ty, 3));
            let (value, access) =
                (if index == 0 { self.b.select(phis[1], phis[0], value) } else { value }, self.place(ty));
            let store = self.b.store(self.memory, value, access);
            self.b.func[store].guard = (index == 3).then_some(guard).into();
        }
        let next = [self.value(carried[0], 1), self.value(carried[1], 1), self.b.binary_imm(Add, phis[2], 1)];
        phis.into_iter().zip(next).for_each(|(phi, next)| self.b.func[phi].args.push(next));
        let again = self.b.icmp_imm(IntCond::Eq, phis[2], 0);
        self.b.branch(again, Default::default(), header, exit);
        self.b.block = exit;
        self.b.ret(&[]);
    }
}

fn define(module: &mut Module, name: &str, signature: Signature) -> Function {
    let data = SymbolData::new(name, SymbolKind::Function, Linkage::External);
    let symbol = module.symbols.push(SymbolData { definition: Definition::Function, ..data });
    Function::new(symbol, signature, module.target.pointer())
}

fn module(seed: u64, target: Target) -> Module {
    let (mut module, mut random) = (Module { target, ..Module::default() }, Rng::with_seed(seed));
    let data =
        Data { size: MEMORY as u64, bytes: (0..MEMORY).map(|_| random.u8(..)).collect(), ..Data::default() };
    let memory = SymbolData::new(format!("memory{seed}"), SymbolKind::Object, Linkage::External);
    let memory = module.symbols.push(SymbolData { definition: Definition::Data(data), align: 16, ..memory });

    let words = Type::I32.times(8).unwrap();
    let (params, results) =
        ([words, Type::I32].map(Param::direct).into_iter().collect(), [words].into_iter().collect());
    let mut helper =
        define(&mut module, &format!("helper{seed}"), Signature { params, results, ..Signature::default() });
    let (vector, scalar) = (helper.param(0), helper.param(1));
    let mut b = Builder::new(&mut helper, Block::ENTRY);
    let inserted = b.emit(InsertLane(5), words, &[vector, scalar]);
    b.ret(&[inserted]);

    let mut f = define(&mut module, &format!("run{seed}"), Signature::default());
    let memory = f.global(memory, 0);
    Generator {
        b: Builder::new(&mut f, Block::ENTRY),
        random,
        memory,
        helper: (helper.symbol, helper.signature.clone()),
    }
    .body();
    module.functions = vec![helper, f];
    verify::verify_module(&module).unwrap();
    module
}

fn outcome(module: &Module, seed: u64) -> Vec<u8> {
    let mut interpreter = Interpreter::load(module, u64::MAX).unwrap();
    interpreter.call(&format!("run{seed}"), &[]).unwrap_or_else(|stop| panic!("seed {seed}: {stop}"));
    interpreter.contents(&format!("memory{seed}")).unwrap().to_vec()
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("PSICC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn text_the_optimiser_and_the_legaliser_keep_the_meaning() {
    for seed in seeds(40) {
        let mut module = module(seed, Target::ALL[seed as usize % Target::ALL.len()]);
        let expected = outcome(&module, seed);
        module = text::parse(&text::print(&module)).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        if seed % 4 < 2 {
            let mut options = pipeline::Options::for_level(Level::O2);
            options.inspection.verify = true;
            pipeline::run(&mut module, &options);
            assert!(outcome(&module, seed) == expected, "seed {seed}, optimised");
        }
        legalize::run(&mut module).unwrap();
        verify::verify_module(&module).unwrap_or_else(|complaint| panic!("seed {seed}: {complaint}"));
        // The interpreter cannot run what only the machine has. The test of machine code covers that.
        let is_opaque = |op: Op| matches!(op, Op::Native(intrinsic, _) if intrinsic.meaning.is_none());
        if !module.functions.iter().any(|f| f.placed().any(|value| is_opaque(f[value].op))) {
            assert!(outcome(&module, seed) == expected, "seed {seed}, legalised");
        }
    }
}

#[test]
fn machine_code_agrees_with_the_interpreter() {
    let folder = tempfile::tempdir().unwrap();
    let (mut main, mut expected) = ("#include <stdio.h>\nint main(void) {\n".to_owned(), Vec::new());
    let mut link = Command::new("cc");
    let native = features::of_processor("native").unwrap();
    let generations =
        ["sse2", "ssse3", "sse4.2", "avx", "avx2,fma", "avx512f", "arch=x86-64-v4", "arch=icelake-server"]
            .map(|list| {
                let mut set = features::BASELINE;
                list.split(',').for_each(|item| _ = features::apply(&mut set, item));
                if native.contains(set) { set } else { features::BASELINE }
            });
    for seed in seeds(32) {
        let (mut module, mut options) =
            (module(seed, Target::default()), Options::for_level(2 * (seed as u8 % 2)));
        let set = generations[seed as usize / 2 % generations.len()];
        module.functions.iter_mut().for_each(|f| f.attributes.features = Some(set));
        options.inspection.verify = true;
        expected.push(outcome(&module, seed));
        let Ok(Artifact::Object(bytes)) = psicc_backend::compile(module, &options, Goal::Object) else {
            panic!("seed {seed} does not compile");
        };
        std::fs::write(folder.path().join(format!("{seed}.o")), bytes).unwrap();
        link.arg(format!("{seed}.o"));
        main += &format!("extern char memory{seed}[]; void run{seed}(void);\n");
        main += &format!("run{seed}(); fwrite(memory{seed}, 1, {MEMORY}, stdout);\n");
    }
    std::fs::write(folder.path().join("main.c"), main + "}\n").unwrap();
    assert!(link.args(["main.c", "-lm", "-o", "test"]).current_dir(&folder).status().unwrap().success());
    let found = Command::new(folder.path().join("test")).output().unwrap().stdout;
    assert_eq!(found.len(), expected.len() * MEMORY);
    let wrong = found.chunks(MEMORY).zip(&expected).position(|(found, expected)| found != expected);
    assert_eq!(wrong, None, "this seed is wrong");
}
