//! Compares the first characters in line, where `strcmp` or `strncmp` is given a literal.
//!
//! Of a chain of such tests most fail at the first character, and then need no call. A literal of at most three
//! characters, with its null, needs none at all.

use smallvec::SmallVec;

use crate::ir::{
    Access, Builder, CallFlags, Function, FunctionFlags, IntCond, Odds, Op, Symbols, Type, Value,
};
use crate::pass::{Changed, Context};

/// The most characters that are compared in place of the call.
const MAX_UNROLLED: usize = 3;
const CHANCE_TO_DIFFER: f32 = 0.75;

struct Comparison {
    call: Value,
    text: Value,
    /// The characters of the literal that are compared in line, and whether they decide the result.
    prefix: SmallVec<[u8; MAX_UNROLLED]>,
    is_whole: bool,
    literal_comes_first: bool,
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    // A sanitiser checks the strings in the call.
    let is_watched = !f.attributes.instrumentation.sanitizers.is_empty();
    if is_watched || context.optimizes_for_size() || f.flags.contains(FunctionFlags::COLD) {
        return Changed::Nothing;
    }
    let found: Vec<Comparison> =
        f.placed().filter_map(|value| Comparison::of(f, value, context.symbols)).collect();
    // From the last to the first, so that each instruction moves to a new block only once.
    found.iter().rev().for_each(|comparison| comparison.expand(f));
    Changed::graph_if(!found.is_empty())
}

impl Comparison {
    fn of(f: &Function, call: Value, symbols: &Symbols) -> Option<Comparison> {
        let Op::Call(_, flags) = f[call].op else { return None };
        let is_plain =
            !flags.intersects(CallFlags::MUST_TAIL | CallFlags::CATCHES) && f[call].guard.is_none();
        let callee = f
            .callee(call)
            .filter(|_| flags.contains(CallFlags::LIBRARY) && is_plain && f.ty(call) == Type::I32)?;
        let (a, b, limit) = match (symbols[callee].name.as_str(), &f[call].args[1..]) {
            ("strcmp", &[a, b]) => (a, b, usize::MAX),
            ("strncmp", &[a, b, length]) => {
                (a, b, usize::try_from(f.as_const(length)?).ok().filter(|&it| it > 0)?)
            }
            _ => return None,
        };
        let literal = |address: Value| {
            let Op::Global(symbol, offset) = f[address].op else { return None };
            symbols[symbol]
                .data()
                .filter(|data| data.read_only && symbols[symbol].is_final())?
                .string_at(offset)
        };
        let (text, known) = literal(b).map(|known| (a, known)).or_else(|| Some((b, literal(a)?)))?;
        let length = limit.min(known.len() + 1);
        let is_whole = length <= MAX_UNROLLED;
        let prefix = known.iter().copied().chain([0]).take(if is_whole { length } else { 1 }).collect();
        let literal_comes_first = text != a;
        (f.ty(text) == f.pointer).then_some(Comparison { call, text, prefix, is_whole, literal_comes_first })
    }

    fn expand(&self, f: &mut Function) {
        let (block, call) = (f[self.call].block, f[self.call].clone());
        let join = f.split_block(block, f.position(self.call));
        let (mut b, mut results) = (Builder { func: f, block, loc: call.loc }, SmallVec::<[Value; 4]>::new());
        for (offset, &character) in (0..).zip(&self.prefix) {
            let byte = b.load(Type::I8, self.text, Access { offset, ..Access::default() });
            let (own, theirs) = (b.resize(byte, Type::I32, false), b.constant(Type::I32, character.into()));
            let [left, right] = if self.literal_comes_first { [theirs, own] } else { [own, theirs] };
            results.push(b.binary(Op::Sub, left, right));
            if !self.is_whole || results.len() < self.prefix.len() {
                let (differs, next) =
                    (b.icmp_imm(IntCond::Ne, results[results.len() - 1], 0), b.func.add_block());
                b.branch(differs, Odds::new(CHANCE_TO_DIFFER), join, next);
                b.block = next;
            }
        }
        if !self.is_whole {
            results.push(b.func.append(b.block, call));
        }
        b.jump(join);
        let phi = f.add_phi(join, Type::I32, &results);
        f.replace(self.call, phi);
    }
}
