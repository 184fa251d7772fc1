//! The IR: static single assignment with predication (ψ-SSA).
//!
//! An instruction defines at most one value, so one index, [`Value`], names both. Constants, addresses
//! known at link time and parameters *float*: they belong to no block, dominate every use, and are
//! interned, so equal constants are equal values. There are no use lists. A pass that replaces a value
//! leaves a forwarding note ([`Function::replace`]) and [`Function::tidy`] follows the notes in one sweep.
//!
//! Between passes a function is *tidy*:
//! - its blocks are all reachable and numbered in reverse post-order, and the entry has no predecessor;
//! - a block is φs, then ordinary instructions, then one terminator;
//! - no two edges join the same pair of blocks, and a φ's operands are parallel to the predecessors;
//! - no operand is a replaced or removed instruction.
//!
//! There are no aggregates and no pointer type. An address is an integer of the target's width, and what
//! it points into is told by the chain of `ptradd`s that leads to it.

mod attributes;
mod builder;
mod call;
mod cfg;
mod check;
mod condition;
mod constants;
mod dead_code;
pub(crate) mod debug;
mod entities;
pub(crate) mod eval;
mod function;
pub(crate) mod graph;
mod inst;
mod intrinsic;
mod knowledge;
mod memory;
mod module;
mod op;
mod positions;
mod types;
mod vectors;

pub use attributes::{
    Attributes, FeatureSet, Hardening, Instrumentation, Level, Library, PatchableEntry, ProfilerCall,
    StackProtector, SwitchSettings, Switches, Thunk, ZeroedRegisters,
};
pub use builder::Builder;
pub use call::{AllocationSize, Asm, AsmOperand, AsmPlace, CallFlags, Convention, Param, Passing, Signature};
pub use check::{Check, Hooks, Mark, Outcome, Probe, Sanitizers, Test};
pub use condition::{FloatCond, IntCond};
pub(crate) use constants::constant_size;
pub(crate) use entities::entities;
pub use entities::{AsmId, Block, Label, Loc, SignatureId, Slot, SwitchId, Symbol, Value, WideId};
pub(crate) use function::ScopeFamilies;
pub use function::{BlockData, Function, FunctionFlags, LoopHints, SlotData, SwitchTable};
pub use inst::{Args, Inst, InstFlags};
pub use intrinsic::{Intrinsic, Intrinsic as Mnemonic, IntrinsicData, Operand};
pub use knowledge::Knowledge;
pub(crate) use knowledge::{Base, Footprint, Ranges, Touch};
pub use memory::{Access, AddressSpace, AliasClass, AliasScope, AliasTag, Bulk, Ordering, RmwOp};
pub use module::{
    CallDiagnostic, Data, Definition, Linkage, Module, Relocation, RelocationTarget, Stage, SymbolData,
    SymbolKind, Symbols, TlsModel, TopLevel, Visibility,
};
pub use op::{Effects, Odds, Op, OpInfo, Shape};
pub use positions::{Positions, SourceLocation};
pub use types::{Target, Type};
