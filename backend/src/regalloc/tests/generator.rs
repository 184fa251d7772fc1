//! Random functions in SSA form.
//!
//! Edges go anywhere, so loops are often irreducible. A φ takes any value that reaches its edge, the
//! block's other φs included, which makes swaps and lost copies. Instructions have every kind of
//! constraint.

use fastrand::Rng;
use psicc_middle::analysis::Dominators;

use super::machine::{BRANCH, CALLER_SAVED, CONSTANT, GENERAL, LINK, Toy, WORK};
use crate::mir::{
    Block, Constraint, Function, Inst, InstFlags, Machine, Opcode, Operand, Payload, Phi, RegClass, RegSet,
    Role, Subset, VReg,
};

struct Generator {
    random: Rng,
    function: Function,
    /// The values that dominate the point being filled.
    available: Vec<VReg>,
}

pub(super) fn random_function(seed: u64, most_blocks: usize) -> Function {
    let mut generator =
        Generator { random: Rng::with_seed(seed), function: Function::default(), available: Vec::new() };
    generator.make_graph(most_blocks);
    let dominators = Dominators::compute(&generator.function);
    let mut at_exit = vec![Vec::new(); generator.function.blocks.len()];
    for &block in dominators.rpo() {
        generator.available =
            dominators.idom(block).map_or(Vec::new(), |idom| at_exit[idom.as_u32() as usize].clone());
        generator.fill(block);
        at_exit[block.as_u32() as usize] = generator.available.clone();
    }
    for &block in dominators.rpo() {
        for pred in generator.function.blocks[block].preds.clone() {
            generator.available = at_exit[pred.as_u32() as usize].clone();
            for index in 0..generator.function.blocks[block].phis.len() {
                let arg = generator
                    .pick(generator.function.class(generator.function.blocks[block].phis[index].result));
                generator.function.blocks[block].phis[index].args.push(arg);
            }
        }
    }
    generator.function.calls_setjmp = generator.random.u8(..16) == 0;
    generator.function
}

impl Generator {
    fn make_graph(&mut self, most_blocks: usize) {
        let count = self.random.u32(1..=most_blocks as u32);
        for index in 0..count {
            let block =
                self.function.new_block(if index == 0 { 1.0 } else { 2f32.powi(self.random.i32(-3..6)) });
            if index > 0 {
                self.function.add_edge(
                    Block::from_u32(self.random.u32(index.saturating_sub(2)..index)),
                    block,
                    0.5,
                );
            }
        }
        for _ in 1..self.random.u32(1..=count) {
            let [from, to] = [0, 1].map(|least| Block::from_u32(self.random.u32(least..count)));
            if !self.function.blocks[from].succs.contains(&to) {
                self.function.add_edge(from, to, 0.5);
            }
        }
    }

    fn class(&mut self) -> RegClass {
        if self.random.u8(..5) == 0 { RegClass::Vector } else { RegClass::General }
    }

    fn fresh(&mut self, class: RegClass) -> VReg {
        self.function.new_vreg(class, 4 << self.random.u8(..2))
    }

    fn pick(&mut self, class: RegClass) -> VReg {
        let window = if self.random.bool() { 4 } else { 24 };
        let recent =
            self.available.iter().rev().filter(|&&value| self.function.class(value) == class).take(window);
        self.random
            .choice(recent.copied().collect::<Vec<_>>())
            .expect("the entry defines a value of each class")
    }

    fn read(&mut self, class: RegClass) -> Operand {
        Operand::read(self.pick(class))
    }

    fn write(&mut self, class: RegClass) -> Operand {
        Operand::write(self.fresh(class))
    }

    fn push(&mut self, block: Block, inst: Inst) {
        self.available.extend(inst.defs().map(|def| def.vreg));
        self.function.blocks[block].insts.push(inst);
    }

    fn fill(&mut self, block: Block) {
        if block == Block::ENTRY {
            let mut parameters: Vec<Operand> =
                GENERAL[..5].iter().map(|&register| self.write(RegClass::General).fixed(register)).collect();
            parameters.push(self.write(RegClass::Vector).fixed(Toy.allocation_order(RegClass::Vector)[0]));
            self.push(block, Inst::new(Opcode::ENTRY, parameters));
        } else {
            for _ in 0..self.random.usize(..5) {
                let class = self.class();
                let result = self.fresh(class);
                self.function.blocks[block].phis.push(Phi { result, args: Default::default() });
                self.available.push(result);
            }
        }
        for _ in 0..self.random.usize(..10).saturating_sub(2) {
            let inst = self.instruction();
            self.push(block, inst);
        }
        let general = RegClass::General;
        let terminator = match (self.function.blocks[block].succs.len(), self.random.u8(..4)) {
            (0, _) => Inst::new(BRANCH, [self.read(general).fixed(GENERAL[0])]),
            (1, 1..) => Inst::jump(),
            (_, 1) => Inst::new(BRANCH, [Operand::write_early(self.fresh(general)), self.read(general)]),
            _ => Inst::new(BRANCH, [self.read(general), self.read(general).or_memory()]),
        };
        self.function.blocks[block].insts.push(terminator);
    }

    fn instruction(&mut self) -> Inst {
        let (class, general) = (self.class(), RegClass::General);
        let work = |operands: &[Operand]| Inst::new(WORK, operands.iter().copied());
        let within = |operand, subset| {
            let mut operand: Operand = operand;
            operand.constraint = Constraint::Within(Subset(subset));
            operand
        };
        match self.random.u8(..18) {
            0 => Inst::copy(self.fresh(class), self.pick(class)),
            1 => Inst::undef(self.fresh(class)),
            2 | 3 => {
                let payload = Payload {
                    immediate: self.random.i64(..).rem_euclid(3),
                    form: class as u8,
                    ..Payload::default()
                };
                Inst::new(CONSTANT, [self.write(class)]).with_flags(InstFlags::REMAT).with_payload(payload)
            }
            4 => work(&[self.write(class).tied(1), self.read(class), self.read(class).or_memory()]),
            5 => work(&[self.write(class).tied(1), self.read(class), self.read(class).or_memory()])
                .with_flags(InstFlags::COMMUTATIVE),
            6 => work(&[self.write(class).prefer_tied(1), self.read(class), self.read(class).or_memory()])
                .with_flags(InstFlags::COMMUTATIVE | InstFlags::PURE),
            7 => {
                work(&[self.write(general).tied(1), self.read(general), self.read(general).fixed(GENERAL[1])])
            }
            8 => {
                let divisor = Operand::new(self.pick(general), Role::LateUse, Constraint::Any);
                work(&[self.write(general).fixed(GENERAL[2]), self.read(general).fixed(GENERAL[0]), divisor])
                    .with_clobbers(RegSet::of(&GENERAL[..1]))
            }
            9 => work(&[
                Operand::write_early(self.fresh(class)),
                self.write(class),
                self.read(class),
                self.read(general),
            ]),
            10 => self.call(),
            11 if self.random.bool() => {
                work(&[self.write(general), self.write(general).pair_high(), self.read(general)])
            }
            11 => work(&[self.read(general), self.read(general).pair_high(), self.read(general)]),
            12 => {
                work(&[Operand::write_early(self.fresh(class)).tied(1), self.read(class), self.read(class)])
            }
            13 => work(&[self.write(class).tied(1), self.read(class)]).guarded_by(self.pick(general)),
            14 if self.random.bool() => {
                work(&[within(self.write(general), 0), within(self.read(general), 1)])
            }
            14 => work(&[self.write(general).tied(1), within(self.read(general), 0), self.read(general)]),
            15 => work(&[
                Operand::write_early(self.fresh(general)).tied(1),
                self.read(general).fixed(GENERAL[1]),
                self.read(general),
            ]),
            _ => work(&[self.write(class), self.read(class), self.read(general).or_memory()]),
        }
    }

    fn call(&mut self) -> Inst {
        let mut operands = vec![self.write(RegClass::General).fixed(GENERAL[0])];
        let count = self.random.usize(..6);
        operands.extend(
            GENERAL[..count].iter().rev().map(|&register| self.read(RegClass::General).fixed(register)),
        );
        let target = self.read(RegClass::General);
        operands.push(if self.random.bool() { target.or_memory() } else { target.fixed(LINK) });
        Inst::new(WORK, operands).with_flags(InstFlags::CALL).with_clobbers(CALLER_SAVED)
    }
}
