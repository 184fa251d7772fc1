//! Rules for calls to the C library's string functions, whose meaning the standard fixes.

use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{Access, Bulk, CallFlags, Inst, IntCond, Type, Value};

impl<'a> Simplifier<'a> {
    pub(super) fn library_call(&mut self, call: Value) -> Option<Value> {
        let Call(_, flags) = self.f[call].op else { return None };
        let symbol = self.f.callee(call).filter(|_| flags.contains(CallFlags::LIBRARY))?;
        let (ty, args, pointer) = (self.f.ty(call), self.f[call].args.clone(), self.f.pointer);
        // Without a prototype, a call may pass anything.
        if !ty.is_int() || args.iter().any(|&arg| self.f.ty(arg) != pointer) {
            return None;
        }
        Some(match (self.symbols[symbol].name.as_str(), &args[1..]) {
            ("strlen", &[text]) => self.int(ty, self.constant_string(text)?.len() as i64),
            ("strcmp", &[a, b]) => {
                self.int(ty, self.constant_string(a)?.cmp(self.constant_string(b)?) as i64)
            }
            ("strcpy", &[to, text]) if ty == pointer => {
                let length = self.int(pointer, self.constant_string(text)?.len() as i64 + 1);
                self.build(Inst::new(MemCopy(Bulk::default()), Type::Void, &[to, text, length]));
                to
            }
            ("memcmp", &[a, b, length]) if ty == Type::I32 => {
                self.compare_memory(a, b, self.f.as_const(length)?)?
            }
            _ => return None,
        })
    }

    /// The characters at a constant address, up to the null.
    fn constant_string(&self, address: Value) -> Option<&'a [u8]> {
        let (data, offset) = self.constant_data(address).filter(|(data, _)| data.relocations.is_empty())?;
        let bytes = data.bytes.get(usize::try_from(offset).ok()?..)?;
        match bytes.iter().position(|&byte| byte == 0) {
            Some(end) => Some(&bytes[..end]),
            None => ((data.bytes.len() as u64) < data.size).then_some(bytes),
        }
    }

    /// Bytes compare as big-endian numbers do.
    fn compare_memory(&mut self, a: Value, b: Value, length: i64) -> Option<Value> {
        if length == 0 {
            return Some(self.int(Type::I32, 0));
        }
        let ty =
            Type::int_of_bytes(length as u64).filter(|_| length == 1 || self.target.allows_misalignment())?;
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
