//! Every valuation of a spec's signals, numbered.

use itertools::Itertools;

use super::TooLarge;
use crate::spec::Spec;

const MAX_LETTERS: usize = 4096;

/// One value for each signal. Letters with the same inputs are consecutive.
pub type Letter = usize;

pub struct Alphabet {
    valuations: Vec<Vec<i64>>,
    /// How many letters share their inputs.
    pub replies: usize,
}

impl Alphabet {
    pub fn new(spec: &Spec) -> Result<Self, TooLarge> {
        let signals = spec.inputs().chain(spec.outputs()).collect_vec();
        let values = signals.iter().map(|(_, signal)| signal.range.lo..=signal.range.hi);
        let mut valuations = Vec::new();
        for choice in values.multi_cartesian_product() {
            if valuations.len() == MAX_LETTERS {
                return Err(TooLarge);
            }
            let mut valuation = vec![0; signals.len()];
            signals.iter().zip(choice).for_each(|((id, _), value)| valuation[*id] = value);
            valuations.push(valuation);
        }
        let replies = spec.outputs().map(|(_, output)| (output.range.hi - output.range.lo + 1) as usize);
        Ok(Self { valuations, replies: replies.product() })
    }

    pub fn size(&self) -> usize {
        self.valuations.len()
    }

    pub fn values(&self, letter: Letter) -> &[i64] {
        &self.valuations[letter]
    }

    pub fn letter(&self, values: &[i64]) -> Option<Letter> {
        self.valuations.iter().position(|valuation| valuation == values)
    }

    /// The letters with the inputs of `letter`.
    pub fn replies_to(&self, letter: Letter) -> std::ops::Range<Letter> {
        let first = letter - letter % self.replies;
        first..first + self.replies
    }
}
