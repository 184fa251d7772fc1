//! What a function's attributes ask of its calls. Only warnings depend on it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormatStyle {
    Printf,
    Scanf,
    Strftime,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FormatCheck {
    pub(crate) style: FormatStyle,
    /// The index of the format among the arguments.
    pub(crate) format: usize,
    /// The index of the first value; `None` if they come in a `va_list`.
    pub(crate) first: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum CallCheck {
    Format(FormatCheck),
    /// The result is a format that takes the same values as the argument with this index.
    FormatArgument(usize),
    /// A bit for each of the first 64 arguments that must not be null.
    Nonnull(u64),
    /// How many arguments follow the null pointer that ends the list.
    Sentinel(usize),
    /// The indices of a pointer, and of the number of elements that the function accesses there.
    Access {
        pointer: usize,
        count: usize,
        writes: bool,
    },
    /// The function neither reads nor writes through the pointer with this index.
    Untouched(usize),
    /// This function releases what the function returns.
    ReleasedBy(super::SymbolId),
    /// It releases the argument with this index.
    Releases(usize),
    /// A bit for each parameter that is `restrict` and may be written through.
    Restrict(u64),
    /// A parameter was first declared as an array.
    Array {
        pointer: usize,
        length: crate::types::ArrayLength,
    },
    /// It was first declared through a typedef, which does not keep how its parameters were written.
    HiddenBounds,
    /// Its bound says that so many bytes are accessed.
    Extent {
        pointer: usize,
        size: u64,
        writes: bool,
    },
}
