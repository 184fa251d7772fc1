//! The builtins about the stack and memory: variable arguments, frames, `alloca`, and the sizes of objects.

use super::Invocation;
use crate::sema::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MemoryBuiltin {
    VaStart {
        is_microsoft: bool,
    },
    VaEnd,
    VaCopy,
    VaArgPack(Builtin),
    Alloca,
    AllocaWithAlign,
    FrameAddress,
    ReturnAddress,
    SetJump,
    LongJump,
    Prefetch,
    ClearCache,
    ClearPadding,
    /// Gives its first argument, as a `void *`.
    Identity,
    ObjectSize {
        is_dynamic: bool,
    },
}

impl MemoryBuiltin {
    pub(super) fn named(name: &str) -> Option<MemoryBuiltin> {
        use MemoryBuiltin::*;
        Some(match name {
            "va_start" | "c23_va_start" | "sysv_va_start" => VaStart { is_microsoft: false },
            "ms_va_start" => VaStart { is_microsoft: true },
            "va_end" | "sysv_va_end" | "ms_va_end" => VaEnd,
            "va_copy" | "sysv_va_copy" | "ms_va_copy" => VaCopy,
            "va_arg_pack" => VaArgPack(Builtin::ForwardedArguments),
            "va_arg_pack_len" => VaArgPack(Builtin::ForwardedCount),
            "alloca" => Alloca,
            "alloca_with_align" | "alloca_with_align_and_max" => AllocaWithAlign,
            "clear_padding" => ClearPadding,
            "frame_address" => FrameAddress,
            "return_address" => ReturnAddress,
            "setjmp" => SetJump,
            "longjmp" => LongJump,
            "prefetch" => Prefetch,
            "__clear_cache" => ClearCache,
            "assume_aligned" | "extract_return_addr" | "frob_return_addr" => Identity,
            "object_size" => ObjectSize { is_dynamic: false },
            "dynamic_object_size" => ObjectSize { is_dynamic: true },
            _ => return None,
        })
    }
}

impl Invocation<'_, '_> {
    pub(super) fn memory_builtin(&mut self, builtin: MemoryBuiltin) -> Option<ExprId> {
        use MemoryBuiltin::*;
        let (span, void_pointer) = (self.span, self.typer.unit.types.pointer_to(Type::VOID));
        Some(match builtin {
            VaStart { is_microsoft } => self.va_start(is_microsoft)?,
            VaEnd
                if let [list] = *self.arguments
                    && self.is_microsoft_list(list) =>
            {
                let list = self.typer.value(list);
                self.typer.convert(list, Type::VOID)
            }
            VaCopy
                if let [to, from] = *self.arguments
                    && self.is_microsoft_list(to) =>
            {
                let copy = self.typer.assign(to, from);
                self.typer.convert(copy, Type::VOID)
            }
            VaEnd => {
                let list = self.exactly().and_then(|[list]| self.typer.va_list_address(list))?;
                self.typer.convert(list, Type::VOID)
            }
            VaCopy => {
                let [to, from] = self.exactly()?;
                let arguments = [self.typer.va_list_address(to)?, self.typer.va_list_address(from)?];
                self.typer.add_builtin(Builtin::VaCopy, &arguments, Type::VOID, span)
            }
            VaArgPack(builtin) => {
                let [] = self.exactly()?;
                if !self.current_signature().is_some_and(|signature| signature.variadic) {
                    return Some(
                        self.typer.invalid(span, "this builtin must be inside a function that has '...'"),
                    );
                }
                self.typer.unit.symbols[self.typer.enclosing.as_ref()?.symbol].flags |=
                    SymbolFlags::FORWARDS_ARGUMENTS;
                self.typer.add_builtin(builtin, &[], Type::INT, span)
            }
            Alloca => self.exactly().and_then(|[size]| self.lasting_alloca(size, span))?,
            AllocaWithAlign => {
                let ([size, bits], _) = self.at_least()?;
                let align = self.typer.requested_alignment(bits) / 8;
                self.alloca(size, align, span)?
            }
            FrameAddress | ReturnAddress => {
                let level =
                    self.exactly().and_then(|[level]| self.constant_argument(level, u16::MAX.into()))?;
                let builtin =
                    if builtin == FrameAddress { Builtin::FrameAddress } else { Builtin::ReturnAddress };
                self.typer.add_builtin(builtin, &[level], void_pointer, span)
            }
            SetJump => {
                let buffer = self.exactly().and_then(|[buffer]| self.any_pointer(buffer))?;
                self.typer.add_builtin(Builtin::SetJump, &[buffer], Type::INT, span)
            }
            LongJump => {
                let buffer = self.exactly().and_then(|[buffer, _]| self.any_pointer(buffer))?;
                self.typer.add_builtin(Builtin::LongJump, &[buffer], Type::VOID, span)
            }
            Prefetch => {
                let ([address], rest) = self.at_least()?;
                let mut option = |index: usize, default, largest| match rest.get(index) {
                    Some(&given) => self.constant_argument(given, largest),
                    None => Some(self.typer.integer(default, Type::INT, span)),
                };
                let (for_writing, locality) = (option(0, 0, 1)?, option(1, 3, 3)?);
                let address = self.any_pointer(address)?;
                self.typer.add_builtin(Builtin::Prefetch, &[address, for_writing, locality], Type::VOID, span)
            }
            // x86-64 keeps its caches coherent, and the ST231's simulator has none to flush.
            ClearCache => {
                let (range, nothing) = (self.exactly::<2>()?, self.typer.nothing(span));
                self.typer.after_effects_of(&range, nothing)
            }
            ClearPadding => {
                let [pointer] = self.exactly()?;
                let is_clearable = |types: &Types, ty| {
                    types.pointee(ty).is_some_and(|to| types.constant_size(to).is_some() && !to.is_const())
                };
                let pointer = self.typer.argument_where(
                    pointer,
                    "a pointer to a modifiable object of constant size",
                    is_clearable,
                )?;
                self.typer.add_builtin(Builtin::ClearPadding, &[pointer], Type::VOID, span)
            }
            Identity => {
                let ([pointer], rest) = self.at_least()?;
                let pointer = self.any_pointer(pointer)?;
                let pointer = self.typer.convert(pointer, void_pointer);
                self.typer.after_effects_of(rest, pointer)
            }
            ObjectSize { is_dynamic } => self.object_size(is_dynamic)?,
        })
    }

    fn object_size(&mut self, is_dynamic: bool) -> Option<ExprId> {
        let ([pointer, mode], span) = (self.exactly()?, self.span);
        let (pointer, mode) = (self.any_pointer(pointer)?, self.constant_argument(mode, 3)?);
        let bits = self.unit.integer_value(mode)?;
        let size = self.unit.bytes_after(pointer, bits & 1 == 1);
        if size.is_none()
            && self.options.optimize
            && self.is_in_function()
            && !self.is(pointer, ExprFlags::EFFECTS)
        {
            if bits == 1 && self.unit.unchanged_parameter(pointer).is_some() {
                self.typer.unit.symbols[self.typer.enclosing.as_ref()?.symbol].flags |=
                    SymbolFlags::MEASURES_MEMBERS;
            }
            let builtin = Builtin::ObjectSize(bits as u8 + 4 * u8::from(is_dynamic));
            return Some(self.typer.add_builtin(builtin, &[pointer], self.types().size_type(), span));
        }
        let unknown = if bits & 2 == 0 { -1 } else { 0 };
        Some(self.typer.integer(size.map_or(unknown, |size| size.max(0)), self.types().size_type(), span))
    }

    pub(super) fn any_pointer(&mut self, argument: ExprId) -> Option<ExprId> {
        let ty = self.typer.unit.types.pointer_to(Type::VOID.with(Qualifiers::CONST | Qualifiers::VOLATILE));
        self.typer.argument(argument, ty)
    }

    /// Memory that lives until the function returns.
    pub(super) fn lasting_alloca(&mut self, size: ExprId, span: Span) -> Option<ExprId> {
        if let Some(function) = &mut self.typer.enclosing {
            function.cleanups_before_alloca = self.typer.unit.cleanups.len();
        }
        self.alloca(size, 1, span)
    }

    fn alloca(&mut self, size: ExprId, align: u32, span: Span) -> Option<ExprId> {
        let size = self.typer.argument(size, self.types().size_type())?;
        let align = self.typer.integer(align.max(self.types().largest_alignment()).into(), Type::INT, span);
        let ty = self.typer.unit.types.pointer_to(Type::VOID);
        Some(self.typer.add_builtin(Builtin::Alloca, &[size, align], ty, span))
    }

    fn va_start(&mut self, is_microsoft: bool) -> Option<ExprId> {
        let ([list], rest) = self.at_least()?;
        if !self.current_signature().is_some_and(|signature| signature.variadic) {
            return Some(self.typer.invalid(self.span, "'va_start' is used in a function that has no '...'"));
        }
        if (self.current_signature()?.convention == psicc_middle::ir::Convention::Microsoft) != is_microsoft
            || self.is_microsoft_list(list) != is_microsoft
        {
            let message = "an 'ms_abi' function, and only such a one, needs '__builtin_ms_va_start' and its kind of list";
            return Some(self.typer.invalid(self.span, message));
        }
        if let Some(&named) = rest.first()
            && let ExprKind::Symbol(symbol) = self.kind(named)
            && !self.has_flag(symbol, SymbolFlags::NARROWED_PARAMETER)
            && self.enclosing.as_ref()?.last_parameter != Some(symbol)
        {
            self.typer.warn(
                Warning::Varargs,
                self.span(named),
                "the second argument of 'va_start' is not the last parameter",
            );
        }
        if let Some(&named) = rest.first()
            && let ExprKind::Symbol(symbol) = self.kind(named)
            && self.has_flag(symbol, SymbolFlags::REGISTER)
        {
            self.typer.warn(
                Warning::Varargs,
                self.span(named),
                "'va_start' is undefined for a 'register' parameter",
            );
        }
        let list = if is_microsoft {
            self.typer.address_of(list, self.span)
        } else {
            self.typer.va_list_address(list)?
        };
        Some(self.typer.add_builtin(Builtin::VaStart, &[list], Type::VOID, self.span))
    }
}

impl Typer<'_> {
    /// The address of a `va_list`, which where it is an array may have decayed already.
    pub(super) fn va_list_address(&mut self, list: ExprId) -> Option<ExprId> {
        if let Some(record) = self.types().element(self.unit.va_list) {
            return self.argument_where(list, "a 'va_list'", |types, ty| {
                types.pointee(ty).is_some_and(|pointee| types.compatible_unqualified(pointee, record))
            });
        }
        if !self.types().compatible_unqualified(self.ty(list), self.unit.va_list) || !self.is_lvalue(list) {
            self.invalid_operand(list, "this argument must be a 'va_list' variable, but has type");
            return None;
        }
        Some(self.address_as(list, self.unit.va_list, self.span(list)))
    }
}
