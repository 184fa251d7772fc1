//! The compilers as points in a plane of compile time and run time, as one SVG picture.

use super::table::escape_html;
use super::{COMPILE, RUN, colour, mean_ratio};
use crate::results::Results;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 360.0;
/// The edges of the plotted area.
const LEFT: f64 = 60.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = HEIGHT - 50.0;
const LINE_HEIGHT: f64 = 15.0;
/// Of an average character in a label.
const CHARACTER_WIDTH: f64 = 7.0;

/// Maps ratios to coordinates. The first tick and the last are its ends.
struct Axis {
    ticks: Vec<f64>,
    scale: fn(f64) -> f64,
    ends: (f64, f64),
}

impl Axis {
    /// From a power of ten to a power of ten, or three times one.
    fn logarithmic(ratios: impl Iterator<Item = f64>, ends: (f64, f64)) -> Axis {
        let (least, most) =
            ratios.fold((1.0, 1.0), |(least, most), ratio| (ratio.min(least), ratio.max(most)));
        let ticks = (-6..=6).flat_map(|power| [1.0, 3.0].map(|digit| digit * 10f64.powi(power)));
        let ticks = ticks.filter(|tick| (least / 3.5..most * 3.5).contains(tick)).collect();
        Axis { ticks, scale: f64::ln, ends }
    }

    fn from_zero(ratios: impl Iterator<Item = f64>, ends: (f64, f64)) -> Axis {
        let most = 1.1 * ratios.fold(1.0, f64::max);
        let step = (most / 6.0).log2().ceil().exp2();
        let ticks = (0..=(most / step).ceil() as u32).map(|index| f64::from(index) * step).collect();
        Axis { ticks, scale: |ratio| ratio, ends }
    }

    fn place(&self, ratio: f64) -> f64 {
        let [first, last, at] = [self.ticks[0], self.ticks[self.ticks.len() - 1], ratio].map(self.scale);
        self.ends.0 + (self.ends.1 - self.ends.0) * (at - first) / (last - first)
    }
}

/// The background is white, so that the picture reads on a dark page too.
pub(super) fn picture(results: &Results) -> String {
    let means = results.compilers.iter().enumerate().filter_map(|(index, compiler)| {
        Some((index, mean_ratio(results, compiler, &COMPILE)?, mean_ratio(results, compiler, &RUN)?))
    });
    let points: Vec<(usize, f64, f64)> = means.collect();
    let across = Axis::logarithmic(points.iter().map(|point| point.1), (LEFT, RIGHT));
    let up = Axis::from_zero(points.iter().map(|point| point.2), (BOTTOM, TOP));

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" width=\"{WIDTH}\" role=\"img\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n\
         <title>Run time against compile time, as ratios to the baseline</title>\n\
         <rect width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"#fff\"/>\n{}",
        grid(&across, &up)
    );
    let mut labels = Vec::new();
    for (index, compile, run) in points {
        let (x, y) = (across.place(compile), up.place(run));
        let label = format!("{} ({compile:.2}, {run:.2})", results.compilers[index].name);
        let (label_x, label_y) = find_room(&mut labels, x, y, CHARACTER_WIDTH * label.chars().count() as f64);
        svg += &format!(
            "<g fill=\"{}\"><circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\"/>{}</g>\n",
            colour(index),
            text(label_x, label_y, "middle", &escape_html(&label))
        );
    }
    svg + "</svg>\n"
}

fn grid(across: &Axis, up: &Axis) -> String {
    let line = |tick: f64, path: String| {
        format!("<path d=\"{path}\" stroke=\"{}\"/>", if tick == 1.0 { "#aaa" } else { "#e8e8e8" })
    };
    let mut svg = String::new();
    for &tick in &across.ticks {
        let (x, figure) = (across.place(tick), (tick as f32).to_string());
        svg += &(line(tick, format!("M{x:.1} {TOP}V{BOTTOM}"))
            + &text(x, BOTTOM + 17.0, "middle", &figure)
            + "\n");
    }
    for &tick in &up.ticks {
        let (y, figure) = (up.place(tick), tick.to_string());
        svg += &(line(tick, format!("M{LEFT} {y:.1}H{RIGHT}"))
            + &text(LEFT - 7.0, y + 4.0, "end", &figure)
            + "\n");
    }
    let caption = text((LEFT + RIGHT) / 2.0, HEIGHT - 12.0, "middle", "compile time / the baseline's");
    let upright = text(-(TOP + BOTTOM) / 2.0, 17.0, "middle", "run time / the baseline's");
    format!("{svg}{caption}\n<g transform=\"rotate(-90)\">{upright}</g>\n")
}

fn text(x: f64, y: f64, anchor: &str, markup: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{markup}</text>")
}

/// The middle of a label for the point: the nearest line above or below it that the `taken` labels leave free.
fn find_room(taken: &mut Vec<(f64, f64, f64)>, x: f64, y: f64, width: f64) -> (f64, f64) {
    let x = x.min(WIDTH - width / 2.0).max(width / 2.0);
    let mut lines =
        (0..).map(|away| f64::from(away) * LINE_HEIGHT).flat_map(|away| [y - 11.0 - away, y + 20.0 + away]);
    let is_free = |&y: &f64| {
        taken
            .iter()
            .all(|other| (other.0 - x).abs() >= (other.2 + width) / 2.0 || (other.1 - y).abs() >= LINE_HEIGHT)
    };
    let y = lines.find(is_free).expect("there are more lines than labels");
    taken.push((x, y, width));
    (x, y)
}
