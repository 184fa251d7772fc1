//! Who reads each value. The IR keeps no use lists; a pass that wants them takes a snapshot.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::ir::{Function, Value};

/// How many operands, guards included, name each value.
pub(crate) fn use_counts(f: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::new();
    counts.resize(f.insts.len());
    for value in f.placed() {
        for operand in f[value].operands() {
            counts[operand] += 1;
        }
    }
    counts
}

/// The users of every value, in program order, once for each operand that names it.
pub struct Uses {
    starts: Vec<u32>,
    users: Vec<Value>,
}

impl Uses {
    pub fn compute(f: &Function) -> Uses {
        let mut starts = vec![0u32; f.insts.len() + 2];
        for value in f.placed() {
            for operand in f[value].operands() {
                starts[operand.index() + 2] += 1;
            }
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        // Filling moves each start to the end of its run, which is where the next value's run starts.
        let mut users = vec![Value::new(0); starts[starts.len() - 1] as usize];
        for value in f.placed() {
            for operand in f[value].operands() {
                let next = &mut starts[operand.index() + 1];
                users[*next as usize] = value;
                *next += 1;
            }
        }
        Uses { starts, users }
    }

    /// Empty for a value made after the snapshot.
    #[inline]
    pub fn of(&self, value: Value) -> &[Value] {
        match self.starts.get(value.index()..value.index() + 2) {
            Some(&[start, end]) => &self.users[start as usize..end as usize],
            _ => &[],
        }
    }
}
