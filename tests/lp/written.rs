//! Specs as users write them: known answers, `monitor` as the judge, and refusals past the limits.

use fastrand::Rng;
use itertools::Itertools;
use shieldc::Shield;

use crate::common::{Scratch, run, shieldc};

/// What the shield emits for the last of `steps`.
fn last_answer(spec: &str, steps: &[&[f64]]) -> Vec<f64> {
    let shield = Shield::from_text(&format!("shield test\n{spec}")).unwrap();
    let mut simulation = shield.simulate();
    steps.iter().map(|values| simulation.step(values).unwrap().outputs).collect_vec().pop().unwrap()
}

const PAIR: &str = "output x : real [0, 2] step 0.01
    output y : real [0, 4] step 0.01
    require total: always x + y <= 1.5
    require own: always x <= 1\n";

#[test]
fn the_output_with_the_wider_range_gives_way() {
    let spec = format!("{PAIR}correct x by nearest\ncorrect y by nearest");
    assert_eq!(last_answer(&spec, &[&[0.9, 0.9]]), [0.9, 0.6]);
}

#[test]
fn an_output_in_no_broken_limit_keeps_its_proposal() {
    assert_eq!(last_answer(PAIR, &[&[0.5, 0.7], &[1.2, 0.1]]), [0.5, 0.1]);
    assert_eq!(last_answer(PAIR, &[&[0.5, 0.7], &[f64::NAN, 0.1]]), [0.5, 0.1]);
}

#[test]
fn each_output_follows_its_own_policy() {
    let spec = format!("{PAIR}correct x by hold\ncorrect y by nearest");
    assert_eq!(last_answer(&spec, &[&[0.2, 0.1], &[0.9, 1.2]]), [0.2, 1.2]);
}

#[test]
fn coefficients_too_long_for_the_lp_cost_a_few_millionths_of_the_range() {
    let spec = "output x : real [-1000, 1000] step 0.001
        output y : real [-1000, 1000] step 0.001
        require r: always 3.14159265 * x + 2.718281828 * y <= 400";
    // (400 - 271.8281828) / 3.14159265 is 40.7983...
    let answer = last_answer(spec, &[&[100.0, 100.0]]);
    assert!((40.75..=40.798).contains(&answer[0]) && answer[1] == 100.0, "{answer:?}");
}

fn outputs(count: usize) -> String {
    (0..count).map(|i| format!("output x{i} : real [0, 10] step 0.01 init 0\n")).collect()
}

fn sum(count: usize, coefficient: impl FnMut(usize) -> i64) -> String {
    (0..count)
        .map(coefficient)
        .enumerate()
        .map(|(i, coefficient)| format!("{coefficient} * x{i}"))
        .join(" + ")
}

fn slew_limits(count: usize) -> String {
    (0..count).map(|i| format!("require slew{i}: always abs(x{i} - prev(x{i})) <= 0.5\n")).collect()
}

/// Shields random proposals beside an input `u` that wanders, and has `monitor` judge both traces.
fn is_enforced(count: usize, rules: &str) {
    let (scratch, rng) = (Scratch::new(), &mut Rng::with_seed(1));
    let spec = format!("shield test\ninput u : real [0, 15] step 0.1 init 0\n{}{rules}", outputs(count));
    let mut trace = format!("u,{}\n", (0..count).map(|i| format!("x{i}")).format(","));
    let mut input = 0;
    for step in 0..400 {
        input = (input + rng.i32(0..=3) * if step % 240 < 120 { 1 } else { -1 }).clamp(0, 150);
        trace +=
            &format!("{input}e-1,{}\n", (0..count).map(|_| format!("{}e-2", rng.u32(..=1000))).join(","));
    }
    let (spec, proposed) = (scratch.write("test.shield", spec), scratch.write("proposed.csv", trace));
    let emitted = run(shieldc().arg("run").args([&spec, &proposed])).expect(0);
    assert_eq!(
        emitted.lines().skip(1).find(|row| row.split(',').nth(count + 2) != Some("0")),
        None,
        "a fault"
    );
    run(shieldc().arg("monitor").args([&spec, &proposed])).expect(1);
    run(shieldc().arg("monitor").args([&spec, &scratch.write("emitted.csv", emitted)])).expect(0);
}

#[test]
fn slewing_outputs_follow_a_slow_demand() {
    let demand =
        "assume slow: always abs(u - prev(u)) <= 0.3\nrequire met: always abs(x0 + x1 + x2 - u) <= 0.2";
    is_enforced(3, &format!("{}{demand}", slew_limits(3)));
}

#[test]
fn eight_slewing_outputs_follow_a_slow_demand() {
    let demand = format!("require met: always abs({} - u) <= 0.2\n", sum(8, |_| 1));
    is_enforced(8, &format!("assume slow: always abs(u - prev(u)) <= 0.3\n{}{demand}", slew_limits(8)));
}

#[test]
fn slewing_outputs_get_ready_for_a_deadline() {
    is_enforced(
        2,
        &format!("{}require cut: always (u > 9 -> eventually[0, 3] x0 + x1 <= 5)", slew_limits(2)),
    );
}

#[test]
fn eight_slewing_outputs_share_eight_constraints() {
    let rng = &mut Rng::with_seed(2);
    let rows: String =
        (0..8).map(|i| format!("require r{i}: always {} <= 20\n", sum(8, |_| rng.i64(-3..=5)))).collect();
    is_enforced(8, &format!("{}{rows}", slew_limits(8)));
}

#[test]
fn eight_outputs_meet_an_equality_with_an_input_under_fifteen_constraints() {
    let rng = &mut Rng::with_seed(3);
    let rows: String =
        (0..15).map(|i| format!("require r{i}: always {} <= 50\n", sum(8, |_| rng.i64(0..=4)))).collect();
    is_enforced(8, &format!("{rows}require met: always {} == u", sum(8, |_| 1)));
}

#[test]
fn outputs_with_dead_bands_share_a_limit() {
    let bands: String =
        (0..4).map(|i| format!("require band{i}: always (x{i} == 0 or x{i} >= 2)\n")).collect();
    is_enforced(4, &format!("{bands}require total: always u <= {} <= u + 2", sum(4, |_| 1)));
}

#[test]
fn past_a_limit_the_refusal_names_it() {
    let bands: String =
        (0..10).map(|i| format!("require band{i}: always (x{i} == 0 or x{i} >= 2)\n")).collect();
    let wide = "output x : int [0, 1e9]\noutput y : int [0, 9]\nrequire r: always x + y <= 500";
    for (rules, message) in [
        (
            format!("{}require r: always {} <= 9", outputs(13), sum(13, |_| 1)),
            "13 coupled outputs, where the limit is 12",
        ),
        (format!("{}{bands}require r: always {} <= 99", outputs(10), sum(10, |_| 1)), "convex pieces"),
        (wide.into(), "1000000000 steps in an output's range"),
    ] {
        let error = Shield::from_text(&format!("shield test\n{rules}")).err().unwrap();
        let words = error.to_string().split_whitespace().filter(|word| *word != "│").join(" ");
        assert!(words.contains(message) && !error.is_refusal(), "{error}");
    }
}
