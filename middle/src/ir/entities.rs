//! The index types of the IR. Each is a `u32` into one table of a function or a module.

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident = $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
    )*};
}
pub(crate) use entities;

entities! {
    /// An instruction, and the value that it defines.
    Value = "v";
    /// A basic block.
    Block = "b";
    /// An object in the function's frame.
    Slot = "slot";
    /// A block whose address is taken. Unlike a [`Block`], it keeps its number for life.
    Label = "label";
    /// The signature of a call.
    SignatureId = "sig";
    /// The cases of a `switch`.
    SwitchId = "table";
    /// A piece of inline assembly.
    AsmId = "asm";
    /// Constant bytes.
    WideId = "wide";
    /// A function or an object that the linker knows.
    Symbol = "sym";
}

impl Block {
    /// Where every function starts.
    pub const ENTRY: Block = Block(0);
}

/// Where in the source an instruction came from: a [`Point`](crate::debug::Point) if its function has debug
/// information, and otherwise a row of the module's [`Positions`](super::Positions). Passes only copy it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Loc(pub u32);

impl Loc {
    pub const NONE: Loc = Loc(0);
    const DISPLACED: u32 = 1 << 31;

    /// For an instruction that has left its place, so that it runs when its statement does not.
    pub fn displaced(self) -> Loc {
        if self == Loc::NONE { self } else { Loc(self.0 | Self::DISPLACED) }
    }

    pub(crate) fn is_displaced(self) -> bool {
        self.0 & Self::DISPLACED != 0
    }

    /// The number of its point, counted from 1.
    pub fn number(self) -> u32 {
        self.0 & !Self::DISPLACED
    }
}
