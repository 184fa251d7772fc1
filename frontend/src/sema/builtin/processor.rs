//! The builtins of x86-64: single instructions, and asking what the processor can do.

use psicc_middle::ir::Target;

use super::Invocation;
use crate::sema::*;

#[derive(Clone, Copy)]
pub(super) enum ProcessorBuiltin {
    /// Assembly that no access to memory may be moved across.
    Barrier(&'static str),
    ReadClock,
    ThreadPointer,
    /// Puts the registers that calls preserve on the stack, where a garbage collector finds them.
    SaveRegisters,
    Init,
    Supports,
    Is,
}

/// In the order of their bits in libgcc's `__cpu_model`.
const FEATURES: &str =
    "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop fma avx512f bmi
    bmi2 aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf avx512vbmi avx512ifma avx5124vnniw
    avx5124fmaps avx512vpopcntdq avx512vbmi2";
/// In the order of their bits in its `__cpu_features2`.
const LATER_FEATURES: &str = "gfni vpclmulqdq avx512vnni avx512bitalg avx512bf16 avx512vp2intersect";
/// The words of `__cpu_model`.
const VENDOR_WORD: i128 = 0;
const FEATURE_WORD: i128 = 3;

impl ProcessorBuiltin {
    pub(super) fn named(name: &str) -> Option<ProcessorBuiltin> {
        use ProcessorBuiltin::*;
        Some(match name {
            "ia32_pause" => Barrier("pause"),
            "ia32_lfence" => Barrier("lfence"),
            "ia32_mfence" => Barrier("mfence"),
            "ia32_sfence" => Barrier("sfence"),
            "ia32_rdtsc" => ReadClock,
            "debugtrap" => Barrier("int3"),
            "thread_pointer" => ThreadPointer,
            "unwind_init" => SaveRegisters,
            "cpu_init" => Init,
            "cpu_supports" => Supports,
            "cpu_is" => Is,
            _ => return None,
        })
    }
}

fn volatile_asm(template: &str, clobbers: &str) -> Asm {
    let clobbers = clobbers.split_whitespace().map(String::from).collect();
    Asm { template: template.into(), extended: true, volatile: true, clobbers, ..Asm::default() }
}

impl Sema<'_> {
    pub(super) fn processor_builtin(
        &mut self,
        builtin: ProcessorBuiltin,
        call: Invocation,
    ) -> Option<ExprId> {
        let span = call.span;
        if self.options.target != Target::X86_64 || !self.is_in_function() {
            return Some(self.invalid(span, "this builtin can be used only in a function for x86-64"));
        }
        Some(match builtin {
            ProcessorBuiltin::Barrier(text) => {
                self.exactly(call).map(|[]| self.assembly(text, "memory", None, span))?
            }
            ProcessorBuiltin::ReadClock => {
                let text = "rdtsc; shlq $32, %%rdx; orq %%rdx, %%rax";
                self.exactly(call)
                    .map(|[]| self.assembly(text, "rdx", Some(Type::integer(IntKind::ULongLong)), span))?
            }
            ProcessorBuiltin::ThreadPointer => {
                let pointer = self.unit.types.pointer_to(Type::VOID);
                self.exactly(call).map(|[]| self.assembly("movq %%fs:0, %%rax", "", Some(pointer), span))?
            }
            ProcessorBuiltin::SaveRegisters => {
                let [] = self.exactly(call)?;
                // The frame's address makes `rbp` the frame pointer, and so saves that too.
                let (level, pointer) = (self.zero(Type::INT, span), self.unit.types.pointer_to(Type::VOID));
                let expr = self.add_builtin(Builtin::FrameAddress, &[level], pointer, span);
                let mut asm = volatile_asm("", "rbx r12 r13 r14 r15 memory");
                asm.inputs.push(AsmOperand { constraint: "r".into(), expr });
                self.asm_expression(asm, None, span)
            }
            ProcessorBuiltin::Init => {
                let [] = self.exactly(call)?;
                let init = self.names.intern("__builtin___cpu_indicator_init");
                let init = self.library_builtin(init, span)?;
                self.call(init, &mut [], span)
            }
            ProcessorBuiltin::Supports => {
                let name = self.exactly(call).and_then(|[name]| self.literal_text(name))?;
                let position = |list: &str| list.split_ascii_whitespace().position(|known| known == name);
                let (word, bit) = match (position(FEATURES), position(LATER_FEATURES)) {
                    (Some(bit), _) => (self.libgcc_word("__cpu_model", FEATURE_WORD, span), bit),
                    (_, Some(bit)) => (self.libgcc_word("__cpu_features2", 0, span), bit),
                    _ => return Some(self.invalid(span, format!("the feature '{name}' is not supported"))),
                };
                let mask = self.integer(1 << bit, Type::UNSIGNED, span);
                let masked = self.add_binary(BinaryOp::And, word, mask, span);
                self.add_compare(CompareOp::Equal, masked, mask, span)
            }
            ProcessorBuiltin::Is => {
                let name = self.exactly(call).and_then(|[name]| self.literal_text(name))?;
                let Some(index) = ["intel", "amd"].into_iter().position(|known| known == name) else {
                    return Some(self.invalid(span, "only \"intel\" and \"amd\" are supported here"));
                };
                let vendor = self.libgcc_word("__cpu_model", VENDOR_WORD, span);
                let wanted = self.integer(index as i128 + 1, Type::UNSIGNED, span);
                self.add_compare(CompareOp::Equal, vendor, wanted, span)
            }
        })
    }

    /// `({ asm volatile (template : "=a"(output) :: clobbers); output; })`
    fn assembly(&mut self, template: &str, clobbers: &str, result: Option<Type>, span: Span) -> ExprId {
        let output = result.map(|ty| {
            let variable = self.add_symbol(None, span, ty, Storage::Automatic);
            self.symbol_place(variable, span)
        });
        let mut asm = volatile_asm(template, clobbers);
        asm.outputs.extend(output.map(|expr| AsmOperand { constraint: "=a".into(), expr }));
        self.asm_expression(asm, output, span)
    }

    fn asm_expression(&mut self, asm: Asm, output: Option<ExprId>, span: Span) -> ExprId {
        let asm = self.unit.asms.push(asm);
        let statement = self.unit.stmts.push(Stmt { kind: StmtKind::Asm(asm), span });
        let list = StmtList::from_slice(&[statement], &mut self.unit.stmt_lists);
        let body = self.unit.stmts.push(Stmt { kind: StmtKind::Block(list), span });
        let result = output.map(|output| self.value(output));
        self.add(ExprKind::Statements { body, result }, result.map_or(Type::VOID, |it| self.ty(it)), span)
    }

    /// A word of one of the tables that libgcc fills before `main`.
    fn libgcc_word(&mut self, table: &str, index: i128, span: Span) -> ExprId {
        let (name, ty) =
            (self.names.intern(table), self.unit.types.array_of(Type::UNSIGNED, ArrayLength::Unknown));
        let id = self.linked_symbol(name).unwrap_or_else(|| self.add_implicit_symbol(name, Span::NONE, ty));
        let (table, index) =
            (self.leaf(ExprKind::Symbol(id), ty, span), self.integer(index, Type::INT, span));
        let word = self.subscript(table, index, span);
        self.value(word)
    }
}
