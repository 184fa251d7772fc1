//! Draws a function's control flow as SVG.
//!
//! Each block has a row of its own, in the order of the listing beside it, and is indented by its loop
//! depth and shaded by its frequency. Forward edges arc to the right and the others to the left.

use cranelift_entity::EntityRef;

use crate::analysis::{Dominators, Frequencies, Loops};
use crate::ir::{Block, Function};

const ROW: usize = 40;
const BOX: (usize, usize) = (104, 22);
const INDENT: usize = 14;
/// The room for arcs on each side.
const MARGIN: usize = 70;

pub(super) fn draw(f: &Function) -> String {
    let loops = Loops::compute(f, &Dominators::compute(f));
    let frequencies = Frequencies::compute(f, &loops);
    let corner = |block: Block| (MARGIN + INDENT * loops.depth(block) as usize, 4 + ROW * block.index());
    let width = f.blocks.keys().map(|block| corner(block).0).max().unwrap_or(0) + BOX.0 + MARGIN;
    let mut svg = format!("<svg width={width} height={}>", ROW * f.blocks.len());
    for (block, data) in &f.blocks {
        let (x, y) = corner(block);
        for &succ in &data.succs {
            svg += &format!("<path d=\"{}\"/>", edge(block, (x, y), succ, corner(succ)));
        }
        let frequency = frequencies.block(block);
        let shade = (0.15 + 0.2 * frequency.log10()).clamp(0.02, 0.7);
        svg += &format!(
            "<rect x={x} y={y} width={} height={} rx=4 fill-opacity=\"{shade:.2}\"/>\
             <text x={} y={}><a>{block}</a> ×{frequency:.2}</text>",
            BOX.0,
            BOX.1,
            x + 6,
            y + 15
        );
    }
    svg + "</svg>"
}

fn edge(from: Block, (x, y): (usize, usize), to: Block, (to_x, to_y): (usize, usize)) -> String {
    let reach = (16 + 8 * from.index().abs_diff(to.index())).min(MARGIN);
    let (start, end) = (y + BOX.1 - 6, to_y + 6);
    if to.index() == from.index() + 1 {
        format!("M{} {} L{} {to_y}", x + BOX.0 / 2, y + BOX.1, to_x + BOX.0 / 2)
    } else if to > from {
        let (x, to_x) = (x + BOX.0, to_x + BOX.0);
        let far = x.max(to_x) + reach;
        format!("M{x} {start} C{far} {start} {far} {end} {to_x} {end}")
    } else {
        let far = x.min(to_x) - reach;
        format!("M{x} {start} C{far} {start} {far} {end} {to_x} {end}")
    }
}
