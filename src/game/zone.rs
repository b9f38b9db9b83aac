//! Zones: sets of timer ages given by bounds on the ages and on their differences.

/// An age: `Some` timer's, or else the constant 0.
pub type Clock = Option<usize>;

/// `left - right <= most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bound {
    pub left: Clock,
    pub right: Clock,
    pub most: i64,
}

impl Bound {
    pub fn within(timer: usize, age: u64) -> Self {
        Self { left: Some(timer), right: None, most: age as i64 }
    }

    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, most: -self.most - 1 }
    }

    pub fn holds(self, age_of: impl Fn(usize) -> i64) -> bool {
        self.left.map_or(0, &age_of) - self.right.map_or(0, &age_of) <= self.most
    }

    pub fn timers(self) -> impl Iterator<Item = usize> {
        self.left.into_iter().chain(self.right)
    }
}

/// The ages from which waiting leads into `bounds`.
pub fn before(bounds: &[Bound]) -> Vec<Bound> {
    let lower = bounds.iter().filter(|bound| bound.left.is_none());
    let upper = bounds.iter().filter(|bound| bound.right.is_none());
    let gaps = itertools::iproduct!(upper, lower).map(|(upper, lower)| Bound {
        left: upper.left,
        right: lower.right,
        most: upper.most + lower.most,
    });
    bounds.iter().copied().filter(|bound| bound.left.is_some()).chain(gaps).collect()
}

const UNBOUNDED: i64 = i64::MAX;

/// A non-empty zone as a closed difference-bound matrix. Every age is at least 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Zone {
    /// In order; a clock that is left out is free.
    clocks: Vec<Clock>,
    matrix: Vec<i64>,
}

impl Zone {
    pub fn everything() -> Self {
        Self { clocks: vec![None], matrix: vec![0] }
    }

    pub fn of(bounds: &[Bound]) -> Option<Self> {
        bounds.iter().try_fold(Self::everything(), |zone, &bound| zone.with(bound))
    }

    /// The tightest bound on `left - right`.
    fn most(&self, left: Clock, right: Clock) -> i64 {
        let index = |clock| self.clocks.binary_search(&clock);
        match (index(left), index(right)) {
            _ if left == right => 0,
            (Ok(row), Ok(column)) => self.matrix[row * self.clocks.len() + column],
            (Ok(row), Err(_)) => plus(self.matrix[row * self.clocks.len()], -1),
            (Err(_), _) => UNBOUNDED,
        }
    }

    pub fn implies(&self, bound: Bound) -> bool {
        self.most(bound.left, bound.right) <= bound.most
    }

    /// The least ages of all timers lie in the zone together.
    pub fn least_age(&self, timer: usize) -> i64 {
        -self.most(None, Some(timer))
    }

    pub fn with(&self, bound: Bound) -> Option<Self> {
        if self.implies(bound.negated()) {
            return None;
        }
        if self.implies(bound) {
            return Some(self.clone());
        }
        let mut clocks: Vec<Clock> = self.clocks.iter().copied().chain([bound.left, bound.right]).collect();
        clocks.sort_unstable();
        clocks.dedup();
        Some(Self::tabulate(clocks, |left, right| {
            let through = plus(plus(self.most(left, bound.left), bound.most), self.most(bound.right, right));
            self.most(left, right).min(through)
        }))
    }

    /// Forgets the other timers.
    pub fn over(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let clocks = self.clocks.iter().copied().filter(|clock| clock.is_none_or(&is_kept)).collect();
        Self::tabulate(clocks, |left, right| self.most(left, right))
    }

    fn tabulate(clocks: Vec<Clock>, most: impl Fn(Clock, Clock) -> i64) -> Self {
        let matrix =
            itertools::iproduct!(&clocks, &clocks).map(|(&left, &right)| most(left, right)).collect();
        Self { clocks, matrix }
    }
}

fn plus(a: i64, b: i64) -> i64 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_is_empty_exactly_when_no_ages_meet_its_bounds() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut clock = || random.usize(0..4).checked_sub(1);
            let pairs = [(); 4].map(|()| (clock(), clock()));
            let bounds = pairs.map(|(left, right)| Bound { left, right, most: random.i64(-3..4) });
            let meets = |ages: [i64; 3]| bounds.iter().all(|bound| bound.holds(|timer| ages[timer]));
            match Zone::of(&bounds) {
                Some(zone) => assert!(meets([0, 1, 2].map(|timer| zone.least_age(timer))), "{bounds:?}"),
                None => assert!(
                    !itertools::iproduct!(1..12, 1..12, 1..12).any(|ages| meets(ages.into())),
                    "{bounds:?}"
                ),
            }
        }
    }
}
