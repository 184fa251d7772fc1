//! The builtins that checking has left: the dispatch, and those that are an operation or two.

use psicc_middle::ir::{self, CallFlags, Op, Ordering, Value};

use super::atomic::ordering;
use super::function::Lowering;
use super::memory::Memory;
use super::padding::MOST_PARTS;
use super::value::Rvalue;
use crate::tree::{Builtin, Expr, ExprId};
use crate::types::Type;

impl Lowering<'_, '_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[ExprId], node: &Expr) -> Rvalue {
        let ty = node.ty;
        let value = match builtin {
            Builtin::VaArg => return self.va_arg(arguments[0], ty),
            Builtin::ForwardedCount if let Some(forwarded) = &self.forwarded => {
                return self.constant(ty, forwarded.len() as u128);
            }
            Builtin::ForwardedCount | Builtin::ForwardedArguments => {
                let what = "this use of '__builtin_va_arg_pack'";
                return self.unsupported(node.span, what, ty);
            }
            Builtin::ClearPadding => {
                let ty = self.types.pointee(self.unit.type_of(arguments[0])).expect("it is a pointer");
                let object = self.dereference(arguments[0], ty);
                if !self.clear_padding(object.memory, ty) {
                    let message = format!(
                        "this object passes the limit of {MOST_PARTS} members for clearing its padding"
                    );
                    self.diagnostics.error(node.span, message);
                }
                return Rvalue::Void;
            }
            Builtin::Alloca => {
                let size = self.scalar(arguments[0]);
                self.allocate_stack(size, self.constant_argument(arguments[1]) as u32)
            }
            Builtin::Expect => {
                let value = self.scalar(arguments[0]);
                self.discard(arguments[1]);
                value
            }
            // The optimiser answers it; see `opt::resolve`.
            Builtin::IsConstant => {
                let argument = self.scalar(arguments[0]);
                self.ir.emit(Op::IsConstant, ir::Type::I32, &[argument])
            }
            Builtin::LeadingZeros => self.count_bits(Op::Clz, arguments[0]),
            Builtin::TrailingZeros => self.count_bits(Op::Ctz, arguments[0]),
            Builtin::PopCount => self.count_bits(Op::Popcount, arguments[0]),
            Builtin::ByteSwap => match self.value(arguments[0]) {
                Rvalue::Pair(low, high) => {
                    return Rvalue::Pair(self.ir.unary(Op::ByteSwap, high), self.ir.unary(Op::ByteSwap, low));
                }
                value => self.ir.unary(Op::ByteSwap, value.scalar()),
            },
            Builtin::Overflow(op) => {
                let overflows = self.checked_arithmetic(op, arguments[0], arguments[1], arguments[2]);
                return self.truth_value(overflows, ty);
            }
            Builtin::FloatAbs => {
                let value = self.scalar(arguments[0]);
                self.float_abs(value)
            }
            Builtin::CopySign => {
                let (magnitude, sign) = (self.scalar(arguments[0]), self.scalar(arguments[1]));
                self.copy_sign(magnitude, sign)
            }
            Builtin::SignBit => {
                let value = self.scalar(arguments[0]);
                let is_negative = self.sign_bit(value);
                return self.truth_value(is_negative, ty);
            }
            Builtin::FrameAddress | Builtin::ReturnAddress => {
                return self.walk_frames(builtin, arguments[0], node);
            }
            Builtin::Enclose => self.enclose(self.unit.called_function(arguments[0]).expect("it is named")),
            Builtin::SetJump => {
                let buffer = self.scalar(arguments[0]);
                self.set_jump(buffer)
            }
            Builtin::ObjectSize(kind) => return self.object_size(arguments[0], kind, ty),
            Builtin::AtomicLoad(_)
            | Builtin::AtomicStore(_)
            | Builtin::AtomicExchange(_)
            | Builtin::AtomicCompareExchange(_)
            | Builtin::AtomicUpdate { .. } => return self.atomic_builtin(builtin, arguments, ty),
            Builtin::Shuffle => {
                let vectors = [self.value(arguments[0]), self.value(arguments[1])];
                let picks: Vec<u64> =
                    arguments[2..].iter().map(|&pick| self.constant_argument(pick)).collect();
                return self.shuffle(self.unit.type_of(arguments[0]), ty, vectors, &picks);
            }
            Builtin::ShuffleByMask => {
                let [a, b, mask] = [0, 1, 2].map(|index| self.value(arguments[index]));
                return self.shuffle_by_mask(ty, [a, b], (mask, self.unit.type_of(arguments[2])));
            }
            Builtin::ConvertVector => {
                let value = self.value(arguments[0]);
                return self.convert_vector(value, self.unit.type_of(arguments[0]), ty);
            }
            Builtin::Unreachable => {
                self.check_unreachable(node.span.first);
                self.ir.stop();
                return Rvalue::Void;
            }
            Builtin::VaStart
            | Builtin::VaCopy
            | Builtin::Trap
            | Builtin::Prefetch
            | Builtin::LongJump
            | Builtin::ThreadFence(_)
            | Builtin::SignalFence => {
                self.builtin_effect(builtin, arguments);
                return Rvalue::Void;
            }
        };
        value.into()
    }

    fn builtin_effect(&mut self, builtin: Builtin, arguments: &[ExprId]) {
        let operands: ir::Args = arguments.iter().map(|&argument| self.scalar(argument)).collect();
        let (op, operands) = match builtin {
            Builtin::VaStart => (Op::VaStart, &operands[..1]),
            Builtin::VaCopy => return self.va_copy(operands[0], operands[1]),

            Builtin::Trap => (Op::Trap, &[][..]),
            Builtin::Prefetch => {
                (Op::Prefetch(self.constant_argument(arguments[2]).min(3) as u8), &operands[..1])
            }
            Builtin::LongJump => return self.long_jump(operands[0]),
            Builtin::ThreadFence(order) => (Op::Fence(ordering(order)), &[][..]),
            _ => (Op::Fence(Ordering::Relaxed), &[][..]),
        };
        self.ir.emit(op, ir::Type::Void, operands);
        if op == Op::Trap {
            self.ir.stop();
        }
    }

    fn constant_argument(&self, argument: ExprId) -> u64 {
        self.unit.integer_value(argument).expect("checking has folded the argument") as u64
    }

    pub(super) fn allocate_stack(&mut self, size: Value, align: u32) -> Value {
        let align = align.max(self.types.largest_alignment());
        let pointer = self.ir.pointer();
        let address = self.ir.emit(Op::Alloca(align.trailing_zeros() as u8), pointer, &[size]);
        self.prepare_landings();
        address
    }

    fn count_bits(&mut self, op: Op, operand: ExprId) -> Value {
        let value = self.value(operand);
        self.check_counted(op, value, operand);
        let (count, held_in) = match value {
            Rvalue::Scalar(value) => {
                let ty = self.ir.ty(value).max(ir::Type::I32);
                let value = self.ir.resize(value, ty, false);
                (self.ir.unary(op, value), ty.bits())
            }
            _ => (self.ir.wide_count(op, value.wide()), 128),
        };
        let count = self.ir.resize(count, ir::Type::I32, false);
        let bits = self
            .types
            .integer_format(self.unit.type_of(operand))
            .map_or(held_in, |format| format.bits.into());
        if op == Op::Clz && bits < held_in {
            self.ir.binary_imm(Op::Sub, count, (held_in - bits).into())
        } else {
            count
        }
    }

    /// Follows the chain of frame pointers, in which each frame's return address lies next to its link.
    fn walk_frames(&mut self, builtin: Builtin, level: ExprId, node: &Expr) -> Rvalue {
        let (level, pointer) = (self.constant_argument(level), self.ir.pointer());
        if level > 0 && !self.platform.has_frame_chain || level > 1024 {
            return self.unsupported(node.span, "looking this far up the stack", node.ty);
        }
        if level == 0 && builtin == Builtin::ReturnAddress {
            return self.ir.emit(Op::ReturnAddress, pointer, &[]).into();
        }
        let link = |frame| Memory { volatile: true, ..Memory::at(frame, pointer.bytes()) };
        let mut frame = self.ir.emit(Op::FrameAddress, pointer, &[]);
        for _ in 0..level {
            frame = self.ir.read(pointer, link(frame));
        }
        match builtin {
            Builtin::ReturnAddress => {
                self.ir.read(pointer, link(frame).advanced(pointer.bytes().into())).into()
            }
            _ => frame.into(),
        }
    }

    /// Leaves the question to the optimiser, but for the member that the caller of a wrapper has named.
    fn object_size(&mut self, pointer: ExprId, kind: u8, ty: Type) -> Rvalue {
        let arguments =
            [(self.value(pointer), Type::NULLPTR), (self.constant(Type::INT, kind.into()), Type::INT)];
        let flags = CallFlags::NO_READ | CallFlags::NO_WRITE | CallFlags::LIBRARY;
        let parameter = self.unit.unchanged_parameter(pointer).filter(|_| kind & 3 == 1);
        match self.member_sizes.iter().find(|known| Some(known.0) == parameter) {
            Some(&(_, size)) => self.constant(ty, size.into()),
            None => self.call_runtime("__object_size", flags, ty, &arguments),
        }
    }
}
