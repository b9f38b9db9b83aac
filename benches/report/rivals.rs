//! The Boolean examples beside two LTL synthesisers, at growing deadlines.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use itertools::Itertools;
use wait_timeout::ChildExt;

use crate::measure::{Synthesis, edited, example_text, project};
use crate::table::{Table, grouped, milliseconds};

const TOOLS: [&str; 2] = ["spot", "acacia"];
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// The largest bound that Spot's parser takes; a longer window is a nest of these.
const LONGEST_BOUND: u64 = 254;

/// One problem, as a spec and as the same formula in LTL.
struct Problem {
    spec: String,
    inputs: &'static str,
    outputs: &'static str,
    ltl: String,
}

/// `operator[from, to] operand` in Spot's syntax, which Acacia shares.
fn window(operator: char, from: u64, to: u64, operand: &str) -> String {
    let lengths = (from..to).step_by(LONGEST_BOUND as usize).map(|start| (to - start).min(LONGEST_BOUND));
    format!("(X[{from}] {} ({operand}))", lengths.map(|length| format!("{operator}[0:{length}]")).join(" "))
}

fn av_delay(deadline: u64) -> Problem {
    Problem {
        spec: edited(&example_text("av_delay"), "require P2:", |rule| {
            rule.replace("301", &deadline.to_string())
        }),
        inputs: "a_sense,v_sense",
        outputs: "a_pace,v_pace",
        ltl: format!("G((a_sense | a_pace) -> {})", window('F', 1, deadline, "v_sense | v_pace")),
    }
}

fn crossing(deadline: u64) -> Problem {
    // Neither tool has past operators, so `served` is said from 3 steps earlier, and apart for steps 0 to 2.
    let served = |from| {
        let to = from + deadline;
        format!("({} | {})", window('F', from, to, "side_go"), window('F', 0, to, "emergency"))
    };
    let rules = "G!(main_go & side_go) & G(main_go -> G[0:3] !side_go) & G(side_go -> G[0:3] !main_go) \
                 & G(emergency -> !main_go & !side_go)";
    Problem {
        spec: edited(&example_text("crossing"), "require served:", |rule| {
            rule.replace("60s", &format!("{deadline}s"))
        }),
        inputs: "emergency",
        outputs: "main_go,side_go",
        ltl: format!("{rules} & {} & G{}", (0..3).map(served).join(" & "), served(3)),
    }
}

fn airlock(deadline: u64) -> Problem {
    let cycle = deadline / 4;
    let spec = edited(&example_text("long_windows/airlock"), "const cycle    =", |_| format!("{cycle}s"));
    let rules = [("inner", "!outer"), ("outer", "!inner")].map(|(door, other_shut)| {
        let (lock_out, served) = (window('G', 0, cycle, other_shut), window('F', 0, deadline, door));
        format!("G({door} -> {lock_out}) & G(call_{door} -> {served})")
    });
    Problem {
        spec: edited(&spec, "const patience =", |_| format!("{deadline}s")),
        inputs: "call_inner,call_outer",
        outputs: "inner,outer",
        ltl: rules.join(" & "),
    }
}

/// The time that a tool takes to find a strategy, or why it found none.
fn solve(tool: &str, problem: &Problem) -> Result<Duration, String> {
    let python = std::env::var_os("BENCH_PYTHON").unwrap_or_else(|| "python3".into());
    let mut command = Command::new(python);
    command.arg(project("benches/report/rivals.py")).args([tool, problem.inputs, problem.outputs]);
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    let mut child = child.expect("Python is installed");
    // Without the tool the script has ended, which shows in its output.
    let _ = child.stdin.take().unwrap().write_all(problem.ltl.as_bytes());
    let (mut output, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut text).unwrap();
    if child.wait_timeout(TIME_LIMIT).unwrap().is_none() {
        child.kill().and_then(|()| child.wait()).unwrap();
        return Err(format!("over {} s", TIME_LIMIT.as_secs()));
    }
    output.read_to_string(&mut text).unwrap();
    match text.split_whitespace().collect_vec()[..] {
        ["ready", seconds, "True"] => Ok(Duration::from_secs_f64(seconds.parse().unwrap())),
        ["ready", _, _] => Err("no strategy".into()),
        ["ready"] => Err("crashed".into()),
        _ => Err("not installed".into()),
    }
}

pub fn section() -> String {
    let mut table = Table::new(&["Spec", "Deadline, steps", "shieldc", "Spot", "Acacia"]);
    let families = [("av_delay", av_delay as fn(_) -> _), ("crossing", crossing), ("airlock", airlock)];
    for (name, family) in families {
        let mut has_failed = [false; TOOLS.len()];
        for deadline in [12, 60, 600, 6000] {
            let problem = family(deadline);
            let ours = Synthesis::of_text(&problem.spec);
            assert!(!ours.has_verdict() || ours.verdict() == "realisable", "{name} is {}", ours.verdict());
            let mut row = vec![format!("`{name}`"), grouped(deadline), ours.time_cell()];
            for (tool, has_failed) in TOOLS.iter().zip(&mut has_failed) {
                let result = if *has_failed { Err("not tried".into()) } else { solve(tool, &problem) };
                *has_failed = result.is_err();
                row.push(result.map_or_else(|why| why, milliseconds));
            }
            table.row(&row);
        }
    }
    table.to_string()
}
