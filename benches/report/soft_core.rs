//! The cycles that a step takes on the soft core, beside the paper's response times.

use std::process::{Child, Stdio};

use serde_json::Value;

use crate::measure::{example, shieldc};
use crate::paper::suites;
use crate::table::{Table, grouped, rounded};

const STEPS: &str = "2000";
const CLOCK_MHZ: f64 = 50.0;

struct Case {
    label: String,
    spec: String,
    only: Option<String>,
    paper: String,
}

impl Case {
    fn start(&self) -> Child {
        let mut command = shieldc();
        command.arg("verify").arg(example(&self.spec)).args(["--target", "soc", "--steps", STEPS, "--json"]);
        command.args(self.only.iter().flat_map(|only| ["--only", only]));
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn row(&self, verification: Child) -> [String; 6] {
        let output = verification.wait_with_output().unwrap();
        assert!(output.status.success(), "{}: {}", self.label, String::from_utf8_lossy(&output.stderr));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let figure = |name: &str| report["targets"][0]["figures"][name].as_f64().unwrap();
        [
            self.label.clone(),
            grouped(figure("firmware_bytes") as u64),
            grouped(figure("mean_cycles").round() as u64),
            grouped(figure("worst_cycles") as u64),
            rounded(figure("worst_cycles") / CLOCK_MHZ),
            self.paper.clone(),
        ]
    }
}

pub fn section() -> String {
    let from_paper = suites().into_iter().map(|suite| Case {
        paper: format!("{} / {} / {}", suite.paper_boolean_us, suite.paper_prediction_us, suite.paper_lp_us),
        label: suite.suite,
        spec: suite.spec,
        only: Some(suite.only),
    });
    let coupled = ["coupled", "microgrid"].map(|name| Case {
        label: format!("`{name}`"),
        spec: name.into(),
        only: None,
        paper: "-".into(),
    });
    let mut table = Table::new(&[
        "Suite",
        "Firmware, bytes",
        "Mean cycles",
        "Worst cycles",
        "Worst at 50 MHz, µs",
        "Paper: Boolean step / prediction / LP, µs",
    ]);
    // Cycle counts do not depend on the load, so two simulations run at once.
    for pair in from_paper.chain(coupled).collect::<Vec<_>>().chunks(2) {
        let running: Vec<_> = pair.iter().map(Case::start).collect();
        pair.iter().zip(running).for_each(|(case, child)| table.row(&case.row(child)));
    }
    format!("{table}\nThe paper's figures are from its Table 3, and were taken on another machine.")
}
