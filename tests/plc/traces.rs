//! Seeded traces that dwell on a spec's thresholds, and hold ties, NaN and values out of range.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::build::Build;

fn cell(port: &Value, thresholds: &[f64], allows_bad: bool, rng: &mut Rng) -> String {
    let [lo, hi] = ["min_steps", "max_steps"].map(|end| port[end].as_i64().unwrap());
    let (numerator, denominator) = port["step_fraction"].as_str().unwrap().split_once('/').unwrap();
    let [numerator, denominator] = [numerator, denominator].map(|part| part.parse::<f64>().unwrap());
    let is_real = port["type"] == "real";
    let is_bad = allows_bad && port["type"] != "bool" && rng.u8(..6) == 0;
    let threshold = rng.choice(thresholds).unwrap_or(&0.0) * denominator / numerator;
    let steps = match rng.u8(..4) {
        0 | 1 if is_bad && is_real => return ["NaN", "inf", "-inf", "1e300"][rng.usize(..4)].into(),
        // No further than a DINT port can carry.
        _ if is_bad => [lo - 1, hi + 1, lo - 1000, hi + 1000][rng.usize(..4)]
            .clamp(lo.min(i32::MIN.into()), hi.max(i32::MAX.into())),
        0 | 1 if hi - lo > 8 => {
            (threshold as i64 * [1, 1, -1][rng.usize(..3)] + rng.i64(-1..=1)).clamp(lo, hi)
        }
        _ => rng.i64(lo..=hi),
    };
    let quarters = 4 * steps + if is_real && rng.u8(..3) == 0 { rng.i64(-2..=2) } else { 0 };
    (quarters as f64 * numerator / (4.0 * denominator)).to_string()
}

/// Busy stretches alternate with calm ones, in which timers run out.
pub fn random(build: &Build, rows: usize, rng: &mut Rng) -> String {
    let text = std::fs::read_to_string(build.spec()).unwrap();
    let words = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    let thresholds = words.filter_map(|word| word.parse().ok()).filter(|&number| number < 1e12).collect_vec();
    let ports =
        build.ports().filter(|port| port["role"] == "input" || port["role"] == "proposed").collect_vec();
    let mut lines = vec![ports.iter().map(|port| port["signal"].as_str().unwrap()).join(",")];
    let (mut cells, mut odds, mut allows_bad) = (vec![String::new(); ports.len()], 1, false);
    for _ in 0..rows {
        for (held, port) in cells.iter_mut().zip(&ports) {
            if rng.usize(..odds) == 0 {
                *held = cell(port, &thresholds, allows_bad, rng);
            }
        }
        lines.push(cells.join(","));
        if rng.usize(..20 + odds / 2) == 0 || lines.len() == 2 {
            (odds, allows_bad) = ([1, 2, 5, 30, 300][rng.usize(..5)], rng.u8(..4) == 0);
        }
    }
    lines.join("\n") + "\n"
}
