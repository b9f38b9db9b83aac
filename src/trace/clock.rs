//! Compares a trace's `time` column with the spec's period.

use num_traits::ToPrimitive;

use super::Problem;
use super::decimal::{Decimal, Marks};
use super::header::{Header, split_unit};
use crate::spec::Spec;

const SECONDS_A_DAY: f64 = 86_400.0;
/// A row this many periods off its place belongs to another step.
const WRONG_STEP: f64 = 0.5;
/// Less than this is the rounding of printed times.
const JITTER: f64 = 0.01;

pub struct Clock {
    pub column: usize,
    period: f64,
    /// Seconds a unit of the column; absent where its title names none.
    pub unit: Option<f64>,
    marks: Marks,
    number: Decimal,
    start: Option<f64>,
    step: u64,
    has_warned: bool,
}

pub enum Finding {
    Warning(Problem),
    Error(Problem),
}

pub fn seconds_a_unit(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "ns" => Some(1e-9),
        "us" | "µs" | "μs" => Some(1e-6),
        "ms" | "msec" | "milliseconds" => Some(1e-3),
        "s" | "sec" | "secs" | "seconds" => Some(1.0),
        "min" | "minutes" => Some(60.0),
        "h" | "hours" => Some(3600.0),
        _ => None,
    }
}

/// The unit of a time column, if `title` names one. A bare `t` may be a temperature.
fn time_unit(title: &str) -> Option<Option<f64>> {
    let (name, unit) = match split_unit(title) {
        (name, "") => name.split_once(['_', ' ', '/']).unwrap_or((name, "")),
        bracketed => bracketed,
    };
    let seconds = seconds_a_unit(unit);
    match name.to_ascii_lowercase().as_str() {
        "time" | "timestamp" if seconds.is_some() || unit.is_empty() || title.ends_with([']', ')']) => {
            Some(seconds)
        }
        "t" if seconds.is_some() => Some(seconds),
        _ => None,
    }
}

/// The first time column, and its unit.
pub fn time_column(header: &Header) -> Option<(usize, Option<f64>)> {
    let mut others = header.columns.iter().enumerate().filter(|(_, column)| column.signal.is_none());
    others.find_map(|(index, column)| Some((index, time_unit(&column.title)?)))
}

impl Clock {
    /// Absent without a period or a time column.
    pub fn new(header: &Header, spec: &Spec, marks: Marks) -> Option<Self> {
        let period = spec.period.as_ref()?.to_f64()?;
        let (column, unit) = time_column(header)?;
        let marks = Marks { known: marks.known.filter(|_| marks.is_given), comma_is_usual: true, ..marks };
        Some(Self {
            column,
            period,
            unit,
            marks,
            number: Decimal::default(),
            start: None,
            step: 0,
            has_warned: false,
        })
    }

    /// Judges the next row's time. There is at most one warning a trace.
    pub fn check(&mut self, text: &str) -> Option<Finding> {
        let due = self.step as f64 * self.period;
        self.step += 1;
        let Some((now, is_time_of_day)) = self.seconds(text) else {
            let help =
                "write seconds, hh:mm:ss.fff, or a number in the unit that the header gives: `time [ms]`";
            return self.warn(|| Problem::new("is no time, so it was not compared with the period", help));
        };
        let mut offset = now - *self.start.get_or_insert(now - due) - due;
        if is_time_of_day {
            offset -= (offset / SECONDS_A_DAY).round() * SECONDS_A_DAY;
        }
        let periods = offset.abs() / self.period;
        if periods < JITTER {
            return None;
        }
        let period = self.period;
        let what = || {
            let [elapsed, due] = [due + offset, due].map(|seconds| (seconds * 1e9).round() / 1e9);
            format!("is {elapsed} s after the first row, but a period of {period} s puts this row at {due} s")
        };
        if periods < WRONG_STEP - JITTER {
            return self.warn(|| Problem::new(what(), "each row is still taken as one step"));
        }
        let unit_help = if self.unit.is_none() && !is_time_of_day {
            "if the column is not in seconds, give its unit: `time [ms]`; else "
        } else {
            ""
        };
        let help = "resample the trace, change the spec's `period`, or pass --ignore-time to take each row as one step";
        Some(Finding::Error(Problem::new(what(), format!("{unit_help}{help}"))))
    }

    fn warn(&mut self, problem: impl FnOnce() -> Problem) -> Option<Finding> {
        (!std::mem::replace(&mut self.has_warned, true)).then(|| Finding::Warning(problem()))
    }

    /// A cell's seconds, and whether it is a time of day.
    fn seconds(&mut self, text: &str) -> Option<(f64, bool)> {
        if !text.as_bytes().contains(&b':') {
            self.number.read(text, &mut self.marks).ok()?;
            let seconds = self.number.to_f64() * self.unit.unwrap_or(1.0);
            return seconds.is_finite().then_some((seconds, false));
        }
        // The clock time, without the date before it and the zone after it.
        let word = text.split([' ', 'T']).find(|word| word.contains(':'))?;
        let mut parts = word.split(['Z', '+', '-']).next()?.split(':');
        let seconds = parts
            .try_fold(0.0, |sum, part| Some(sum * 60.0 + part.replace(',', ".").parse::<f64>().ok()?))?;
        seconds.is_finite().then_some((seconds, true))
    }
}
