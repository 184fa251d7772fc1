//! Answers the questions that the program put to the optimiser: what is not known to be a constant by now
//! is not one.

use crate::ir::{Function, Op, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let questions: Vec<Value> = f.placed().filter(|&value| f[value].op == Op::IsConstant).collect();
    for &question in &questions {
        let answer = f.as_bits(f.resolve(f[question].args[0])).is_some();
        let answer = f.constant(f.ty(question), answer.into());
        f.replace(question, answer);
    }
    Changed::instructions_if(!questions.is_empty())
}
