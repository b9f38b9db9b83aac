//! An engine goes through its modes under a badly damped air-fuel controller. Prints the trace for
//! `powertrain.shield`.
//!
//! The plant is our own simple one: the ratio's error `mu` is a damped oscillator that each move of
//! the throttle kicks. The shield guards those who read `mu`, and does not feed back.

const PERIOD: f64 = 0.01;
const STEPS: u32 = 5000;
/// In radians a second.
const FREQUENCY: f64 = 4.0;
/// How fast `mu` starts to move for each degree that the throttle moves.
const KICK: f64 = 0.021;

/// From which step on the engine is in which mode, at which throttle angle.
const DRIVE: [(u32, &str, f64); 9] = [
    (0, "startup", 8.8),
    (400, "startup", 20.0),
    (1000, "normal", 20.0),
    (1200, "normal", 45.0),
    (1900, "normal", 15.0),
    (2600, "power", 80.0),
    (3200, "normal", 50.0),
    (3900, "sensor_fail", 50.0),
    (4200, "sensor_fail", 10.0),
];

/// The damping ratio; without its sensor the controller does worse.
fn damping(mode: &str) -> f64 {
    if mode == "sensor_fail" { 0.06 } else { 0.2 }
}

/// The unshielded run, as CSV.
pub fn trace() -> String {
    let mut csv = String::from("time,mode,throttle,mu\n");
    let (mut mu, mut rate) = (0.0, 0.0);
    let (_, mut mode, mut throttle) = DRIVE[0];
    for step in 0..STEPS {
        if let Some(&(_, new_mode, new_throttle)) = DRIVE.iter().find(|change| change.0 == step) {
            rate += KICK * (new_throttle - throttle);
            (mode, throttle) = (new_mode, new_throttle);
        }
        csv += &format!("{:.2},{mode},{throttle},{mu:.4}\n", f64::from(step) * PERIOD);
        rate -= PERIOD * FREQUENCY * (2.0 * damping(mode) * rate + FREQUENCY * mu);
        mu += PERIOD * rate;
    }
    csv
}

fn main() {
    print!("{}", trace());
}
