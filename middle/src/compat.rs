//! What earlier releases exported under other names or in other shapes.

use crate::diagnostics::{Diagnostic, Kind};
use crate::ir::{Function, Intrinsic, Module, Symbols, Target, Type};
use crate::pipeline::{self, Inspection, Options};

/// As [`pipeline::run`], but gives the errors and warnings as text.
pub fn optimize(module: &mut Module, options: &Options) -> Vec<String> {
    pipeline::run(module, options);
    let text = |Diagnostic { kind, message, .. }| match kind {
        Kind::Error => Some(message),
        Kind::Warning(name) => Some(format!("{message} [-W{name}]")),
        Kind::Remark(_) | Kind::Missed(_) => None,
    };
    options.inspection.diagnostics.take().into_iter().filter_map(text).collect()
}

impl Inspection {
    /// Dumps, shows and verifies, as far as asked, the tidy function that `pass` has left.
    pub fn after(&self, pass: &str, f: &Function, symbols: &Symbols) {
        let target = Target::ALL.into_iter().find(|target| target.pointer() == f.pointer).unwrap_or_default();
        self.inspect(pass, f, symbols, target.machine());
    }
}

impl Type {
    /// The scalars, and the vectors of 128 bits.
    pub const ALL: [Type; 15] = [
        Type::Void,
        Type::Pred,
        Type::I8,
        Type::I16,
        Type::I32,
        Type::I64,
        Type::F32,
        Type::F64,
        Type::F80,
        Type::I8x16,
        Type::I16x8,
        Type::I32x4,
        Type::I64x2,
        Type::F32x4,
        Type::F64x2,
    ];
}

/// What `ir::Mnemonic` could do.
impl Intrinsic {
    /// The intrinsic of this name, on whichever machine has one.
    pub fn new(name: &str) -> Option<Intrinsic> {
        Target::ALL.into_iter().find_map(|target| target.machine().intrinsic(name))
    }

    pub fn as_str(&self) -> &str {
        self.name
    }
}
