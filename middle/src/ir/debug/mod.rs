//! The data of debug information, which a module and its functions hold, and the upkeep that the IR's own
//! edits need. [`crate::debug`] explains the whole.

mod body;
mod memory;
mod references;
mod salvage;
mod unit;

pub use body::{
    Binding, BindingData, Body, Part, PartData, Point, PointKind, Scope, ScopeData, Source, State,
};
pub(crate) use references::Reference;
pub use salvage::Step;
pub use unit::{
    Alignment, Declaration, DeclarationData, Encoding, File, Length, Lexical, LexicalData, Macro, Member,
    Position, Qualifier, Signature, Storage, Subprogram, Type, TypeId, Unit,
};
