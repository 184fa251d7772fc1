//! The actions for declarations (C17 6.7 and 6.9).

mod attribute;
mod consistency;
mod declarator;
mod enumeration;
mod finish;
mod function;
mod initializer;
mod inner;
mod linkage;
mod literal;
mod object;
mod pragma;
mod record;
mod specifier;
mod stores;
mod syntax;
mod tag;
mod variable_record;

pub(crate) use attribute::{
    Adjustment, Attribute, AttributeArgument, AttributeKind, AttributeName, Attributes, Subject,
};
pub(super) use attribute::{Deprecation, Facts, Forms, flags_in};
pub(crate) use enumeration::OpenEnum;
pub(crate) use initializer::{Designator, Flattener, OpenInitializer};
pub(crate) use inner::Mark;
pub(super) use inner::Suspended;
pub(crate) use pragma::{PackAction, Pragmas};
pub(crate) use specifier::{BaseType, TypeWord, TypeWords};
pub(crate) use syntax::*;
pub(crate) use tag::{TagKind, TagUse};
