//! Finds the grid point closest to a target that meets some linear rows, in integers alone.
//!
//! The search is approximate and ends within 420 simplex iterations for each output. Safety does not
//! rest on it: a point is kept only after an exact check against every row.
//!
//! Nothing overflows as long as there are at most 12 outputs, range ends are within 2^30, widths
//! within 2^28, weights and coefficients within 2^26, each weight times its width within 2^54, and
//! each row's sum of |coefficient| * width within 2^38.

pub(crate) mod fixed;
mod greedy;
mod lattice;
mod search;
mod simplex;

use core::array::from_fn;

use self::fixed::{MAX_SPAN, clamp, dot, floor_div};
use self::search::Search;
use self::simplex::{Plane, Region, axes};

/// The constant part of a problem with `N` outputs, in steps.
pub struct Problem<'a, const N: usize> {
    /// The least value of each output.
    pub lo: [i32; N],
    /// The greatest value of each output.
    pub hi: [i32; N],
    /// The cost of moving each output by one step; at least 1.
    pub weights: [i32; N],
    /// The coefficients of each row.
    pub rows: &'a [[i32; N]],
}

/// The cheapest point found at which each active row is at most its bound; `start`, which must be
/// such a point, if none is cheaper. `M` is at least the number of rows.
pub fn solve<const N: usize, const M: usize>(
    problem: &Problem<N>,
    bounds: &[i64],
    active: &[bool],
    targets: &[i64; N],
    start: &[i64; N],
) -> [i64; N] {
    let mut region = Region {
        lo: problem.lo.map(i64::from),
        hi: problem.hi.map(i64::from),
        weights: problem.weights,
        rows: [Plane { normal: [0; N], norm: 0, bound: 0 }; M],
        row_count: 0,
        cuts: axes(),
        is_fixed: [false; N],
        largest_norm: 1,
    };
    for ((normal, &bound), &is_active) in problem.rows.iter().zip(bounds).zip(active) {
        if is_active && !region.add_row(normal, clamp(bound, -(1 << 62), 1 << 62)) {
            return *start;
        }
    }
    if (0..N).any(|i| start[i] < region.lo[i] || start[i] > region.hi[i]) {
        return *start;
    }
    // Every answer lies beyond the clamped target, so distances may be measured from there.
    let origin = from_fn(|i| clamp(targets[i], region.lo[i], region.hi[i]));
    region.move_origin(&origin);
    let finest = problem.weights.into_iter().fold(i32::MAX, i32::min);
    let Some(guess) = region.meet_one_row(finest) else { return *start };
    let best = if guess.is_cheapest && region.admits(&guess.point) {
        guess.point
    } else {
        Search::new(&mut region, from_fn(|i| start[i] - origin[i]), finest).run(&guess)
    };
    from_fn(|i| origin[i] + best[i])
}

impl<const N: usize, const M: usize> Region<N, M> {
    /// A row over one output only narrows that output's range. False if there is no room for a row.
    fn add_row(&mut self, normal: &[i32; N], bound: i64) -> bool {
        let norm = normal.iter().map(|&coefficient| i64::from(coefficient).abs()).sum();
        if let Some(i) = (0..N).find(|&i| i64::from(normal[i]).abs() == norm) {
            if normal[i] > 0 {
                self.hi[i] = self.hi[i].min(floor_div(bound, norm));
            } else if normal[i] < 0 {
                self.lo[i] = self.lo[i].max(-floor_div(bound, norm));
            }
            return true;
        }
        let Some(row) = self.rows.get_mut(self.row_count) else { return false };
        *row = Plane { normal: *normal, norm, bound };
        self.row_count += 1;
        self.largest_norm = self.largest_norm.max(norm);
        true
    }

    fn move_origin(&mut self, origin: &[i64; N]) {
        self.lo = from_fn(|i| self.lo[i] - origin[i]);
        self.hi = from_fn(|i| self.hi[i] - origin[i]);
        for row in self.rows.iter_mut().take(self.row_count) {
            // Beyond the span, a bound admits all points or none, however far it is.
            row.bound = clamp(row.bound - dot(&row.normal, origin), -2 * MAX_SPAN, 2 * MAX_SPAN);
        }
    }
}
