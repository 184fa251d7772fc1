//! The heaviest matching of a complete bipartite graph, by the Hungarian method (Kuhn, 1955).
//!
//! Rows join one at a time. Each finds a shortest augmenting path by Dijkstra's method, on costs that the potentials
//! of rows and columns keep from being negative.

#[derive(Clone, Copy, Default)]
struct Column {
    potential: f64,
    row: Option<usize>,
    /// For the current search: how far it is, the column before it on that path, and whether that is final.
    distance: f64,
    previous: Option<usize>,
    is_reached: bool,
}

/// The column of each row. `weights` has the rows end to end, and there are no more rows than `width`.
pub(super) fn heaviest_matching(weights: &[f32], width: usize) -> Vec<usize> {
    let rows = weights.len() / width;
    let (mut columns, mut potentials) = (vec![Column::default(); width], vec![0.0; rows]);
    for newcomer in 0..rows {
        columns.iter_mut().for_each(|column| (column.distance, column.is_reached) = (f64::INFINITY, false));
        let (mut row, mut last, mut distance) = (newcomer, None, 0.0);
        loop {
            for (column, &weight) in columns.iter_mut().zip(&weights[row * width..]) {
                let through = distance - f64::from(weight) - potentials[row] - column.potential;
                if !column.is_reached && through < column.distance {
                    (column.distance, column.previous) = (through, last);
                }
            }
            let open = columns.iter_mut().enumerate().filter(|(_, column)| !column.is_reached);
            let nearest = open.min_by(|left, right| left.1.distance.total_cmp(&right.1.distance));
            let (index, nearest) = nearest.expect("there are enough columns");
            (last, distance, nearest.is_reached) = (Some(index), nearest.distance, true);
            let Some(next) = nearest.row else { break };
            row = next;
        }
        potentials[newcomer] += distance;
        for column in columns.iter_mut().filter(|column| column.is_reached) {
            column.potential -= distance - column.distance;
            column.row.inspect(|&row| potentials[row] += distance - column.distance);
        }
        while let Some(index) = last {
            last = columns[index].previous;
            columns[index].row = last.map_or(Some(newcomer), |previous| columns[previous].row);
        }
    }
    let mut matching = vec![0; rows];
    for (index, column) in columns.iter().enumerate() {
        column.row.inspect(|&row| matching[row] = index);
    }
    matching
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heaviest_by_trial(weights: &[f32], width: usize, taken: u32) -> f32 {
        let Some((row, rest)) = weights.split_at_checked(width) else { return 0.0 };
        let open = (0..width).filter(|column| taken & 1 << column == 0);
        open.map(|column| row[column] + heaviest_by_trial(rest, width, taken | 1 << column))
            .fold(f32::MIN, f32::max)
    }

    #[test]
    fn no_matching_is_heavier() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let width = random.usize(1..7);
            let weights: Vec<f32> =
                (0..width * random.usize(..=width)).map(|_| random.i8(-9..9).into()).collect();
            let matching = heaviest_matching(&weights, width);
            assert!(matching.iter().enumerate().all(|(row, column)| !matching[..row].contains(column)));
            let weight: f32 =
                matching.iter().enumerate().map(|(row, column)| weights[row * width + column]).sum();
            assert_eq!(weight, heaviest_by_trial(&weights, width, 0), "{weights:?}");
        }
    }
}
