//! Shielded traces under a judge: RTAMT for the paper's suites, and `monitor` for long windows.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Scratch, project, run, shieldc};
use fastrand::Rng;
use itertools::Itertools;

/// A signal, the most steps that it keeps a value, and values on and beside its thresholds.
type Column = (&'static str, usize, &'static str);

fn columns(example: &str) -> &'static [Column] {
    match example {
        "powertrain" => &[
            ("mode", 300, "startup normal power sensor_fail"),
            ("throttle", 900, "40 40.1"),
            ("mu", 20, "-0.9 -0.1 -0.05 -0.02 0 0.0199 0.05 0.1 0.2 1"),
        ],
        "driving" => &[
            ("ego_y", 60, "-20 -4 0 3.99 20"),
            ("adv_x", 60, "-20 0 4 20"),
            ("speed", 10, "0 0.1 1.8 2 2.2 10"),
        ],
        "cruise" => &[
            ("pos_lead", 200, "111.01 130 170 170.01 400"),
            ("pos_ego", 200, "0 50 100"),
            ("v_lead", 50, "0 0.01 30"),
            ("v_cruise", 300, "5 20 35"),
            ("v_ego", 60, "-5 -0.01 0 0.67 19.5 20 45"),
        ],
        "quadrotor" => &[
            ("clearance", 30, "0 0.49 0.5 1.99 2 50"),
            ("w_goal", 10, "0 0.001 1"),
            ("w_avoid", 10, "0 0.001 1"),
        ],
        "step_response" => {
            &[("kick", 500, "0 1"), ("y_ref", 400, "0.5 4.321 10"), ("y", 40, "0 0.35 0.51 4.3 9.5 10 12 20")]
        }
        "glucose" => &[("meal", 30, "0 20 21 200"), ("bolus", 30, "0 1 1.05 20")],
        // A walk through these levels keeps the spec's assumptions.
        "water_tank" => &[
            ("level", 2, "0 3.9 4 50 93 93.1 100"),
            ("flow_in", 5, "0 1 1.5 2 3"),
            ("flow_out", 5, "0 0.001 1 3"),
        ],
        "settling" => &[("load_step", 3000, "0 1"), ("error", 300, "-0.9 -0.05 0 0.049 0.5 0.6")],
        "overload" => &[("current", 4000, "0 120 120.1"), ("trip", 6000, "0 1")],
        "purge" => &[("demand", 2000, "0 1"), ("fan", 800, "0 1"), ("ignite", 4000, "0 1")],
        "gearbox" => &[("speed", 5000, "0 19.9 20 250"), ("gear", 3000, "1 2 3 4 5 6")],
        "airlock" => &[
            ("call_inner", 900, "0 1"),
            ("call_outer", 900, "0 1"),
            ("inner", 2000, "0 1"),
            ("outer", 2000, "0 1"),
        ],
        "compressor" => &[("too_warm", 900, "0 1"), ("iced", 900, "0 1"), ("running", 1000, "0 1")],
        "dosing" => &[("acid", 2500, "0 1"), ("chlorine", 2500, "0 1"), ("floc", 2500, "0 1")],
        _ => panic!("no stimulus for {example}"),
    }
}

/// Each signal walks at random from a value to one beside it.
fn faulty_trace(example: &str, steps: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let walks = columns(example).iter().map(|(name, longest, values)| {
        let (values, mut cells, mut index) = (values.split(' ').collect_vec(), vec![*name], 0);
        while cells.len() <= steps {
            cells.extend(std::iter::repeat_n(values[index], rng.usize(1..=*longest)));
            let goes_up = index == 0 || (index + 1 < values.len() && rng.bool());
            index = if goes_up { index + 1 } else { index - 1 };
        }
        cells
    });
    let walks = walks.collect_vec();
    (0..=steps).map(|row| walks.iter().map(|cells| cells[row]).join(",") + "\n").collect()
}

/// A faulty trace, and the same after the shield.
fn traces(scratch: &Scratch, spec: &Path, only: &str, steps: usize) -> [PathBuf; 2] {
    let example = spec.file_stem().unwrap().to_str().unwrap();
    let faulty = scratch.write("faulty.csv", faulty_trace(example, steps));
    let shielded = run(shieldc().arg("run").arg(spec).arg(&faulty).args(["--only", only])).expect(0);
    [faulty, scratch.write("shielded.csv", shielded)]
}

/// The names of the requirements that `monitor` finds violated, between commas.
fn violated(spec: &Path, only: &[&str], trace: &Path) -> String {
    let output = run(shieldc().arg("monitor").arg(spec).arg(trace).arg("--json").args(only)).stdout;
    let report: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert_eq!(report["broken_assumptions"], serde_json::json!([]), "{spec:?}");
    report["violations"].as_array().unwrap().iter().map(|found| found["name"].as_str().unwrap()).join(",")
}

#[test]
fn rtamt_finds_the_papers_suites_violated_without_the_shield_and_safe_with_it() {
    let suites = common::paper_suites();
    assert_eq!(suites.len(), 13);
    for (example, only) in &suites {
        let (scratch, spec, only) =
            (Scratch::new(), project(&format!("examples/{example}.shield")), only.as_str());
        let traces = traces(&scratch, &spec, only, 6000);
        let judge = project("tests/rtamt_judge.py");
        let verdicts = run(Command::new("python3").arg(judge).arg(only).args(&traces)).expect(0);
        assert_eq!(verdicts.lines().collect_vec(), [only, ""], "RTAMT on {example}");
        assert_eq!(traces.map(|trace| violated(&spec, &["--only", only], &trace)), [only, ""]);
    }
}

#[test]
fn the_long_window_examples_are_violated_without_the_shield_and_safe_with_it() {
    for spec in common::specs_in("examples/long_windows") {
        let text = std::fs::read_to_string(&spec).unwrap();
        let names =
            text.lines().filter_map(|line| line.strip_prefix("require ")?.split(':').next()).join(",");
        let scratch = Scratch::new();
        let verdicts = traces(&scratch, &spec, &names, 100_000).map(|trace| violated(&spec, &[], &trace));
        assert_eq!(verdicts, [names, String::new()], "{spec:?}");
    }
}

/// Random traces seldom bring several deadlines to a head at once; the stimulus of `verify` does.
#[test]
fn interacting_deadlines_withstand_an_aimed_stimulus() {
    for example in ["airlock", "compressor", "dosing"] {
        let spec = project(&format!("examples/long_windows/{example}.shield"));
        run(shieldc().arg("verify").arg(spec).args(["--target", "c", "--steps", "100000"])).expect(0);
    }
}
