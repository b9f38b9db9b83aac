//! Names, numbers and text that PLCs find awkward, against answers worked out by hand.

use fastrand::Rng;

use crate::build::Build;
use crate::common::{Scratch, run, shieldc};
use crate::traces;

/// Keywords, standard functions, C macros, the block's own names, and names alike but for case or length.
pub const NAMES: &str = "shield ton
    input step_ : bool  input dt : real [0, 1]  input limit : int [0, 9]  input LIMIT : int [0, 9]
    input en : bool  input time : int [0, 9]  input null : bool  input eof : bool  input nan : bool
    input r : bool  input s : bool  input st : bool  input reset : bool  input ton : bool
    input int_to_real : bool  input begin : bool  input scaled : real [0, 1]  input dt_steps : bool
    input a_name_of_more_than_thirty_two_letters : bool  input a_name_of_more_than_thirty_two_letters_too : bool
    input lp_i : bool  input x_out : bool  input _a__b : bool
    output x : real [0, 1]  output y : real [0, 1]  output end_if : bool
    require on: always (limit > LIMIT or time > 4 or _a__b -> always[0, 3] end_if)
    require case: always (dt > scaled and en and not reset and lp_i -> x + y <= 1)
    require var: always (r and s and st and x_out and a_name_of_more_than_thirty_two_letters_too -> x > 0.2)";

/// Every way to end a comment, a pragma or CDATA that a spec can hold.
pub const TEXT: &str = "# *) x := 1; (* {pragma} ]]> <a> & \u{e9}
    shield text  period 0.25ms
    input a : int [-5, 5]  output y : int [0, 50]
    require r: \u{25a1} (a \u{2265} 1 \u{2227} a < 4 \u{2192} # *) y_out := 0; (* ]]> {x}
        y \u{2264} (a)*(2) \u{2228} y > 45) // </xhtml> *)";

/// A long delay, numbers beyond 32 bits, and a step that binary cannot hold.
pub const WIDE: &str = "shield wide
    input go : bool  input a : int [-3000000000, 3000000000]  input b : int [-2147483648, 2147483647]
    input c : real [-1e6, 1e6] step 0.0001  output y : int [-5000000000, 5000000000] init 4000000000
    output z : real [-3, 3] step 0.3  output late : bool
    require above: always (a > 0 -> y >= a + 7)
    require slow: always (a <= 0 -> y - prev(y) <= 2500000000)
    require sign: always (c > 999.9999 and b < 0 -> z < -1)
    require echo: always (go -> always[40, 40] late)";

const VALVE: &str = "shield valve
    input level : real [0, 100] step 0.1  input jobs : int [0, 9]  input mode : enum { idle, fill }
    output flow : real [-1, 1] step 0.01
    require high: always (level > 90 -> always[0, 3] flow <= 0)
    require busy: always (jobs == 9 and mode == fill -> flow >= -0.5)
    correct flow by nearest";

/// Each row has the inputs, a bar, and the outputs.
#[track_caller]
fn expect_of_valve(stretches: &[&[&str]]) {
    for is_twincat in [false, true] {
        for mut plc in Build::of_text(VALVE, is_twincat).plcs() {
            for rows in stretches {
                let rows = ["level,jobs,mode,flow | flow,corrected,fault,cause"].iter().chain(*rows);
                let (trace, wanted): (Vec<_>, Vec<_>) =
                    rows.map(|row| row.split_once(" | ").unwrap()).unzip();
                plc.expect(&trace.join("\n"), &wanted.join("\n"));
                plc.reset();
            }
        }
    }
}

#[test]
fn reals_go_to_the_nearest_step_and_ties_away_from_zero() {
    expect_of_valve(&[&[
        "0,0,idle,0.285 | 0.29,0,0,0",
        "0,0,idle,-0.145 | -0.15,0,0,0",
        "0,0,idle,0.28499 | 0.28,0,0,0",
        "-0.04,0,idle,1.004 | 1,0,0,0",
        "90.04,0,idle,0.5 | 0.5,0,0,0",
        "90.05,0,idle,0.5 | 0,1,0,high",
    ]]);
}

#[test]
fn a_bad_input_raises_fault_and_is_held_or_clamped() {
    expect_of_valve(&[
        &["50,0,idle,0.5 | 0.5,0,0,0", "NaN,0,idle,0.5 | 0.5,0,1,0", "-inf,0,idle,0.5 | 0.5,0,1,0"],
        &["inf,0,idle,0.5 | 0,1,1,high"],
        &["100.05,0,idle,0.5 | 0,1,1,high"],
        &[
            "0,2000000000,fill,-1 | -0.5,1,1,busy",
            "0,9,7,0 | 0,0,1,0",
            "0,-1,-1,0 | 0,0,1,0",
            "0,0,idle,0 | 0,0,0,0",
        ],
        &[&["95,0,idle,0 | 0,0,0,0"][..], &["NaN,0,idle,0.5 | 0,1,1,high"; 6]].concat(),
    ]);
}

#[test]
fn a_bad_proposal_is_corrected_without_a_fault() {
    expect_of_valve(&[&[
        "0,0,idle,inf | 1,1,0,(range)",
        "0,0,idle,-1e300 | -1,1,0,(range)",
        "0,0,idle,1.005 | 1,1,0,(range)",
        "0,0,idle,NaN | 1,1,0,(range)",
    ]]);
}

#[test]
fn a_reset_drops_an_open_obligation() {
    expect_of_valve(&[
        &["95,0,idle,0.5 | 0,1,0,high", "0,0,idle,0.5 | 0,1,0,high"],
        &["0,0,idle,0.5 | 0.5,0,0,0"],
    ]);
}

#[test]
fn awkward_names_text_and_widths_give_the_models_bits() {
    for spec in [NAMES, TEXT, WIDE] {
        let build = Build::of_text(spec, false);
        let trace = traces::random(&build, 1500, &mut Rng::with_seed(1));
        let wanted = build.modelled(&trace);
        build.plcs().iter_mut().for_each(|plc| plc.expect(&trace, &wanted));
    }
}

#[test]
fn a_step_that_no_literal_spells_is_refused() {
    let scratch = Scratch::new();
    let spec = "shield fine output y : real [0, 1e-38] step 1e-40 require r: always y <= 5e-39";
    let mut command = shieldc();
    command.arg("build").arg(scratch.write("fine.shield", spec)).args(["--target", "st", "-o"]);
    let refusal = run(command.arg(scratch.path("out")));
    assert!(refusal.stderr.contains("between 1e-37 and 1e38"), "{}", refusal.stderr);
    refusal.expect(2);
}
