//! Optimisation across the functions of a module.
//!
//! All of it rests on the [`Census`](crate::analysis::Census), which tells who refers to each symbol and how. The
//! context takes a new one whenever the bodies have changed.

mod arguments;
pub(crate) mod attributes;
mod conventions;
mod devirtualize;
mod forbidden;
mod fortify;
mod identical;
pub(crate) mod inline;
mod inline_only;
mod mod_ref;
mod object_size;
mod output;
mod ranges;
mod split_arguments;
pub(crate) mod statics;
mod tables;
mod vector_variants;

pub(crate) use arguments::prune_parameters;
pub(crate) use attributes::infer_call_flags;
pub(crate) use conventions::choose_conventions;
pub(crate) use devirtualize::devirtualize;
pub(crate) use forbidden::check_calls;
pub(crate) use fortify::resolve_object_sizes;
pub(crate) use identical::fold_identical;
pub(crate) use inline_only::drop_inline_only_bodies;
pub(crate) use mod_ref::find_footprints;
pub(crate) use output::simplify_output;
pub(crate) use ranges::propagate_ranges;
pub(crate) use split_arguments::split_arguments;
pub(crate) use statics::freeze_unwritten_statics;
pub(crate) use tables::tabulate_switches;
pub(crate) use vector_variants::declare_vector_variants;
