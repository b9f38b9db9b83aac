//! Two cars reach an intersection, and a fault makes one of them accelerate. Prints the trace for
//! `driving.shield`, with the cars' distance with and without the shield.
//!
//! The plant is our own simple one: each car is a point that takes its commanded speed at once.

use shieldc::{Error, Shield, Simulation};

const PERIOD: f64 = 0.1;
const STEPS: u32 = 140;
const CRUISE_SPEED: f64 = 2.0;
const OTHER_SPEED: f64 = 3.0;
/// From 6 s to 8 s the controller accelerates, whatever it sees.
const FAULTY_STEPS: std::ops::Range<u32> = 60..80;
const FAULTY_ACCELERATION: f64 = 3.0;
/// Cars whose centres come closer than this have collided.
pub const COLLISION_DISTANCE: f64 = 2.0;

/// One step. Positions are in metres from the middle of the intersection, along each car's road.
pub struct Moment {
    pub ego_y: f64,
    pub adv_x: f64,
    pub proposed_speed: f64,
    pub speed: f64,
}

impl Moment {
    pub fn distance(&self) -> f64 {
        self.ego_y.hypot(self.adv_x)
    }
}

/// Closes the loop: the ego car moves at the speed that the shield, if there is one, emits.
pub fn drive(mut shield: Option<Simulation>) -> Result<Vec<Moment>, Error> {
    let (mut ego_y, mut adv_x) = (-14.0_f64, -22.95);
    let mut stopped_until = 0;
    let mut moments = Vec::new();
    for step in 0..STEPS {
        if (ego_y - adv_x).abs() < 4.0 {
            stopped_until = step + 21;
        }
        let proposed_speed = match step {
            _ if FAULTY_STEPS.contains(&step) => {
                FAULTY_ACCELERATION * PERIOD * f64::from(step + 1 - FAULTY_STEPS.start)
            }
            _ if step < stopped_until => 0.0,
            _ => CRUISE_SPEED,
        };
        let speed = match &mut shield {
            Some(shield) => shield.step(&[ego_y, adv_x, proposed_speed])?.outputs[0],
            None => proposed_speed,
        };
        moments.push(Moment { ego_y, adv_x, proposed_speed, speed });
        ego_y += speed * PERIOD;
        adv_x += OTHER_SPEED * PERIOD;
    }
    Ok(moments)
}

/// The shielded run's inputs and proposals, as CSV.
pub fn trace(shielded: &[Moment], unshielded: &[Moment]) -> String {
    let mut csv = String::from("time,ego_y,adv_x,speed,distance_shielded,distance_unshielded\n");
    for (step, (moment, unshielded)) in shielded.iter().zip(unshielded).enumerate() {
        let (time, Moment { ego_y, adv_x, proposed_speed, .. }) = (step as f64 * PERIOD, moment);
        let (with, without) = (moment.distance(), unshielded.distance());
        csv += &format!("{time:.1},{ego_y:.2},{adv_x:.2},{proposed_speed:.3},{with:.2},{without:.2}\n");
    }
    csv
}

fn main() -> Result<(), Error> {
    let shield = Shield::from_text(include_str!("driving.shield"))?;
    let (shielded, unshielded) = (drive(Some(shield.simulate()))?, drive(None)?);
    print!("{}", trace(&shielded, &unshielded));
    for (name, moments) in [("without", unshielded), ("with", shielded)] {
        let closest = moments.iter().map(Moment::distance).fold(f64::INFINITY, f64::min);
        let top_speed = moments.iter().map(|moment| moment.speed).fold(0.0, f64::max);
        let outcome = if closest < COLLISION_DISTANCE { "collision" } else { "no collision" };
        eprintln!("{name} the shield: {outcome}; closest {closest:.2} m, top speed {top_speed:.1} m/s");
    }
    Ok(())
}
