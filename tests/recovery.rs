//! `recover within` on specs of real size. Small ones are compared with brute force in the library.

mod common;

use common::{Scratch, project, run, shieldc};

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/{name}.shield"))).unwrap()
}

#[test]
fn every_suite_of_the_paper_recovers_in_one_step() {
    let (scratch, suites) = (Scratch::new(), common::paper_suites());
    assert_eq!(suites.len(), 13);
    for (name, only) in &suites {
        let spec = scratch.write("suite.shield", example(name) + "\nrecover within 1 step\n");
        run(shieldc().arg("check").arg(spec).args(["--only", only])).expect(0);
    }
}

#[test]
fn one_glitch_costs_one_step_with_recovery_and_the_whole_lock_out_without() {
    let scratch = Scratch::new();
    let corrections = |spec: String, healthy: &str| {
        let trace =
            scratch.write("glitch.csv", format!("jammed,forward,reverse\n0,1,1\n{}", healthy.repeat(400)));
        let shielded = run(shieldc().arg("run").arg(scratch.write("belt.shield", spec)).arg(trace)).expect(0);
        shielded.lines().filter(|row| row.split(',').nth(3) == Some("1")).count()
    };
    let (recovering, directions) = (example("conveyor"), ["0,1,0\n", "0,0,1\n"]);
    let plain = recovering.replace("recover within 1 step", "");
    assert_eq!(directions.map(|healthy| corrections(recovering.clone(), healthy)), [1, 1]);
    assert_eq!(directions.map(|healthy| corrections(plain.clone(), healthy)).into_iter().max(), Some(301));
}

#[test]
fn an_automaton_of_beliefs_reaches_the_verilog() {
    let scratch = Scratch::new();
    let spec = scratch
        .write("crossing.shield", example("crossing").replace("60s", "10s") + "\nrecover within 4 steps\n");
    run(shieldc().arg("verify").arg(spec).args(["--target", "verilog", "--steps", "5000"])).expect(0);
}
