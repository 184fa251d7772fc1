//! A notation for small functions, so that a test can show its figure.
//!
//! Statements end at a line break or a semicolon.
//!
//! ```text
//! head 10 -> body exit:    a block, its frequency and its successors; the first block is the entry
//! x = phi a b              one argument for each predecessor, in the order in which they are written
//! x y = op a b             any word is an instruction that has an effect; results are optional
//! x:r0 = op a:r1           fixed operands
//! x = add a b              two-address and pure;  `const 7` can be rematerialised
//! x = call a               destroys the caller-saved registers
//! x y = pair a             results in an aligned pair;  `unpair x y` reads one
//! x = guarded a g          keeps `a` if the guard is false
//! crowd 3                  needs three registers for itself
//! ```
//!
//! Code that is already allocated names only registers, as in `r1 r2 = parallel r2 r1`.

use rustc_hash::FxHashMap;

use super::machine::{BRANCH, CALLER_SAVED, CONSTANT, WORK};
use crate::mir::{
    Block, Constraint, Function, Inst, InstFlags, Opcode, Operand, PReg, Payload, Phi, Place, RegClass, Role,
    VReg,
};

pub(super) struct Figure {
    pub function: Function,
    blocks: FxHashMap<String, Block>,
    values: FxHashMap<String, VReg>,
}

fn register(name: &str) -> Option<PReg> {
    name.strip_prefix('r')?.parse().ok().map(PReg)
}

impl Figure {
    pub(super) fn parse(text: &str) -> Figure {
        let mut figure = Figure {
            function: Function::default(),
            blocks: FxHashMap::default(),
            values: FxHashMap::default(),
        };
        let statements: Vec<&str> =
            text.split(['\n', ';']).map(str::trim).filter(|text| !text.is_empty()).collect();
        let headers: Vec<Vec<&str>> = statements
            .iter()
            .filter_map(|text| Some(text.strip_suffix(':')?.split_whitespace().collect()))
            .collect();
        for header in &headers {
            let block = figure.function.new_block(header[1].parse().unwrap());
            figure.blocks.insert(header[0].into(), block);
        }
        for header in &headers {
            figure.add_edges(figure.block(header[0]), header.get(3..).unwrap_or_default());
        }
        let mut block = Block::ENTRY;
        figure.function.blocks[block].insts.push(Inst::new(Opcode::ENTRY, []));
        for statement in statements {
            match statement.strip_suffix(':') {
                Some(header) => block = figure.block(header.split_whitespace().next().unwrap()),
                None => figure.add_statement(block, statement),
            }
        }
        for data in figure.function.blocks.values_mut() {
            data.insts.push(if data.succs.len() == 1 { Inst::jump() } else { Inst::new(BRANCH, []) });
        }
        figure
    }

    pub(super) fn block(&self, name: &str) -> Block {
        self.blocks[name]
    }

    pub(super) fn value(&self, name: &str) -> VReg {
        self.values[name]
    }

    /// A branch shares out its frequency by those of its successors; a merge takes what is left.
    fn add_edges(&mut self, from: Block, names: &[&str]) {
        let succs: Vec<Block> = names.iter().map(|name| self.block(name)).collect();
        let blocks = &self.function.blocks;
        let shares: Vec<f32> =
            succs.iter().map(|&succ| blocks[succ].frequency / blocks[from].frequency).collect();
        let least = shares.iter().copied().fold(1.0, f32::min);
        for (succ, share) in succs.iter().zip(&shares) {
            let probability = if succs.len() == 2 && *share > least { 1.0 - least } else { *share };
            self.function.add_edge(from, *succ, if succs.len() == 1 { 1.0 } else { probability });
        }
    }

    fn operand(&mut self, word: &str, role: Role) -> Operand {
        let (name, fixed) = word.split_once(':').unwrap_or((word, ""));
        let vreg =
            *self.values.entry(name.into()).or_insert_with(|| self.function.new_vreg(RegClass::General, 4));
        let operand = Operand::new(vreg, role, Constraint::Any);
        let operand = register(fixed).map_or(operand, |fixed| operand.fixed(fixed));
        register(name).map_or(operand, |placed| operand.at(Place::Reg(placed)))
    }

    fn add_statement(&mut self, block: Block, statement: &str) {
        let (results, rest) = statement.split_once('=').unwrap_or(("", statement));
        let (operation, arguments) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
        let number = arguments.parse::<i64>();
        let mut operands: Vec<Operand> =
            results.split_whitespace().map(|word| self.operand(word, Role::Def)).collect();
        let result_count = operands.len();
        if number.is_err() {
            operands.extend(arguments.split_whitespace().map(|word| self.operand(word, Role::Use)));
        }
        match operation {
            "add" | "guarded" => operands[0] = operands[0].tied(1),
            "pair" | "unpair" => operands[1] = operands[1].pair_high(),
            _ => {}
        }
        let inst = match operation {
            "phi" => {
                let args = operands[1..].iter().map(|arg| arg.vreg).collect();
                return self.function.blocks[block].phis.push(Phi { result: operands[0].vreg, args });
            }
            "const" => {
                let payload = Payload { immediate: number.unwrap(), ..Payload::default() };
                Inst::new(CONSTANT, operands).with_flags(InstFlags::REMAT).with_payload(payload)
            }
            "crowd" => {
                let temporary = |_| Operand::write_early(self.function.new_vreg(RegClass::General, 4));
                Inst::new(WORK, (0..number.unwrap()).map(temporary))
            }
            "parallel" => {
                let moves =
                    (0..result_count).flat_map(|index| [operands[index], operands[result_count + index]]);
                Inst::new(Opcode::PARALLEL_COPY, moves)
            }
            "add" | "pure" => Inst::new(WORK, operands).with_flags(InstFlags::PURE),
            "guarded" => Inst::new(WORK, operands).with_flags(InstFlags::GUARDED),
            "call" => Inst::new(WORK, operands).with_flags(InstFlags::CALL).with_clobbers(CALLER_SAVED),
            _ => Inst::new(WORK, operands),
        };
        self.function.blocks[block].insts.push(inst);
    }
}

/// How many instructions with one of these opcodes the function has.
pub(super) fn count(function: &Function, opcodes: &[Opcode]) -> usize {
    function
        .blocks
        .values()
        .flat_map(|data| &data.insts)
        .filter(|inst| opcodes.contains(&inst.opcode))
        .count()
}

/// How often they run.
pub(super) fn runs(function: &Function, opcodes: &[Opcode]) -> f32 {
    let in_block = |insts: &[Inst]| insts.iter().filter(|inst| opcodes.contains(&inst.opcode)).count() as f32;
    function.blocks.values().map(|data| in_block(&data.insts) * data.frequency).sum()
}

pub(super) const MOVES: &[Opcode] = &[Opcode::COPY, Opcode::SWAP];
