//! The one trait behind which a target sits, and what every stage may know of its surroundings.

mod error;

use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::ir::{self, Loc, Module, Positions, SourceLocation, Symbols};
use psicc_middle::view::View;

pub use self::error::Error;
use crate::debug::Origins;
use crate::emit::{CompiledFunction, Format};
use crate::options::FunctionOptions;
use crate::{Options, mir};

/// For some functions of the module, the only registers that a call of them destroys.
pub(crate) type Clobbers = cranelift_entity::SecondaryMap<ir::Symbol, Option<mir::RegSet>>;

/// What stays the same while one function is compiled.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub symbols: &'a Symbols,
    pub positions: &'a Positions,
    pub options: &'a FunctionOptions<'a>,
    pub function: &'a ir::Function,
    pub clobbers: &'a Clobbers,
    /// The function's body has to be text. If not, it is bytes unless only an assembler can make them.
    pub wants_text: bool,
    /// Present in the extra run that only fills the page of `-fview`.
    pub view: Option<&'a View>,
}

impl Context<'_> {
    /// Where the IR's instruction at `loc` came from, or failing that where the function is defined.
    pub(crate) fn locate(&self, loc: Loc) -> Option<SourceLocation> {
        self.positions.locate(self.function, loc)
    }

    pub(crate) fn name(&self) -> &str {
        &self.symbols[self.function.symbol].name
    }

    /// Warns about the function as a whole, under this `-W` name.
    pub(crate) fn warn(&self, name: &'static str, message: String) {
        let (location, function) = (self.locate(Loc::NONE), Some(self.name().into()));
        self.options.module.inspection.diagnostics.report(Diagnostic {
            location,
            function,
            kind: Kind::Warning(name),
            message,
        });
    }

    /// An error in the program, such as inline assembly whose constraints cannot be met.
    pub(crate) fn error(&self, loc: Loc, message: impl Into<String>) -> Error {
        let function = self.symbols[self.function.symbol].name.clone();
        Error { function, loc, message: message.into(), is_internal: false }
    }
}

/// A machine, as the stages that take a function from the IR to its bytes. They run in this order.
pub(crate) trait Target: mir::Machine {
    /// What selection leaves for the last stage besides the machine IR: constants, tables, frame facts.
    type Tables;

    fn format(&self) -> &Format;

    /// Whether it honours every [special attribute](FunctionOptions::special_attribute).
    fn has_special_attributes(&self) -> bool {
        false
    }

    /// Adds what the module's functions will share.
    fn prepare_module(&self, _module: &mut Module, _options: &Options) {}

    /// Rewrites the IR into what selection can take, and leaves it tidy. Switches are lowered after it.
    fn prepare(&self, _function: &mut ir::Function, _symbols: &Symbols, _options: &FunctionOptions) {}

    /// Chooses instructions.
    fn select(&self, context: &Context) -> Result<(mir::Function, Self::Tables), Error>;

    /// What one of the target's own instructions means, for a listing, if its opcode and payload do not say.
    fn explain(
        &self,
        _inst: &mir::Inst,
        _succs: &[mir::Block],
        _tables: &Self::Tables,
        _context: &Context,
    ) -> Option<String> {
        None
    }

    /// What selection made of the IR's values, if a debugger is to be told where variables are.
    fn origins(&self, _tables: &mut Self::Tables) -> Option<Origins> {
        None
    }

    /// Orders each block's instructions, while they are still in SSA form unless the function has left it.
    fn schedule(&self, _function: &mut mir::Function, _tables: &mut Self::Tables, _context: &Context) {}

    /// The registers that a call of the allocated function destroys, if its callers can make use of that.
    fn clobbers(&self, _function: &mir::Function, _context: &Context) -> Option<mir::RegSet> {
        None
    }

    /// Lays out the frame and the blocks of the allocated function, and encodes or prints it.
    fn finish(
        &self,
        function: mir::Function,
        tables: Self::Tables,
        context: &Context,
    ) -> Result<CompiledFunction, Error>;
}
