//! A function's items to its bytes, with branch relaxation.
//!
//! Everything whose size is known is encoded once, into one buffer. What remains are the gaps: jumps
//! to labels, which take two bytes or five or six, and padding. Every jump starts short. Each round
//! places the gaps and lengthens the jumps that do not reach; jumps only grow, so this ends. Then the
//! buffer is copied out with its gaps filled, and every recorded position moves with it.
//! A jump between the hot and the cold part is long, and left to the linker.

use object::elf;

use super::encode::Encoder;
use super::{Cond, Inst, Item, Op, Operand};
use crate::emit::{Code, Label, LabelOffsets, Referent, Relocation};

/// After this many rounds all jumps are made long, so that a chain in which each one pushes the
/// next out of reach cannot take quadratic time.
const ROUND_LIMIT: usize = 24;

enum Filling {
    Jump { cond: Option<Cond>, target: Label, long: bool },
    Padding { log2: u8, limit: u16 },
}

struct Gap {
    /// Where it is in the buffer.
    position: u32,
    filling: Filling,
    /// The size of this gap and all before it.
    total: u32,
}

/// A place in the buffer, told apart from the gaps at the same position.
#[derive(Clone, Copy, Default)]
struct Mark {
    position: u32,
    gaps_before: u32,
}

impl Mark {
    fn offset(self, gaps: &[Gap]) -> u32 {
        self.position + self.gaps_before.checked_sub(1).map_or(0, |last| gaps[last as usize].total)
    }
}

/// Encodes a function that has no verbatim text.
pub(crate) fn assemble(items: &[Item]) -> Code {
    let mut encoder = Encoder { bytes: Vec::with_capacity(items.len() * 4), relocations: Vec::new() };
    let mut gaps = Vec::new();
    let mut labels: Vec<Mark> = Vec::new();
    let (mut annotations, mut cold_start) = (Vec::new(), None);
    for item in items {
        let position = encoder.bytes.len() as u32;
        let mark = Mark { position, gaps_before: gaps.len() as u32 };
        let mut gap = |filling| gaps.push(Gap { position, filling, total: 0 });
        match *item {
            Item::Inst(Inst {
                op, cond, operands: [Operand::Target(Referent::Label(target)), ..], ..
            }) => {
                gap(Filling::Jump { cond: (op == Op::Jcc).then_some(cond), target, long: false });
            }
            Item::Inst(ref inst) => encoder.encode(inst).unwrap_or_else(|_| panic!("cannot encode {inst:?}")),
            Item::Align { log2, limit } => gap(Filling::Padding { log2, limit }),
            Item::Label(label) => {
                labels.resize(labels.len().max(label.index() + 1), Mark::default());
                labels[label.index()] = mark;
            }
            Item::Unwind(_) | Item::Source(_) => annotations.push((mark, item)),
            Item::ColdPart => cold_start = Some(mark),
            Item::Bytes(bytes) => encoder.bytes.extend_from_slice(bytes),
            Item::Opaque(_) => {}
            Item::Verbatim(_) => unreachable!("verbatim text goes to the system's assembler"),
        }
    }
    let crossings = cold_start.map_or_else(Vec::new, |start| lengthen_crossings(&mut gaps, &labels, start));
    relax(&mut gaps, &labels);

    let labels = LabelOffsets::from(labels.iter().map(|mark| mark.offset(&gaps)).collect::<Vec<_>>());
    let mut code = Code { bytes: fill_gaps(&encoder.bytes, &gaps, &labels), labels, ..Code::default() };
    for mut relocation in encoder.relocations {
        let position = relocation.offset as u32;
        let gaps_before = gaps.partition_point(|gap| gap.position <= position) as u32;
        relocation.offset = Mark { position, gaps_before }.offset(&gaps).into();
        code.relocations.push(relocation);
    }
    code.cold_start = cold_start.map(|mark| mark.offset(&gaps));
    for (index, target) in crossings {
        let field = (gaps[index].position + gaps[index].total - 4) as usize;
        code.bytes[field..][..4].fill(0);
        let (offset, referent) = (field as u64, Referent::Label(target));
        code.relocations.push(Relocation { offset, kind: elf::R_X86_64_PC32, referent, addend: -4 });
    }
    for (mark, item) in annotations {
        match *item {
            Item::Unwind(step) => code.unwind.push((mark.offset(&gaps), step)),
            Item::Source(loc) => code.sources.push((mark.offset(&gaps), loc)),
            _ => {}
        }
    }
    code
}

/// Gives the jumps that go from one part to the other, each as the index of its gap and its target.
fn lengthen_crossings(gaps: &mut [Gap], labels: &[Mark], cold_start: Mark) -> Vec<(usize, Label)> {
    let is_cold = |position: u32| position >= cold_start.position;
    let mut crossings = Vec::new();
    for (index, gap) in gaps.iter_mut().enumerate() {
        if let Filling::Jump { target, long, .. } = &mut gap.filling
            && is_cold(gap.position) != is_cold(labels[target.index()].position)
        {
            *long = true;
            crossings.push((index, *target));
        }
    }
    crossings
}

fn relax(gaps: &mut [Gap], labels: &[Mark]) {
    for round in 0.. {
        place(gaps);
        let mut grew = false;
        for index in 0..gaps.len() {
            let Gap { position, total, filling: Filling::Jump { cond, target, long: false } } = gaps[index]
            else {
                continue;
            };
            let distance = i64::from(labels[target.index()].offset(gaps)) - i64::from(position + total);
            if i8::try_from(distance).is_err() || round == ROUND_LIMIT {
                gaps[index].filling = Filling::Jump { cond, target, long: true };
                grew = true;
            }
        }
        if !grew {
            break;
        }
    }
}

fn place(gaps: &mut [Gap]) {
    let mut total = 0;
    for gap in gaps {
        total += match gap.filling {
            Filling::Jump { long: false, .. } => 2,
            Filling::Jump { cond, .. } => 5 + u32::from(cond.is_some()),
            Filling::Padding { log2, limit } => {
                let padding = (gap.position + total).wrapping_neg() & ((1 << log2) - 1);
                if padding <= limit.into() { padding } else { 0 }
            }
        };
        gap.total = total;
    }
}

fn fill_gaps(buffer: &[u8], gaps: &[Gap], labels: &LabelOffsets) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(buffer.len() + gaps.last().map_or(0, |gap| gap.total as usize));
    let mut copied = 0;
    for gap in gaps {
        bytes.extend_from_slice(&buffer[copied..gap.position as usize]);
        copied = gap.position as usize;
        let end = gap.position + gap.total;
        let Filling::Jump { cond, target, long } = gap.filling else {
            pad(&mut bytes, end as usize);
            continue;
        };
        match (cond, long) {
            (None, false) => bytes.push(0xeb),
            (None, true) => bytes.push(0xe9),
            (Some(cond), false) => bytes.push(0x70 + cond as u8),
            (Some(cond), true) => bytes.extend_from_slice(&[0x0f, 0x80 + cond as u8]),
        }
        let distance = labels.get(target).wrapping_sub(end).to_le_bytes();
        bytes.extend_from_slice(&distance[..if long { 4 } else { 1 }]);
    }
    bytes.extend_from_slice(&buffer[copied..]);
    bytes
}

/// Lengthens `bytes` to `length` with as few no-operations as can be.
fn pad(bytes: &mut Vec<u8>, length: usize) {
    const NO_OPERATIONS: [&[u8]; 11] = [
        &[0x90],
        &[0x66, 0x90],
        &[0x0f, 0x1f, 0x00],
        &[0x0f, 0x1f, 0x40, 0x00],
        &[0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00],
        &[0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x66, 0x2e, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
    ];
    while bytes.len() < length {
        bytes.extend_from_slice(NO_OPERATIONS[(length - bytes.len()).min(NO_OPERATIONS.len()) - 1]);
    }
}
