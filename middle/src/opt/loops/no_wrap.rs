//! Versioning for counters that might wrap, as in `for (unsigned i = 0; i <= n; i++)` or with a limit of a wider type. Such a
//! loop has no number of iterations. It gets a copy that runs if the limit leaves room, and that one can be vectorised.

use super::inductions::{ExitTest, set_condition};
use super::{add_version, is_worth_a_version, with_loops};
use crate::analysis::{Counted, Relation, Shaped};
use crate::ir::{Function, IntCond, Op};
use crate::opt::duplicate::Duplicator;
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let plan = |body: &Shaped| {
            let test =
                ExitTest::of(f, body).filter(|test| test.may_wrap(f) && Counted::of(f, body).is_none())?;
            // A negative counter would be beyond any limit without a sign.
            let keeps_order = test.goes_on.cond.is_signed() || !test.is_signed(f);
            (keeps_order && is_worth_a_version(f, context, body)).then_some(test)
        };
        let plans: Vec<_> = loops.iter().filter_map(|body| Some((body, plan(body)?))).collect();
        let mut duplicator = Duplicator::default();
        plans.into_iter().for_each(|(body, test)| version(f, body, test, &mut duplicator));
        Changed::graph_if(duplicator.repair(f))
    })
}

fn version(f: &mut Function, body: &Shaped, test: ExitTest, duplicator: &mut Duplicator) {
    let (Relation { cond, right, .. }, ty, is_signed) = (test.goes_on, f.ty(test.sum), test.is_signed(f));
    let most = if is_signed { ty.signed_max() } else { ty.mask() as i64 }.wrapping_sub(test.ahead);
    let (has_room, limit) = body.before(f, |b| {
        let start =
            b.icmp_imm(if is_signed { IntCond::Sle } else { IntCond::Ule }, test.counter.initial, most);
        // Read without a sign, this rules out negative limits too.
        let end = b.icmp_imm(IntCond::Ule, right, most);
        (b.binary(Op::And, start, end), b.resize(right, ty, false))
    });
    let replica = add_version(f, body, has_room, duplicator);
    test.promise_no_wrap(f, |value| replica.value(value));
    let (cond, sides) = (if is_signed { cond } else { cond.unsigned() }, [replica.value(test.sum), limit]);
    set_condition(f, replica.block(body.latch), replica.block(body.header), cond, sides);
}
