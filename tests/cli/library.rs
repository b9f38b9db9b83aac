//! The library gives what the command line gives.

use shieldc::{Shield, Target};

use crate::{TANK, assert_mentions, tank};

#[test]
fn written_code_is_what_build_would_write() {
    let scratch = tank();
    let shield = Shield::from_file(scratch.path("tank.shield")).unwrap();
    assert_eq!(shield.warnings(), [""; 0]);
    shield.write(scratch.path("out"), &[Target::St, Target::Verilog]).unwrap();
    scratch.shieldc("build tank.shield -o out --target verilog,st --check").expect(0);
}

#[test]
fn a_simulation_rounds_corrects_and_flags_as_run_does() {
    let shield = Shield::from_text(TANK).unwrap();
    let mut simulation = shield.simulate();
    let mut step = |values: [f64; 4]| {
        let step = simulation.step(&values).unwrap();
        (step.outputs, step.cause, step.fault)
    };
    assert_eq!(step([90.04, 0.0, 0.285, 0.0]), (vec![0.29, 0.0], None, false));
    assert_eq!(step([90.05, 1.0, 0.75, 0.0]), (vec![0.25, 0.0], Some("shut"), false));
    assert_eq!(step([f64::NAN, 0.0, 0.0, 0.0]), (vec![0.0, 1.0], Some("warn"), true));
    assert_mentions(&simulation.step(&[0.0]).unwrap_err().to_string(), &["takes 4 values"]);
    assert_mentions(&simulation.step(&[0.0, 0.0, 0.0, 0.5]).unwrap_err().to_string(), &["`alarm`"]);
}

#[test]
fn errors_tell_a_bad_spec_from_one_without_a_shield() {
    let error = |text: String| Shield::from_text(&text).err().unwrap();
    let misspelt = error(TANK.replace("valve <=", "vlave <="));
    assert!(!misspelt.is_refusal());
    assert_mentions(&format!("{misspelt:?}"), &["did you mean `valve`?"]);
    let clashing = error(format!("{TANK}require open: always valve > 0.5"));
    assert!(clashing.is_refusal());
    assert_mentions(&clashing.to_string(), &["conflict: shut, open"]);
}
