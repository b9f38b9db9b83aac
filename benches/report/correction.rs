//! The time of one coupled correction on the host, beside HiGHS on the same LP.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;

use crate::lp;
use crate::reference::{self, Instance};
use crate::table::{Table, grouped, rounded};

const PROBLEMS: usize = 1000;
/// HiGHS solves each problem once; the others take too little time for that.
const REPEATS: usize = 200;

/// The mean time of `solve` in microseconds.
fn mean_time<P, T>(problems: &[P], repeats: usize, mut solve: impl FnMut(&P) -> T) -> f64 {
    let started = Instant::now();
    for problem in std::iter::repeat_n(problems, repeats).flatten() {
        black_box(solve(black_box(problem)));
    }
    started.elapsed().as_secs_f64() * 1e6 / (repeats * problems.len()) as f64
}

fn row<const N: usize>(name: &str, draw: fn(&mut Rng) -> Instance<N>) -> [String; 5] {
    let rng = &mut Rng::with_seed(1);
    let instances: Vec<_> = (0..PROBLEMS).map(|_| draw(rng)).collect();
    let problems: Vec<_> = instances.iter().map(|instance| (instance, instance.problem())).collect();
    let solve = |(instance, problem): &(&Instance<N>, lp::Problem<N>)| {
        lp::solve::<N, 6>(problem, &instance.bounds, &instance.active, &instance.targets, &instance.start)
    };
    let ours = mean_time(&problems, REPEATS, solve);
    let highs = mean_time(&instances, 1, |instance| instance.optimum(false).unwrap());
    let excess = problems.iter().map(|problem| {
        let (instance, answer) = (problem.0, solve(problem));
        assert!(instance.is_safe(&answer));
        (instance.cost(&answer) - instance.optimum(false).unwrap()) / instance.step_cost()
    });
    let excess = excess.fold(0.0, f64::max);
    [
        format!("`{name}`"),
        format!("{ours:.3}"),
        rounded(highs),
        grouped((highs / ours) as u64),
        format!("{excess:.2}"),
    ]
}

pub fn section() -> String {
    let mut table =
        Table::new(&["LP", "shieldc, µs", "HiGHS, µs", "Times faster", "Worst excess cost, steps an output"]);
    table.row(&row("coupled", reference::coupled));
    table.row(&row("microgrid", reference::microgrid));
    table.to_string()
}
