//! The operations that the ST231's selector takes: none of the optional ones.

use super::intrinsics;
use crate::machine::Operations;

pub(super) const OPERATIONS: Operations = Operations {
    is_legal: |_, _, _| false,
    cost: |_, _, _| 1.0,
    latency: |_| 1.0,
    of_library: |_, _, _| None,
    native: |_, _, _| None,
    takes_predication: true,
    intrinsics: intrinsics::TABLE,
};
