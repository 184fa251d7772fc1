//! Sums of sums across lanes. A vectorised reduction ends by adding up its lanes, which is slow. Where several such results
//! are added in turn, as for the rows of a block of pixels, their vectors are added and the lanes only once. If the sum goes
//! round a loop, a vector goes round with it, and the lanes are left for afterwards.

use std::collections::BTreeMap;

use crate::analysis::Uses;
use crate::ir::{Args, Builder, Function, Op, Type, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !f.placed().any(|value| summed_vector(f, value).is_some()) {
        return Changed::Nothing;
    }
    let uses = Uses::compute(f);
    let is_sum = |value: Value| f[value].op == Op::Add && f.ty(value).is_int() && f[value].guard.is_none();
    let is_inner = |value: Value| {
        is_sum(value) && matches!(*uses.of(value), [user] if is_sum(user) && f[user].block == f[value].block)
    };
    let roots = f.placed().filter(|&value| is_sum(value) && !is_inner(value));
    let sums: Vec<Sum> = roots.filter_map(|root| Sum::of(f, context, &uses, root, &is_inner)).collect();
    sums.iter().for_each(|sum| sum.rebuild(f));
    Changed::instructions_if(!sums.is_empty())
}

/// A tree of additions.
struct Sum {
    root: Value,
    scalars: Vec<Value>,
    /// The vectors all of whose lanes are terms, by their types.
    vectors: BTreeMap<Type, Vec<Value>>,
    /// The φ among the scalars that is the root of the iteration before, if the loop needs neither for anything else.
    running: Option<Value>,
}

impl Sum {
    fn of(
        f: &Function,
        context: &Context,
        uses: &Uses,
        root: Value,
        is_inner: &impl Fn(Value) -> bool,
    ) -> Option<Sum> {
        let mut sum = Sum { root, scalars: Vec::new(), vectors: BTreeMap::new(), running: None };
        let mut work = f[root].args.clone();
        while let Some(term) = work.pop() {
            match summed_vector(f, term).filter(|_| uses.of(term).len() == 1) {
                Some(vector) => sum.vectors.entry(f.ty(vector)).or_default().push(vector),
                None if is_inner(term) => work.extend_from_slice(&f[term].args),
                None => sum.scalars.push(term),
            }
        }
        sum.vectors.first_key_value()?;
        let loops = context.loops(f);
        let is_running = |&phi: &Value| {
            let Some(id) = loops.headed_by(f[phi].block).filter(|_| f[phi].is_phi()) else { return false };
            let comes_back = |(&pred, &arg): (_, &Value)| loops.contains(id, pred) == (arg == root);
            loops.innermost(f[root].block) == Some(id)
                && uses.of(phi).len() == 1
                && f[f[phi].block].preds.iter().zip(&f[phi].args).all(comes_back)
                && uses.of(root).iter().all(|&user| user == phi || !loops.contains(id, f[user].block))
        };
        sum.running = sum.scalars.iter().copied().find(is_running);
        (sum.running.is_some() || sum.vectors.values().any(|alike| alike.len() > 1)).then_some(sum)
    }

    fn rebuild(&self, f: &mut Function) {
        let (root, ty) = (self.root, f.ty(self.root));
        let (mut total, mut partial) = (f.constant(ty, 0), Vec::new());
        let running = self.running.map(|phi| (phi, f[phi].args.clone()));
        let phis: Vec<Option<Value>> =
            self.vectors.keys().map(|&ty| self.running.map(|phi| f.add_phi(f[phi].block, ty, &[]))).collect();
        let scalars = f.build_at(f[root].block, f.position(root), |b| {
            let add =
                |b: &mut Builder, terms: Vec<Value>| terms.into_iter().reduce(|x, y| b.binary(Op::Add, x, y));
            let scalars = add(b, self.scalars.clone()).unwrap_or(total);
            total = scalars;
            for (vectors, phi) in self.vectors.values().zip(&phis) {
                let vector =
                    add(b, vectors.iter().copied().chain(*phi).collect()).expect("there is a vector");
                let lanes = sum_of_lanes(b, vector);
                let lanes = b.resize(lanes, ty, false);
                total = b.binary(Op::Add, total, lanes);
                partial.push(vector);
            }
            scalars
        });
        if let Some((running, args)) = running {
            f[running].args = args.iter().map(|&arg| if arg == root { scalars } else { arg }).collect();
            for (phi, next) in phis.into_iter().flatten().zip(partial) {
                let zero = f.constant_bits(f.ty(phi), 0);
                f[phi].args = args.iter().map(|&arg| if arg == root { next } else { zero }).collect();
            }
        }
        f.replace(root, total);
    }
}

/// The vector of whose lanes the value is the sum, or the low bits of that.
fn summed_vector(f: &Function, value: Value) -> Option<Value> {
    let untruncated = |value: Value| if f[value].op == Op::Trunc { f[value].args[0] } else { value };
    let whole_of = |sum: Value| {
        let halves: Args = Some(&f[sum]).filter(|it| it.op == Op::Add && it.guard.is_none())?.args.clone();
        let [low, high] =
            [0, 1].map(|side| &f[if f.ty(sum).is_int() { untruncated(halves[side]) } else { halves[side] }]);
        let middle = f.ty(sum).lanes() as u8;
        let are_halves = match (low.op, high.op) {
            (Op::ExtractLane(0), Op::ExtractLane(at)) | (Op::Slice(0), Op::Slice(at)) => at == middle,
            _ => false,
        };
        (are_halves && low.args == high.args && f.ty(low.args[0]).lanes() == 2 * u32::from(middle))
            .then(|| low.args[0])
    };
    let pair = whole_of(untruncated(value)).filter(|_| f.ty(value).is_int())?;
    std::iter::successors(Some(pair), |&vector| whole_of(vector)).last()
}

fn sum_of_lanes(b: &mut Builder, mut vector: Value) -> Value {
    while b.func.ty(vector).is_vector() {
        let [low, high] = b.halves(vector);
        vector = b.binary(Op::Add, low, high);
    }
    vector
}
