//! Optimisation across the functions of a module.
//!
//! All of it rests on the [`Census`](crate::analysis::Census), which tells who refers to each symbol and how. The
//! context takes a new one whenever the bodies have changed.

mod arguments;
pub(crate) mod attributes;
mod forbidden;
mod fortify;
pub(crate) mod inline;
mod inline_only;
mod object_size;
pub(crate) mod statics;
mod tables;

pub(crate) use arguments::prune_parameters;
pub(crate) use attributes::infer_call_flags;
pub(crate) use forbidden::check_calls;
pub(crate) use fortify::resolve_object_sizes;
pub(crate) use inline_only::drop_inline_only_bodies;
pub(crate) use statics::freeze_unwritten_statics;
pub(crate) use tables::tabulate_switches;
