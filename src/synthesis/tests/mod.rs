//! Synthesis against brute force, on small random specs.
//!
//! `SHIELDC_SEEDS=1000..5000` draws those seeds in each family, instead of the quick sample.

mod compare;
mod faults;
mod generate;
mod monitors;
mod oracle;
mod oracle_checks;
mod play;
mod policy;
mod refusal;
mod shrink;
mod traits;

use std::collections::BTreeMap;
use std::ops::Range;

use compare::{Agreed, compare};
use generate::{Family, draw};

const QUICK_SEEDS: Range<u64> = 0..150;

fn seeds() -> Range<u64> {
    let Ok(setting) = std::env::var("SHIELDC_SEEDS") else { return QUICK_SEEDS };
    let range = setting.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.expect("SHIELDC_SEEDS is a range such as 1000..5000")
}

/// Fails with the first spec, shrunk, for each way in which synthesis is wrong; and if the family
/// has drifted so that it seldom gives one of the `expected` answers.
fn agrees_with_brute_force(name: &str, family: Family, expected: &[Agreed]) {
    let (mut tally, mut failures) = (BTreeMap::new(), BTreeMap::new());
    for seed in seeds() {
        let text = draw(family, seed);
        match compare(&text) {
            Ok(agreed) => *tally.entry(agreed).or_insert(0) += 1,
            Err(mismatch) => {
                let failed: &mut Vec<u64> = failures.entry(mismatch.kind).or_default();
                if failed.is_empty() {
                    let (text, mismatch) = shrink::shrink(text, mismatch);
                    println!("--- {name}, seed {seed}: {}\n{text}\n{}\n", mismatch.kind, mismatch.details);
                }
                failed.push(seed);
            }
        }
    }
    println!("{name}: {tally:?}");
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    for answer in expected {
        let count = tally.get(answer).copied().unwrap_or(0);
        assert!(count >= seeds().count() / 50, "only {count} specs came out as {answer:?}");
    }
}

macro_rules! families {
    ($($family:ident: $($expected:ident),+;)+) => {
        const FAMILIES: &[Family] = &[$(generate::$family),+];
        $(#[test]
        fn $family() {
            let expected = [$(Agreed::$expected),+];
            crate::stack::with_large(|| {
                agrees_with_brute_force(stringify!($family), generate::$family, &expected);
                Ok(())
            })
            .unwrap();
        })+
    };
}

families! {
    nested: Shield, ShieldThatLooksAhead, Unrealisable;
    shared: Shield, ShieldThatLooksAhead, Unrealisable;
    assumed: Shield, ShieldThatLooksAhead, Unrealisable, EmptyWorld;
    numeric: Shield, ShieldThatLooksAhead, Unrealisable;
    numeric_prev: Shield, Unrealisable;
    coupled: Shield, Unrealisable;
    no_look_ahead: Shield, Unrealisable;
    deadlines: ShieldThatLooksAhead, Unrealisable;
    arbiter: ShieldThatLooksAhead, Unrealisable;
    delays: Shield, ShieldThatLooksAhead, Unrealisable;
    settling: Shield, ShieldThatLooksAhead, Unrealisable;
    future_condition: Shield, ShieldThatLooksAhead, Unrealisable;
    dwell: Shield, ShieldThatLooksAhead, Unrealisable;
    independent: Shield, ShieldThatLooksAhead, Unrealisable;
    scaled: Shield, Unrealisable;
    products: Shield, Unrealisable;
    slew: Shield, Unrealisable;
    thresholds: Shield, ShieldThatLooksAhead, Unrealisable;
    modes: Shield, ShieldThatLooksAhead, Unrealisable;
    feedback: Shield, Unrealisable, AssumesOutput;
    relying: Shield, Unrealisable;
    long_delays: Shield, ShieldThatLooksAhead, Unrealisable;
    long_choices: Shield, ShieldThatLooksAhead, Unrealisable;
    recovering: Shield, ShieldThatLooksAhead;
    recovering_from_choice: Shield, SlowRecovery;
}
