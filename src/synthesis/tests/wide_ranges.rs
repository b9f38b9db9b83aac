//! Ranges too wide for brute force, and for tables of thresholds, with answers worked out by hand.

use super::compare::parse;
use super::play::samples;
use crate::program::Model;
use crate::synthesis::{Settings, Verdict, synthesise};

fn verdict(statements: &str) -> Verdict {
    synthesise(&parse(&format!("shield wide\n{statements}")).unwrap(), &Settings::default()).unwrap()
}

/// What an exact shield emits for its first output, in steps.
fn emitted(statements: &str, rows: &[&[i64]]) -> Vec<i64> {
    let Verdict::Realisable(shield) = verdict(statements) else { panic!("no shield for {statements}") };
    assert_eq!(shield.summary.cautions, [] as [String; 0]);
    let mut model = Model::new(&shield.program);
    let step = |row: &&[i64]| {
        let output = model.evaluate(&samples(row)).outputs[0];
        model.advance();
        output
    };
    rows.iter().map(step).collect()
}

#[test]
fn a_slew_limit_in_proportion_can_be_kept() {
    let spec = "output y : real [-10, 10] step 0.01
        require slew: always abs(y - prev(y)) <= 0.1 * abs(prev(y))
        correct y by nearest";
    assert_eq!(emitted(spec, &[&[500], &[1000], &[1000], &[-1000]]), [500, 550, 605, 545]);
}

#[test]
fn a_slewing_output_stays_where_it_can_meet_its_deadline() {
    let spec = "input stop : bool
        output u : int [0, 1000] init 0
        require slew: always abs(u - prev(u)) <= 10
        require stops: always (stop -> eventually[0, 2] u == 0)
        correct u by nearest";
    let rows = [[0, 99], [0, 99], [0, 99], [0, 99], [1, 99], [0, 99], [0, 99]];
    assert_eq!(emitted(spec, &rows.each_ref().map(|row| &row[..])), [10, 20, 30, 30, 20, 10, 0]);
}

#[test]
fn a_cure_keeps_two_triggers_just_far_enough_apart() {
    let spec = "period 100ms
        input level : real [0, 100] step 0.1
        output valve : real [0, 1] step 0.01
        require refill: always (level < 4 -> always[0, 3s] valve >= 0.5)
        require shut: always (level > 93 -> valve == 0)";
    let Verdict::Refused(refusal) = verdict(spec) else { panic!("the level may jump") };
    assert_eq!(refusal.cure.as_deref(), Some("always (level <= 3.9 -> always[0, 3s] level <= 93)"));
}
