//! Seeded single faults in the emitted Verilog: the proof refutes each, or shows it equivalent.

use std::collections::BTreeMap;

use crate::common::{Scratch, project, run, shieldc, specs_in};
use crate::{COUPLED, emitted, faults, outcome, prove};

/// Tries `count` faults, going round the specs. Returns how many were caught and how many equivalent.
fn mutate(names: &[String], count: usize, simulates_survivors: bool) -> (usize, usize) {
    let mut random = fastrand::Rng::with_seed(6);
    let mut texts = BTreeMap::new();
    let (mut caught, mut equivalent, mut undecided) = (0, 0, Vec::new());
    for name in names.iter().cycle().take(count) {
        let (scratch, spec) = (Scratch::new(), project(&format!("examples/{name}.shield")));
        let text = texts.entry(name).or_insert_with(|| emitted(&spec, &format!("{name}.v")));
        let fault = random.choice(faults::all_in(text)).unwrap();
        let file = scratch.write("faulty.v", fault.apply(text));
        let (status, proof) = prove(&scratch, &spec, &["--verilog", file.to_str().unwrap()]);
        let description = format!("{name} {}", fault.describe(text));
        println!("{}: {description}", proof["outcome"]);
        match (status, outcome(&proof, "equivalent")) {
            (1, "failed") => caught += 1,
            (0, "proved") => {
                equivalent += 1;
                if simulates_survivors {
                    run(shieldc().arg("verify").arg(&spec).arg("--verilog").arg(&file)).expect(0);
                }
            }
            _ => undecided.push(description),
        }
    }
    println!("{caught} caught, {equivalent} equivalent, {} undecided", undecided.len());
    assert!(undecided.is_empty(), "{undecided:#?}");
    (caught, equivalent)
}

#[test]
fn a_sample_of_faults_is_caught_or_equivalent() {
    let names = ["av_delay", "crossing", "robot_table", "water_tank"].map(String::from);
    let (caught, _) = mutate(&names, 12, false);
    assert!(caught >= 8, "only {caught} faults changed anything");
}

#[test]
#[ignore = "takes many minutes; run it with --ignored"]
fn two_hundred_faults_are_caught_or_equivalent() {
    let names =
        specs_in("examples").into_iter().map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned());
    let names: Vec<String> = names.filter(|name| !COUPLED.contains(&name.as_str())).collect();
    let (caught, _) = mutate(&names, 200, true);
    assert!(caught >= 140, "only {caught} faults changed anything");
}
