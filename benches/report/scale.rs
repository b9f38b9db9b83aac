//! How synthesis grows with the number of independent requirements.

use crate::measure::{Synthesis, check, file_with, time_and_memory};
use crate::table::{Table, grouped, rounded};

const GROUP_REQUIREMENTS: u64 = 8;
const GROUP_SIGNALS: u64 = 4;

/// A heated zone whose fan must look ahead. No two have the same thresholds or deadlines.
fn group(n: u64) -> String {
    let (hot, run_on, due) = (100 + n, 2000 + 10 * n, 60 + n);
    format!(
        "input  temp{n} : real [0, 400] step 0.1
         input  door{n} : bool
         output heat{n} : real [0, 1] step 0.001
         output fan{n}  : bool
         require cut{n}:    always (temp{n} > {hot} -> always[0, {run_on}ms] heat{n} == 0)
         require derate{n}: always heat{n} <= 2 - temp{n} / 250
         require open{n}:   always (door{n} -> heat{n} <= 0.1)
         require warm{n}:   always (heat{n} > 0.8 -> historically[0, 3s] not door{n})
         require blown{n}:  always (heat{n} > 0.5 -> fan{n})
         require cool{n}:   always (temp{n} > {hot} -> eventually[0, 20s] fan{n})
         require rest{n}:   always (fall(fan{n}) -> always[0, 10s] not fan{n})
         require air{n}:    always eventually[0, {due}s] fan{n}\n"
    )
}

pub fn section() -> String {
    let mut table = Table::new(&["Requirements", "Signals", "Time", "µs a requirement", "Peak memory"]);
    for groups in [25, 50, 100, 200] {
        let spec =
            file_with(&format!("shield zones\nperiod 10ms\n{}", (0..groups).map(group).collect::<String>()));
        let synthesis = Synthesis::of(&mut check(spec.path()));
        assert_eq!(synthesis.verdict(), "realisable");
        let requirements = groups * GROUP_REQUIREMENTS;
        table.row(&[
            grouped(requirements),
            grouped(groups * GROUP_SIGNALS),
            synthesis.time_cell(),
            rounded(synthesis.time.as_secs_f64() * 1e6 / requirements as f64),
            format!("{} MB", rounded(time_and_memory(&check(spec.path())).1)),
        ]);
    }
    table.to_string()
}
