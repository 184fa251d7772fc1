//! The few functions of the C library that an interpreted program can call.

use super::{Interpreter, Stop, fault};
use crate::ir::Type;

impl Interpreter<'_> {
    pub(super) fn call_library(&mut self, name: &str, args: &[u64]) -> Result<u64, Stop> {
        let memory = &mut self.memory;
        match (name, args) {
            ("fma", &[a, b, c]) => {
                Ok(f64::from_bits(a).mul_add(f64::from_bits(b), f64::from_bits(c)).to_bits())
            }
            ("fmaf", &[a, b, c]) => {
                let [a, b, c] = [a, b, c].map(|bits| f32::from_bits(bits as u32));
                Ok(a.mul_add(b, c).to_bits().into())
            }
            ("abort", []) => fault("it called `abort`"),
            ("exit", &[status]) => Err(Stop::Exit(status as i32)),
            ("malloc", &[size]) => memory.allocate(size, 16),
            ("calloc", &[count, size]) => memory.allocate(count.saturating_mul(size), 16),
            ("free", [0]) => Ok(0),
            ("free", &[address]) => memory.free(address).map(|()| 0),
            ("memcpy" | "memmove", &[to, from, size]) => memory.copy(to, from, size).map(|()| to),
            ("memset", &[to, byte, size]) => {
                memory.bytes_mut(to, size).map(|bytes| bytes.fill(byte as u8)).and(Ok(to))
            }
            ("memcmp", &[a, b, size]) => Ok(memory.read(a, size)?.cmp(memory.read(b, size)?) as u64),
            ("strcmp", &[a, b]) => Ok(memory.string(a)?.cmp(memory.string(b)?) as u64),
            ("strlen", &[text]) => Ok(memory.string(text)?.len() as u64),
            ("putchar", &[byte]) => {
                self.output.push(byte as u8);
                Ok(byte)
            }
            ("puts", &[text]) => {
                self.output.extend(memory.string(text)?.iter().chain(b"\n"));
                Ok(0)
            }
            ("printf", &[format, ref rest @ ..]) => self.printf(format, rest),
            _ => Err(Stop::Unsupported(format!("this call of `{name}`"))),
        }
    }

    /// Integers, characters and strings, with a width that blanks or zeros fill.
    fn printf(&mut self, format: u64, args: &[u64]) -> Result<u64, Stop> {
        let start = self.output.len();
        let (mut format, mut args) = (self.memory.string(format)?.iter().copied().peekable(), args.iter());
        while let Some(byte) = format.next() {
            if byte != b'%' || format.next_if_eq(&b'%').is_some() {
                self.output.push(byte);
                continue;
            }
            let (filler, mut width) = (format.next_if_eq(&b'0').unwrap_or(b' '), 0u16);
            while let Some(digit) = format.next_if(u8::is_ascii_digit) {
                width = width.saturating_mul(10).saturating_add((digit - b'0').into());
            }
            let sizes = std::iter::from_fn(|| format.next_if(|size| b"lz".contains(size))).count();
            let ty = [Type::I32, self.module.target.pointer(), Type::I64][sizes.min(2)];
            let Some(&arg) = args.next() else { return fault("`printf` has too few arguments") };
            let mut text = match format.next() {
                Some(b'd' | b'i') => ty.normalize(arg as i64).to_string().into_bytes(),
                Some(b'u') => ty.unsigned(arg as i64).to_string().into_bytes(),
                Some(b'x') => format!("{:x}", ty.unsigned(arg as i64)).into_bytes(),
                Some(b'X') => format!("{:X}", ty.unsigned(arg as i64)).into_bytes(),
                Some(b'c') => vec![arg as u8],
                Some(b's') => self.memory.string(arg)?.to_vec(),
                _ => return Err(Stop::Unsupported("this conversion of `printf`".into())),
            };
            let start = usize::from(filler == b'0' && text.starts_with(b"-"));
            text.splice(
                start..start,
                std::iter::repeat_n(filler, usize::from(width).saturating_sub(text.len())),
            );
            self.output.extend(text);
        }
        Ok((self.output.len() - start) as u64)
    }
}
