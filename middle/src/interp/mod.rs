//! The interpreter. It defines what the IR means, and is the oracle against which passes are tested.
//!
//! It is strict where compiled code would carry on: an access outside an object, a division by zero, and
//! poison that reaches a branch, an address or an effect all end the run with a [`Stop::Fault`]. `undef`
//! and memory that was never written read as zero. Arithmetic is [`ir::eval`](crate::ir::eval)'s.

mod compute;
mod execute;
mod library;
mod memory;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use self::memory::Memory;
use crate::ir::{Definition, Function, Label, Linkage, Module, RelocationTarget, Symbol, SymbolKind, Type};

/// Why a run ended without returning.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Stop {
    /// The program called `exit`.
    Exit(i32),
    /// The program's behaviour is undefined, or it aborted.
    Fault(String),
    /// The interpreter cannot do something, such as inline assembly.
    Unsupported(String),
    OutOfFuel,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Stop::Exit(status) => write!(out, "the program exited with status {status}"),
            Stop::Fault(what) => write!(out, "the program faulted: {what}"),
            Stop::Unsupported(what) => write!(out, "the interpreter does not support {what}"),
            Stop::OutOfFuel => write!(out, "the program ran for too long"),
        }
    }
}

fn fault<T>(what: &str) -> Result<T, Stop> {
    Err(Stop::Fault(what.into()))
}

/// The bits of a scalar or of a lane, zero-extended, or `None` for poison.
type Bits = Option<u128>;
/// A value. A scalar is one lane.
type Lanes = SmallVec<[Bits; 1]>;

/// The value of this type that has these bytes in memory, and zeros after them.
fn from_bytes(ty: Type, bytes: &[u8]) -> Lanes {
    let size = ty.lane().bytes() as usize;
    let byte = |at: usize| u128::from(bytes.get(at).copied().unwrap_or(0));
    let lane = |start: usize| Some((start..start + size).rev().fold(0, |bits, at| bits << 8 | byte(at)));
    (0..ty.lanes() as usize).map(|index| lane(index * size)).collect()
}

fn to_bytes(ty: Type, lanes: &[Bits]) -> Option<Vec<u8>> {
    let size = ty.lane().bytes() as usize;
    Some(
        lanes
            .iter()
            .copied()
            .collect::<Option<Vec<u128>>>()?
            .iter()
            .flat_map(|lane| lane.to_le_bytes().into_iter().take(size))
            .collect(),
    )
}

/// A loaded module, whose data lives on from call to call.
pub struct Interpreter<'m> {
    module: &'m Module,
    bodies: SecondaryMap<Symbol, Option<&'m Function>>,
    addresses: SecondaryMap<Symbol, u64>,
    memory: Memory,
    /// How many more instructions may run.
    fuel: u64,
    depth: u32,
    /// What the program has printed.
    pub output: Vec<u8>,
}

impl<'m> Interpreter<'m> {
    /// The module must pass the verifier.
    pub fn load(module: &'m Module, fuel: u64) -> Result<Interpreter<'m>, Stop> {
        let (bodies, addresses, memory) = Default::default();
        let mut loaded =
            Interpreter { module, bodies, addresses, memory, fuel, depth: 0, output: Vec::new() };
        module.functions.iter().for_each(|f| loaded.bodies[f.symbol] = Some(f));
        for (symbol, data) in &module.symbols {
            let size = data.data().map_or(0, |data| data.size);
            let is_null = data.definition == Definition::Undefined && data.linkage == Linkage::Weak;
            loaded.addresses[symbol] =
                if is_null { 0 } else { loaded.memory.allocate(size, data.align.into())? };
        }
        for (symbol, data) in &module.symbols {
            if let Definition::Alias(other) = data.definition {
                loaded.addresses[symbol] = loaded.addresses[other];
            }
        }
        module.symbols.keys().try_for_each(|symbol| loaded.initialize(symbol))?;
        Ok(loaded)
    }

    fn initialize(&mut self, symbol: Symbol) -> Result<(), Stop> {
        let (Some(data), address) = (self.module.symbols[symbol].data(), self.addresses[symbol]) else {
            return Ok(());
        };
        data.pieces().try_for_each(|(offset, bytes)| self.memory.write(address + offset, bytes))?;
        for relocation in &data.relocations {
            let target = match relocation.target {
                RelocationTarget::Symbol(symbol) => self.addresses[symbol],
                RelocationTarget::Label(_, label) => label_address(label),
                RelocationTarget::LabelDifference(_, left, right) => {
                    label_address(left).wrapping_sub(label_address(right))
                }
            };
            let bits = target.wrapping_add_signed(relocation.addend).into();
            self.memory.store(address + relocation.offset, relocation.size.into(), bits)?;
        }
        if data.read_only {
            self.memory.freeze(address);
        }
        Ok(())
    }

    /// Calls the function of this name, with each argument and result as its bytes in memory. What is not given is zero.
    pub fn call_with_bytes(&mut self, name: &str, args: &[&[u8]]) -> Result<Vec<Vec<u8>>, Stop> {
        let Some(f) = self.module.functions.iter().find(|f| self.module.symbols[f.symbol].name == name)
        else {
            return fault(&format!("there is no function `{name}`"));
        };
        let given = args.iter().copied().chain(std::iter::repeat(&[][..]));
        let args: Vec<Lanes> =
            f.signature.params.iter().zip(given).map(|(param, bytes)| from_bytes(param.ty, bytes)).collect();
        let results = self.run(f, &args)?;
        let results = f.signature.results.iter().zip(&results).map(|(&ty, lanes)| to_bytes(ty, lanes));
        results.collect::<Option<_>>().map_or_else(|| fault("the result is poison"), Ok)
    }

    /// The same for values of at most 128 bits.
    pub fn call(&mut self, name: &str, args: &[u128]) -> Result<Vec<u128>, Stop> {
        let args: Vec<[u8; 16]> = args.iter().map(|arg| arg.to_le_bytes()).collect();
        let results = self.call_with_bytes(name, &args.iter().map(|arg| &arg[..]).collect::<Vec<_>>())?;
        Ok(results
            .iter()
            .map(|bytes| bytes.iter().take(16).rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)))
            .collect())
    }

    /// The present bytes of the object of this name.
    pub fn contents(&self, name: &str) -> Option<&[u8]> {
        let (symbol, data) = self.module.symbols.iter().find(|(_, data)| data.name == name)?;
        self.memory.read(self.addresses[symbol], data.data()?.size).ok()
    }

    fn function_at(&self, address: u64) -> Option<Symbol> {
        let mut functions = self.module.symbols.iter().filter(|(_, data)| {
            data.kind == SymbolKind::Function && !matches!(data.definition, Definition::Alias(_))
        });
        functions
            .find(|&(symbol, _)| address != 0 && self.addresses[symbol] == address)
            .map(|(symbol, _)| symbol)
    }
}

/// A label only has to differ from the others of its function, and from null.
fn label_address(label: Label) -> u64 {
    u64::from(label.as_u32()) + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(body: &str, arg: u128) -> Result<Vec<u128>, Stop> {
        let text = format!("psi-ir 1\nfunction @f(i32) -> i32 {{\nslot0: size 4 align 4\nstart:\n{body}\n}}");
        Interpreter::load(&crate::text::parse(&text).unwrap(), 1000)?.call("f", &[arg])
    }

    #[test]
    fn a_psi_takes_the_last_operand_whose_predicate_holds() {
        let body = "c = icmp ne pred p0, 0\nq = udiv i32 12, p0 if c\nx = psi i32 true ? 7, c ? q\nreturn x";
        assert_eq!((run(body, 0), run(body, 4)), (Ok(vec![7]), Ok(vec![3])));
    }

    #[test]
    fn undefined_behaviour_is_a_fault() {
        for body in [
            "x = udiv i32 1, p0\nreturn x",
            "x = load i32 [slot0 +4]\nreturn x",
            "x = shl i32 1, 32\nstore slot0, x\nreturn 0",
            "x = sub nuw i32 p0, 1\nreturn x",
            "unreachable",
        ] {
            assert!(matches!(run(body, 0), Err(Stop::Fault(_))), "{body}");
        }
        assert_eq!(run("x = load dismissible i32 [slot0 +4]\nreturn x", 0), Ok(vec![0]));
        assert_eq!(run("jump again\nagain:\njump again", 0), Err(Stop::OutOfFuel));
    }
}
