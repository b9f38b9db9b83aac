//! The paper's two case studies, with and without the shield.

#[allow(dead_code)] // Its `main`.
#[path = "../../examples/intersection.rs"]
mod intersection;
#[allow(dead_code)] // Its `main`.
#[path = "../../examples/powertrain.rs"]
mod powertrain;

use itertools::Itertools;
use shieldc::Shield;

use self::intersection::{COLLISION_DISTANCE, Moment};
use crate::column;
use crate::common::{Scratch, project};

/// `docs/case-studies.md` has the commands that make these files.
#[track_caller]
fn assert_committed(path: &str, made: &str) {
    assert!(std::fs::read_to_string(project(path)).unwrap() == made, "{path} is stale");
}

#[test]
fn the_powertrain_breaks_its_requirements_without_the_shield_and_not_with_it() {
    let (scratch, trace) = (Scratch::new(), powertrain::trace());
    assert_committed("examples/powertrain_faulty.csv", &trace);
    scratch.copy_example("powertrain.shield");
    scratch.write("faulty.csv", &trace);
    let result = scratch.shieldc("monitor powertrain.shield faulty.csv --json").json(1);
    let violated = result["violations"].as_array().unwrap().iter().map(|found| &found["name"]).collect_vec();
    assert_eq!(violated, ["R26", "R27", "R32", "R33", "R34"]);

    scratch.shieldc("run powertrain.shield faulty.csv -o safe.csv --plot plot.svg").expect(0);
    scratch.shieldc("monitor powertrain.shield safe.csv").expect(0);
    assert!(column(&scratch.read("safe.csv"), "fault").iter().all(|fault| fault == "0"));
    assert_committed("docs/images/powertrain.svg", &scratch.read("plot.svg"));
}

#[test]
fn the_cars_collide_without_the_shield_and_not_with_it() {
    let shield = Shield::from_file(project("examples/driving.shield")).unwrap();
    let shielded = intersection::drive(Some(shield.simulate())).unwrap();
    let unshielded = intersection::drive(None).unwrap();
    let collides = |moments: &[Moment]| moments.iter().any(|moment| moment.distance() < COLLISION_DISTANCE);
    assert!(collides(&unshielded) && !collides(&shielded));

    let stop = shielded.iter().position(|moment| moment.speed != 2.0);
    let first_correction = shielded.iter().position(|moment| moment.speed != moment.proposed_speed);
    assert_eq!((stop, first_correction), (Some(50), Some(60)));
    assert!(shielded.last().unwrap().ego_y > COLLISION_DISTANCE, "the ego car gets across");

    let scratch = Scratch::new();
    scratch.copy_example("driving.shield");
    let plot = "run driving.shield - --plot plot.svg --plot-also distance_shielded,distance_unshielded";
    scratch.piped(plot, &intersection::trace(&shielded, &unshielded));
    assert_committed("docs/images/intersection.svg", &scratch.read("plot.svg"));
}
