//! The functions that a machine's intrinsic headers promise. No header lists them: each is declared when it is first
//! named, and a call becomes its instructions in place.

use psicc_middle::ir::{Builder, FeatureSet, Value};

use crate::types::Type;

/// A header gives this name a meaning to say that the intrinsics may be used.
pub(crate) const INTRINSICS_MARK: &str = "__psicc_intrinsics";
/// What comes before an intrinsic's own name in the name of its symbol.
pub(crate) const INTRINSIC_PREFIX: &str = "psicc.function.";

/// The C type of a parameter or a result.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Passed {
    Scalar(Type),
    /// An `int` that has to be a constant.
    Immediate,
    Vector {
        element: Type,
        bytes: u32,
    },
    /// To `void`.
    Pointer {
        is_const: bool,
    },
}

/// Why a call cannot be compiled.
pub(crate) enum Obstacle {
    Lacks(FeatureSet),
    /// What is wrong with an argument.
    Argument(&'static str),
}

pub(crate) trait IntrinsicFunction: Sync {
    /// The result, and then the parameters.
    fn signature(&self) -> Vec<Passed>;

    /// Emits a call in a function with these features. An integer argument may be wider than its parameter.
    fn build(
        &self,
        b: &mut Builder,
        arguments: &[Value],
        features: FeatureSet,
    ) -> Result<Option<Value>, Obstacle>;
}
