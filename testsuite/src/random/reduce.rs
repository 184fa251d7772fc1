//! Making a failing program small, by editing the record of its choices and writing it again.
//!
//! Pieces are tried from the outside in, since an edit there removes most. An edit is kept if the record gets
//! smaller and the program still fails, and rounds go on until one keeps nothing.

use std::collections::HashSet;

use super::choices::Record;
use super::program::{self, Generator, Program};
use super::shapes::Needs;

pub(crate) fn reduce(
    generator: &Generator,
    mut best: Program,
    mut fails: impl FnMut(&[Program]) -> bool,
) -> Program {
    let text = |programs: &[Program]| program::c_file(&program::parts(programs, Needs::FloatEnvironment));
    let mut tried = HashSet::new();
    loop {
        let (size, mut position) = (best.record.size(), 0);
        while let Some(piece) = nth_piece(&mut best.record, &mut position.clone()) {
            let smaller = simpler_forms(piece).into_iter().find_map(|form| {
                let mut record = best.record.clone();
                *nth_piece(&mut record, &mut position.clone())? = form;
                let candidate = [generator.replay(best.seed, record)];
                let is_smaller = candidate[0].record.size() < best.record.size();
                (is_smaller && tried.insert(text(&candidate)) && fails(&candidate)).then_some(candidate)
            });
            match smaller {
                Some([smaller]) => best = smaller,
                None => position += 1,
            }
        }
        if best.record.size() == size {
            return best;
        }
    }
}

/// In preorder.
fn nth_piece<'r>(record: &'r mut Record, position: &mut usize) -> Option<&'r mut Record> {
    if *position == 0 {
        return Some(record);
    }
    *position -= 1;
    record.pieces.iter_mut().find_map(|piece| nth_piece(piece, position))
}

/// The piece with all choices zero, without one of its items, replaced by one inside it, and with one choice zero.
fn simpler_forms(piece: &Record) -> Vec<Record> {
    let edited = |edit: &dyn Fn(&mut Record)| {
        let mut form = piece.clone();
        edit(&mut form);
        form
    };
    let mut forms = vec![Record::default()];
    if piece.kind == "list" {
        forms.extend((0..piece.pieces.len()).map(|index| edited(&|form| _ = form.pieces.remove(index))));
    } else {
        collect_alike(piece, piece.kind, &mut forms);
    }
    let nonzero = (0..piece.numbers.len()).filter(|&index| piece.numbers[index] != 0);
    forms.extend(nonzero.map(|index| edited(&|form| form.numbers[index] = 0)));
    forms
}

fn collect_alike(record: &Record, kind: &str, found: &mut Vec<Record>) {
    for piece in &record.pieces {
        if piece.kind == kind { found.push(piece.clone()) } else { collect_alike(piece, kind, found) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn little_is_left_but_what_fails() {
        let generator = Generator::new(&["control".into()]).unwrap();
        let text = |programs: &[Program]| program::c_file(&program::parts(programs, Needs::Machine));
        let fails = |programs: &[Program]| text(programs).contains("__builtin_bswap");
        let [first] = (0..).map(|seed| [generator.program(seed)]).find(|programs| fails(programs)).unwrap();
        let reduced = [reduce(&generator, first, fails)];
        assert!(fails(&reduced));
        assert!(text(&reduced).lines().count() < text(&[]).lines().count() + 25, "{}", text(&reduced));
    }
}
