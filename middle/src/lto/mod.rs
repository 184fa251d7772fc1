//! Link-time optimisation by summaries, after Johnson, Amini and Li, "ThinLTO: scalable and incremental LTO" (2017).
//!
//! 1. A compilation stops [before the link](crate::pipeline::before_link) and [stores](stored) its module, together
//!    with a [summary] of what each definition refers to.
//! 2. The link reads the summaries alone. With the linker's [`Resolution`] it makes a [plan] for the whole program:
//!    what is dead, what no other unit needs, what is never written, and which bodies each unit [imports].
//! 3. Each unit is then read back, changed as its [`Orders`] say, and finished like any other module. Units need
//!    nothing of each other but the stored bodies, so they run in parallel and only a few are in memory at once.
//!
//! Nothing here knows of files or linkers. That is the driver's part.

mod excerpt;
mod facts;
mod imports;
mod orders;
mod plan;
mod stored;
mod summary;

pub use orders::{Excerpts, Orders};
pub use plan::{Plan, Resolution, Unit, Winner, is_routine};
pub use stored::{Flaw, Reader, Stored, digest, migrate};
pub use summary::{Origin, Summary, internalize, is_storable};
