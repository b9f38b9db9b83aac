//! Shields with up to 8 coupled outputs under 16 constraints, judged exactly and by HiGHS.

use fastrand::Rng;
use itertools::{Itertools, izip};
use shieldc::Shield;

use crate::random::{self, Family};
use crate::reference::Instance;

const STEPS: usize = 12;

/// In steps of 0.01. A row applies while its flag `on…` is set, and `room` loosens some of them.
fn spec<const N: usize>(instance: &Instance<N>, gains: &[i64]) -> String {
    let flags = (0..gains.len()).map(|row| format!("input on{row} : bool"));
    let outputs = izip!(0.., instance.lo, instance.hi).map(|(i, lo, hi)| {
        format!("output x{i} : real [{lo}e-2, {hi}e-2] step 0.01\ncorrect x{i} by nearest")
    });
    let rows = izip!(0.., &instance.rows, &instance.bounds, gains).map(|(index, row, bound, gain)| {
        let sum = row.iter().enumerate().map(|(i, coefficient)| format!("{coefficient} * x{i}")).join(" + ");
        format!("require r{index}: always (on{index} -> {sum} <= {bound}e-2 + {gain} * room)")
    });
    format!(
        "shield large\ninput room : real [0, 1] step 0.01\n{}",
        flags.chain(outputs).chain(rows).join("\n")
    )
}

/// Returns how many corrections HiGHS confirmed.
fn play<const N: usize>(rng: &mut Rng, family: Family) -> usize {
    let mut instance = random::instance::<N>(rng, family);
    let gains = instance.rows.iter().map(|_| rng.i64(0..=3) * rng.i64(0..=1)).collect_vec();
    let text = spec(&instance, &gains);
    let shield = Shield::from_text(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (mut simulation, bounds, mut confirmed) = (shield.simulate(), instance.bounds.clone(), 0);
    for _ in 0..STEPS {
        let room = rng.i64(0..=100);
        instance.bounds = izip!(&bounds, &gains).map(|(bound, gain)| bound + gain * room).collect();
        instance.active.fill_with(|| rng.u8(..8) > 0);
        instance.targets = std::array::from_fn(|i| rng.i32(instance.lo[i]..=instance.hi[i]).into());
        let flags = instance.active.iter().map(|&is_set| f64::from(is_set));
        let proposal = instance.targets.map(|steps| steps as f64 / 100.0);
        let step =
            simulation.step(&[room as f64 / 100.0].into_iter().chain(flags).chain(proposal).collect_vec());
        let step = step.unwrap();
        let answer = std::array::from_fn(|i| (step.outputs[i] * 100.0).round() as i64);
        assert!(instance.is_safe(&answer) && !step.fault, "{step:?} for {instance:?}");
        assert_eq!(step.corrected, !instance.is_safe(&instance.targets), "{instance:?}");
        confirmed += usize::from(step.corrected && crate::is_nearly_cheapest(&instance, &answer));
    }
    confirmed
}

#[test]
fn random_constraints_are_met_within_two_steps_an_output_of_highs() {
    let mut confirmed = 0;
    for seed in crate::seeds(8) {
        let rng = &mut Rng::with_seed(seed);
        confirmed += play::<3>(rng, Family::Equalities) + play::<5>(rng, Family::Slabs);
        confirmed += play::<8>(rng, Family::Inequalities);
    }
    assert!(confirmed >= 150, "only {confirmed} corrections were judged");
}
