//! The machine IR: what instruction selection produces, on every target.
//!
//! A [`Function`] is a control-flow graph of [`Inst`]s. An instruction is an opcode that only its target
//! understands, a small payload, and [`Operand`]s, which say all that the register allocator needs to
//! know. A few opcodes, such as copies and spills, are the same on every target.
//!
//! Before allocation the function is in strict SSA form, and these rules hold:
//!
//! - Every block is reachable and ends in one terminator, which names its targets by their index among
//!   the block's successors. The entry block has no predecessor and starts with [`Opcode::ENTRY`].
//! - No two edges join the same blocks, and the arguments of a φ are parallel to the predecessors.
//! - A terminator defines only temporaries.
//! - A block whose address is taken has at most one predecessor, so its edge never has to be split.
//!
//! Allocation removes the φs, gives each operand a [`Place`], and adds copies, swaps, spills, reloads,
//! frame slots and blocks that hold the code of an edge.

pub(crate) mod collections;
mod function;
mod inst;
pub(crate) mod liveness;
mod machine;
mod operand;
mod print;
mod register;

pub(crate) use function::{BlockData, Function, Phi, Slot, SlotData, VRegData, VRegs};
pub(crate) use inst::{Anchor, Inst, InstFlags, Opcode, Payload};
pub(crate) use machine::{EdgeCosts, Machine, SpillCosts, Subset};
pub(crate) use operand::{Constraint, Operand, Place, Role, VReg};
pub(crate) use psicc_middle::ir::{Block, Loc};
pub(crate) use register::{PReg, RegClass, RegSet};
