//! What the source declares: files, types, scopes and variables.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::ir::{Symbol, entities};

entities! {
    /// A source file. The first is the unit's own.
    File = "file";
    TypeId = "type";
    /// A variable or a parameter.
    Declaration = "declaration";
    /// A function's body or a block in it, as written.
    Lexical = "lexical";
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unit {
    /// What relative paths start from.
    pub directory: String,
    pub files: PrimaryMap<File, String>,
    pub types: PrimaryMap<TypeId, Type>,
    pub declarations: PrimaryMap<Declaration, DeclarationData>,
    pub lexicals: PrimaryMap<Lexical, LexicalData>,
    /// The variables outside all functions.
    pub globals: Vec<Declaration>,
    /// Empty unless they were asked for, and once units have been merged.
    pub macros: Vec<Macro>,
}

/// Lines and columns count from 1.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Position {
    pub file: File,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LexicalData {
    /// Present for a function's outermost scope.
    pub function: Option<Box<Subprogram>>,
    pub declarations: Vec<Declaration>,
    pub children: Vec<Lexical>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subprogram {
    pub name: String,
    pub position: Option<Position>,
    /// Its parameters are declarations, and are not listed here.
    pub signature: Signature,
    pub is_external: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeclarationData {
    /// `None` for what the compiler made up, and for a parameter without a name.
    pub name: Option<String>,
    pub position: Option<Position>,
    pub ty: Option<TypeId>,
    pub storage: Storage,
    /// The bytes of a small constant, for when the object itself is left out.
    pub constant: Option<Vec<u8>>,
    pub alignment: Alignment,
}

/// In bytes, where the source asks for one. A debugger works out the others by itself.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Alignment(pub Option<u32>);

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Storage {
    Parameter,
    Local,
    /// A local whose parts hold its address: an array of variable length.
    Indirect,
    /// It has no symbol if nothing refers to it.
    Static {
        symbol: Option<Symbol>,
        is_external: bool,
    },
    /// It is no variable, but names a place in the code.
    Label,
    /// Another unit defines it.
    Elsewhere,
}

/// A step in the history of the macros. Line zero is before the unit starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Macro {
    /// With the text that follows `#define`.
    Define {
        line: u32,
        text: String,
    },
    Undefine {
        line: u32,
        name: String,
    },
    Enter {
        line: u32,
        file: File,
    },
    Leave,
}

/// Wherever a type is optional, `None` is `void`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Type {
    Base {
        name: String,
        size: u64,
        encoding: Encoding,
    },
    Pointer(Option<TypeId>),
    Qualified(Qualifier, Option<TypeId>),
    Typedef {
        name: String,
        position: Option<Position>,
        ty: Option<TypeId>,
        alignment: Alignment,
    },
    Array {
        element: Option<TypeId>,
        length: Length,
        is_vector: bool,
    },
    Function(Signature),
    /// A struct or a union. One that is only declared has no size.
    Record {
        name: Option<String>,
        position: Option<Position>,
        is_union: bool,
        size: Option<u64>,
        members: Vec<Member>,
        alignment: Alignment,
    },
    /// Likewise.
    Enumeration {
        name: Option<String>,
        position: Option<Position>,
        size: Option<u64>,
        underlying: Option<TypeId>,
        enumerators: Vec<(String, i128)>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Encoding {
    Boolean,
    Signed,
    Unsigned,
    SignedCharacter,
    UnsignedCharacter,
    Float,
    ComplexFloat,
    ComplexInteger,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Qualifier {
    Const,
    Volatile,
    Restrict,
    Atomic,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Length {
    Fixed(u64),
    /// The variable that holds it.
    Variable(Declaration),
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signature {
    pub result: Option<TypeId>,
    pub parameters: Vec<Option<TypeId>>,
    pub is_variadic: bool,
    pub is_prototyped: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub name: Option<String>,
    pub ty: Option<TypeId>,
    /// In bytes.
    pub offset: u64,
    /// For a bit-field: its lowest bit, counted from `offset`, and its width.
    pub bits: Option<(u8, u8)>,
    pub alignment: Alignment,
}
