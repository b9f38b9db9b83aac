//! How fast `run` and `monitor` stream a trace, and in how much memory.

use std::io::{BufWriter, Write};

use fastrand::Rng;
use tempfile::NamedTempFile;

use crate::measure::{example, shieldc, time_and_memory};
use crate::table::{Table, rounded};

const SHORT: usize = 200_000;
const LONG: usize = 2_000_000;

/// A column's name, and how to draw its value.
type Column = (&'static str, fn(&mut Rng) -> String);

const TRACES: [(&str, &[Column]); 4] = [
    (
        "powertrain",
        &[
            ("mode", |rng| rng.choice(["startup", "normal", "power", "sensor_fail"]).unwrap().into()),
            ("throttle", |rng| between(rng, 0.0, 90.0)),
            ("mu", |rng| between(rng, -0.1, 0.1)),
        ],
    ),
    ("crossing", &[("emergency", bit), ("main_go", bit), ("side_go", bit)]),
    (
        "cruise",
        &[
            ("pos_lead", |rng| between(rng, 520.0, 600.0)),
            ("pos_ego", |rng| between(rng, 490.0, 500.0)),
            ("v_lead", |rng| between(rng, 0.0, 45.0)),
            ("v_cruise", |rng| between(rng, 5.0, 35.0)),
            ("v_ego", |rng| between(rng, -1.0, 35.0)),
        ],
    ),
    ("coupled", &[("armed", bit), ("x", |rng| between(rng, 0.0, 1.2)), ("y", |rng| between(rng, 0.0, 1.2))]),
];

fn bit(rng: &mut Rng) -> String {
    rng.u8(..2).to_string()
}

fn between(rng: &mut Rng, low: f64, high: f64) -> String {
    format!("{:.4}", low + (high - low) * rng.f64())
}

/// Each column takes a new random value in one row out of eight.
fn trace(columns: &[Column], rows: usize) -> NamedTempFile {
    let (file, rng) = (NamedTempFile::new().unwrap(), &mut Rng::with_seed(1));
    let mut writer = BufWriter::new(file.reopen().unwrap());
    let mut cells: Vec<String> = columns.iter().map(|(name, _)| name.to_string()).collect();
    for row in 0..=rows {
        writeln!(writer, "{}", cells.join(",")).unwrap();
        for (cell, (_, draw)) in cells.iter_mut().zip(columns) {
            if row == 0 || rng.u8(..8) == 0 {
                *cell = draw(rng);
            }
        }
    }
    writer.flush().unwrap();
    file
}

pub fn section() -> String {
    let mut table =
        Table::new(&["Command", "Million rows a second", "MB at 200,000 rows", "MB at 2,000,000 rows"]);
    for (name, columns) in TRACES {
        let traces = [SHORT, LONG].map(|rows| trace(columns, rows));
        for command in ["run", "monitor"] {
            let [(_, short_memory), (time, long_memory)] = traces
                .each_ref()
                .map(|trace| time_and_memory(shieldc().arg(command).arg(example(name)).arg(trace.path())));
            let rate = LONG as f64 / time.as_secs_f64() / 1e6;
            table.row(&[
                format!("`{command} {name}`"),
                rounded(rate),
                rounded(short_memory),
                rounded(long_memory),
            ]);
        }
    }
    table.to_string()
}
