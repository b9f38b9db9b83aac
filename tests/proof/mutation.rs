//! Seeded single faults in the emitted Verilog: the proof refutes each, or shows it equivalent.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::common::{Scratch, project, run, shieldc, specs_in};
use crate::{COUPLED, emitted, faults, outcome, prove};

/// Tries `count` faults, going round the specs. Returns each equivalent one with its spec.
fn mutate(names: &[String], count: usize) -> Vec<(PathBuf, String)> {
    let mut random = fastrand::Rng::with_seed(6);
    let mut texts = BTreeMap::new();
    let (mut caught, mut equivalent, mut undecided) = (0, Vec::new(), Vec::new());
    for name in names.iter().cycle().take(count) {
        let (scratch, spec) = (Scratch::new(), project(&format!("examples/{name}.shield")));
        let text = texts.entry(name).or_insert_with(|| emitted(&spec, &format!("{name}.v")));
        let fault = random.choice(faults::all_in(text)).unwrap();
        scratch.write("faulty.v", fault.apply(text));
        let (status, proof) = prove(&scratch, &spec, &["--verilog", "faulty.v"]);
        let description = format!("{name} {}", fault.describe(text));
        println!("{}: {description}", proof["outcome"]);
        match (status, outcome(&proof, "equivalent")) {
            (1, "failed") => caught += 1,
            (0, "proved") => equivalent.push((spec, fault.apply(text))),
            _ => undecided.push(description),
        }
    }
    println!("{caught} caught, {} equivalent, {} undecided", equivalent.len(), undecided.len());
    assert!(undecided.is_empty(), "{undecided:#?}");
    assert!(2 * caught >= count, "only {caught} faults changed anything");
    equivalent
}

#[test]
fn a_sample_of_faults_is_caught_or_equivalent() {
    mutate(&["av_delay", "crossing", "robot_table", "water_tank"].map(String::from), 12);
}

#[test]
#[ignore = "takes many minutes; run it with --ignored"]
fn two_hundred_faults_are_caught_or_equivalent() {
    let names =
        specs_in("examples").into_iter().map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned());
    let names: Vec<String> = names.filter(|name| !COUPLED.contains(&name.as_str())).collect();
    // Verilator is a second opinion on the faults that the proof lets pass.
    for (spec, text) in mutate(&names, 200) {
        let scratch = Scratch::new();
        run(shieldc().arg("verify").arg(spec).arg("--verilog").arg(scratch.write("faulty.v", text)))
            .expect(0);
    }
}
