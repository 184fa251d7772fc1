//! `__builtin_setjmp` and `__builtin_longjmp`: the machine's own code if it has some, or else the C library's.

use psicc_middle::ir::{self, CallFlags, FunctionFlags, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use crate::target::Primitive;
use crate::types::Type;

/// Room for the C library's `jmp_buf` on any target.
const JUMP_BUFFER_BYTES: u64 = 256;

impl Lowering<'_, '_> {
    pub(super) fn set_jump(&mut self, buffer: Value) -> Value {
        self.ir.func.flags |= FunctionFlags::NO_INLINE | FunctionFlags::REENTERED;
        let pointer = self.ir.pointer();
        if let Some(code) = self.primitive(Primitive::SetJump { has_shadow_stack: self.options.shadow_stack })
        {
            let frame = self.ir.emit(Op::FrameAddress, pointer, &[]);
            return self.ir.assembly(code, true, &[buffer, frame])[0];
        }
        // The builtin's five words are too few for a `jmp_buf`, so they point to one in the frame.
        let real_buffer = self.ir.new_slot(JUMP_BUFFER_BYTES, self.types.largest_alignment()).base;
        self.ir.write(Memory::at(buffer, pointer.bytes()), real_buffer);
        self.call_runtime(
            "setjmp",
            CallFlags::RETURNS_TWICE,
            Type::INT,
            &[(real_buffer.into(), Type::NULLPTR)],
        )
        .scalar()
    }

    pub(super) fn long_jump(&mut self, buffer: Value) {
        if let Some(code) =
            self.primitive(Primitive::LongJump { has_shadow_stack: self.options.shadow_stack })
        {
            self.ir.assembly(code, true, &[buffer]);
            return self.ir.stop();
        }
        let pointer = self.ir.pointer();
        let real_buffer = self.ir.read(pointer, Memory::at(buffer, pointer.bytes()));
        let arguments = [(real_buffer.into(), Type::NULLPTR), (self.constant(Type::INT, 1), Type::INT)];
        self.call_runtime("longjmp", CallFlags::NO_RETURN, Type::VOID, &arguments);
    }

    pub(super) fn primitive(&self, primitive: Primitive) -> Option<ir::Asm> {
        (self.platform.primitive)(primitive, self.options.target.machine().features_of(self.ir.func))
    }
}
