//! The values that each correction policy allows. A tie may go either way.

use itertools::Itertools;
use num_rational::Rational64;
use num_traits::Signed;

use crate::spec::Policy;

/// `earlier` has every value emitted so far, the oldest first.
pub fn choices(policy: Policy, history: u32, earlier: &[i64], proposed: i64, safe: &[i64]) -> Vec<i64> {
    match (policy, earlier.last()) {
        (Policy::Nearest, _) | (_, None) => closest(safe, proposed.into()),
        (Policy::Hold, Some(&last)) => closest(safe, last.into()),
        (Policy::Smooth, Some(_)) => {
            let points = (1..=history as usize).rev().map(|back| earlier[earlier.len().saturating_sub(back)]);
            let (predicted, mean) = prediction_and_mean(&points.collect_vec());
            let or_fall_back = |value| if safe.contains(&value) { vec![value] } else { closest(safe, mean) };
            let around = [predicted.floor().to_integer(), predicted.ceil().to_integer()];
            closest(&around, predicted).into_iter().flat_map(or_fall_back).collect()
        }
    }
}

fn closest(values: &[i64], target: Rational64) -> Vec<i64> {
    values.iter().copied().min_set_by_key(|&value| (target - value).abs())
}

/// The least-squares line through `points`, one step after the last, and their mean.
fn prediction_and_mean(points: &[i64]) -> (Rational64, Rational64) {
    let count = points.len() as i64;
    let mean = Rational64::new(points.iter().sum(), count);
    let offset = |step: i64| Rational64::new(2 * step - (count - 1), 2);
    if count == 1 {
        return (mean, mean);
    }
    let covariance: Rational64 = (0..).zip(points).map(|(step, &value)| offset(step) * value).sum();
    let variance: Rational64 = (0..count).map(|step| offset(step) * offset(step)).sum();
    (mean + covariance / variance * offset(count), mean)
}
