//! Brings a caller's value onto a signal's grid and into its range.
#![allow(dead_code, reason = "this file is the same for every spec, and a spec may use only a part")]

use crate::{Count, NO_VALUE};

/// Stretches a value by 2^-50, so that a tie written in decimal rounds away from zero even where
/// binary holds it a little short.
const TIE_BREAK: f64 = 1.0 + 4.0 * f64::EPSILON;

/// One signal in one step.
pub struct Sample {
    /// In steps, and in range.
    pub value: Count,
    /// The value was out of range, and is now the nearer end.
    pub clamped: bool,
    /// There was no value.
    pub missing: bool,
}

impl Sample {
    pub fn from_bool(value: bool) -> Self {
        Self { value: value.into(), clamped: false, missing: false }
    }

    pub fn from_count(count: Count, lo: Count, hi: Count) -> Self {
        let (value, missing) = (count.max(lo).min(hi), count == NO_VALUE);
        Self { value, clamped: value != count && !missing, missing }
    }

    /// One step is `numerator / denominator`.
    pub fn from_real(real: f64, numerator: f64, denominator: f64, lo: Count, hi: Count) -> Self {
        let steps = real * denominator / numerator;
        if steps.is_nan() {
            return Self::from_count(NO_VALUE, lo, hi);
        }
        let size = if steps < 0.0 { -steps } else { steps };
        // The cast saturates, and no range reaches the ends of `Count`.
        let count = (size * TIE_BREAK + 0.5) as Count;
        Self::from_count(if steps < 0.0 { -count } else { count }, lo, hi)
    }
}
