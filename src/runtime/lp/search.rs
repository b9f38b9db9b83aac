//! Walks from the cheapest real point to a cheap grid point, by branch and bound.

use super::fixed::{COST_BITS, FRACTION_BITS, MAX_COEFFICIENT, STEP, clamp, dot, shrink};
use super::simplex::{Region, Vertex};

/// Simplex iterations for each output: in the search along the axes, and in any other stage.
const AXIS_WORK: usize = 4;
const STAGE_WORK: usize = 32;
/// Searches along chosen cuts. Each admits `WIDENING` times the extra cost of the one before.
const ROUNDS: usize = 6;
const WIDENING: i64 = 8;

pub struct Search<const N: usize, const M: usize> {
    region: Region<N, M>,
    best: [i64; N],
    best_cost: i64,
    /// A branch is searched only if it may save this much. The demand starts just under one step of
    /// the finest output, and grows with each branch up to `enough_gain`.
    least_gain: i64,
    /// One and a half steps of every output.
    enough_gain: i64,
}

/// The values of one cut that are yet to be tried: outwards from `centre`, while each way is open.
#[derive(Clone, Copy)]
struct Level<const N: usize> {
    parent: Vertex<N>,
    parent_cost: i64,
    cut: usize,
    centre: i64,
    /// Downwards, then upwards.
    next: [i64; 2],
    is_open: [bool; 2],
    went_up: bool,
}

impl<const N: usize, const M: usize> Search<N, M> {
    /// `start` is a grid point of the region.
    pub fn new(region: Region<N, M>, start: [i64; N]) -> Self {
        let weights = region.weights.map(i64::from);
        Self {
            best: start,
            best_cost: dot(&region.weights, &start.map(i64::abs)) << COST_BITS,
            least_gain: 14 * weights.iter().fold(MAX_COEFFICIENT, |least, &weight| least.min(weight)),
            enough_gain: 24 * weights.iter().sum::<i64>(),
            region,
        }
    }

    /// The cheapest grid point that a bounded search finds.
    pub fn run(&mut self) -> [i64; N] {
        let mut root = self.region.origin();
        if !self.region.relax(&mut root, &mut (STAGE_WORK * N)) {
            return self.best;
        }
        let root_cost = self.offer(&root.point);
        if !self.may_gain(root_cost) || self.branch(&root, self.best_cost, i64::MAX, AXIS_WORK * N) {
            return self.best;
        }
        let mut margin = 4 * self.enough_gain;
        for _ in 0..ROUNDS {
            if !self.may_gain(root_cost) {
                break;
            }
            let ceiling = self.best_cost.min(root_cost + margin);
            self.region.choose_cuts(&root, ceiling - root_cost);
            if !self.branch(&root, ceiling, i64::MAX, STAGE_WORK * N) {
                // The work may have gone on values of a cut that has no bearing on the dead end.
                self.branch(&root, ceiling, 2, STAGE_WORK * N);
            } else if self.best_cost <= ceiling {
                break;
            }
            margin *= WIDENING;
        }
        self.best
    }

    fn may_gain(&self, cost: i64) -> bool {
        cost + self.least_gain <= self.best_cost
    }

    /// Searches, depth first, the points that cost at most `ceiling`, trying at most `breadth` values
    /// of a cut. False if `work` ran out.
    fn branch(&mut self, root: &Vertex<N>, ceiling: i64, breadth: i64, mut work: usize) -> bool {
        let (mut levels, mut depth): ([Option<Level<N>>; N], usize) = ([None; N], 0);
        let mut vertex = *root;
        self.region.is_fixed = [false; N];
        while work > 0 {
            let is_feasible = self.region.relax(&mut vertex, &mut work);
            let cost = if is_feasible { self.offer(&vertex.point) } else { self.best_cost };
            if !self.may_gain(cost) || cost > ceiling {
                if work == 0 {
                    return false;
                }
                // Cost is convex, so values further out are no better.
                if let Some(level) = deepest(&mut levels, depth) {
                    level.is_open[usize::from(level.went_up)] = false;
                }
            } else if let Some((cut, centre)) = self.region.fractional_cut(&vertex.point) {
                let below = centre.div_euclid(STEP);
                let (next, is_open) = ([below, below + 1], [true; 2]);
                levels[depth] = Some(Level {
                    parent: vertex,
                    parent_cost: cost,
                    cut,
                    centre,
                    next,
                    is_open,
                    went_up: false,
                });
                self.region.is_fixed[cut] = true;
                depth += 1;
            }
            loop {
                let Some(level) = deepest(&mut levels, depth) else { return true };
                let ([down, up], [below, above]) = (level.is_open, level.next);
                if (down || up) && above - below <= breadth && self.may_gain(level.parent_cost) {
                    level.went_up = up && (!down || (below + above) * STEP < 2 * level.centre);
                    level.next = if level.went_up { [below, above + 1] } else { [below - 1, above] };
                    self.region.cuts[level.cut].bound = if level.went_up { above } else { below };
                    self.least_gain = (self.least_gain + self.least_gain / 8).min(self.enough_gain);
                    vertex = level.parent;
                    break;
                }
                self.region.is_fixed[level.cut] = false;
                depth -= 1;
            }
        }
        false
    }

    /// Keeps the grid point nearest to `point` if it is the cheapest yet and meets every row exactly.
    /// Returns the cost of `point` itself.
    fn offer(&mut self, point: &[i64; N]) -> i64 {
        let Region { lo, hi, weights, .. } = &self.region;
        let rounded: [i64; N] =
            core::array::from_fn(|i| clamp(shrink(point[i], FRACTION_BITS), lo[i], hi[i]));
        let cost = dot(weights, &rounded.map(i64::abs)) << COST_BITS;
        if cost < self.best_cost && self.region.rows().all(|row| dot(&row.normal, &rounded) <= row.bound) {
            (self.best, self.best_cost) = (rounded, cost);
        }
        dot(weights, &point.map(|x| x.abs() >> (FRACTION_BITS - COST_BITS)))
    }
}

fn deepest<const N: usize>(levels: &mut [Option<Level<N>>; N], depth: usize) -> Option<&mut Level<N>> {
    levels.get_mut(depth.checked_sub(1)?)?.as_mut()
}
