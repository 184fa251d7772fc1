//! Rules for calls to the C library's string functions, whose meaning the standard fixes.

use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{Access, Bulk, CallFlags, Inst, IntCond, Type, Value};

/// The most bytes that are compared for equality in line.
const MAX_COMPARED: i64 = 32;
/// How far from the end of its block the test of a call's result is looked for.
const LOOK_AHEAD: usize = 16;

impl<'a> Simplifier<'a> {
    pub(super) fn library_call(&mut self, call: Value) -> Option<Value> {
        let Call(_, flags) = self.f[call].op else { return None };
        let symbol = self.f.callee(call).filter(|_| flags.contains(CallFlags::LIBRARY))?;
        let (ty, args, pointer) = (self.f.ty(call), self.f[call].args.clone(), self.f.pointer);
        if let ("pow" | "powf", &[_, base, power]) = (self.context.symbols[symbol].name.as_str(), &args[..]) {
            let is_square = ty.is_float() && self.f.ty(base) == ty && self.as_number(power) == Some(2.0);
            return is_square.then(|| self.binary(FMul, base, base));
        }
        // Without a prototype, a call may pass anything.
        if !ty.is_int() || args.iter().any(|&arg| self.f.ty(arg) != pointer) {
            return None;
        }
        Some(match (self.context.symbols[symbol].name.as_str(), &args[1..]) {
            ("strlen", &[text]) => match self.constant_string(text) {
                Some(known) => self.int(ty, known.len() as i64),
                None => self.is_only_tested(call).then(|| self.first_byte(ty, text))?,
            },
            ("strcmp", &[a, b]) => match (self.constant_string(a), self.constant_string(b)) {
                (Some(a), Some(b)) => self.int(ty, a.cmp(b) as i64),
                (_, Some([])) => self.first_byte(ty, a),
                _ => return None,
            },
            ("strcpy", &[to, text]) if ty == pointer => {
                let length = self.int(pointer, self.constant_string(text)?.len() as i64 + 1);
                self.build(Inst::new(MemCopy(Bulk::default()), Type::Void, &[to, text, length]));
                to
            }
            ("strncmp", &[a, b, length]) if ty == Type::I32 => {
                self.compare_memory(a, b, self.f.as_const(length).filter(|length| (0..=1).contains(length))?)?
            }
            ("memcmp", &[a, b, length]) if ty == Type::I32 => match self.f.as_const(length)? {
                length @ 1..=MAX_COMPARED
                    if self.context.machine.tuning.allows_misalignment && self.is_only_tested(call) =>
                {
                    self.differ_in_memory(a, b, length as i32)
                }
                length => self.compare_memory(a, b, length)?,
            },
            _ => return None,
        })
    }

    /// Whether all that matters of a result is whether it is zero.
    fn is_only_tested(&self, result: Value) -> bool {
        let later = self.f[self.block].insts.iter().rev().take(LOOK_AHEAD);
        let mut users = later.map(|&user| &self.f[user]).filter(|user| user.args.contains(&result));
        self.is_single_use(result)
            && users.any(|user| {
                matches!(user.op, ICmp(cond) if cond.is_equality())
                    && self.f.as_const(user.args[1]) == Some(0)
            })
    }

    fn first_byte(&mut self, ty: Type, text: Value) -> Value {
        let byte = self.build(Inst::new(Load(Access::default()), Type::I8, &[text]));
        self.convert(ZExt, ty, byte)
    }

    /// One if the ranges differ, and zero if not. The last word may overlap the one before.
    fn differ_in_memory(&mut self, a: Value, b: Value, length: i32) -> Value {
        let width = 1 << length.ilog2().min(3);
        let ty = Type::int_of_bytes(width as u64).expect("a small power of two");
        let mut differences = self.int(ty, 0);
        for start in (0..length).step_by(width as usize) {
            let access = Access { offset: start.min(length - width), ..Access::default() };
            let [a, b] = [a, b].map(|address| self.build(Inst::new(Load(access), ty, &[address])));
            let difference = self.binary(Xor, a, b);
            differences = self.binary(Or, differences, difference);
        }
        let differ = self.icmp_imm(IntCond::Ne, differences, 0);
        self.convert(ZExt, Type::I32, differ)
    }

    /// The characters at a constant address, up to the null.
    fn constant_string(&self, address: Value) -> Option<&'a [u8]> {
        self.constant_data(address).and_then(|(data, offset)| data.string_at(offset))
    }

    /// Bytes compare as big-endian numbers do.
    fn compare_memory(&mut self, a: Value, b: Value, length: i64) -> Option<Value> {
        if length == 0 {
            return Some(self.int(Type::I32, 0));
        }
        let ty = Type::int_of_bytes(length as u64)
            .filter(|_| length == 1 || self.context.machine.tuning.allows_misalignment)?;
        let [a, b] = [a, b].map(|address| {
            let bytes = self.build(Inst::new(Load(Access::default()), ty, &[address]));
            if ty == Type::I8 { bytes } else { self.unary(ByteSwap, bytes) }
        });
        if ty < Type::I32 {
            let [a, b] = [a, b].map(|number| self.convert(ZExt, Type::I32, number));
            return Some(self.binary(Sub, a, b));
        }
        let [above, below] = [(a, b), (b, a)].map(|(left, right)| {
            let test = self.icmp(IntCond::Ugt, left, right);
            self.convert(ZExt, Type::I32, test)
        });
        Some(self.binary(Sub, above, below))
    }
}
