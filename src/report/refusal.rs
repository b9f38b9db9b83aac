//! Explains why a spec has no shield.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::{count, json_value, seconds, table};
use crate::error::Diagnostic;
use crate::spec::Spec;
use crate::synthesis::{ForcingTrace, Reason, Refusal};

/// A longer forcing trace is shown by its start and its end.
const MAX_ROWS: usize = 24;

fn conflict<'a>(spec: &'a Spec, refusal: &Refusal) -> Vec<&'a str> {
    refusal.conflict.iter().map(|&index| spec.requirements[index].name.as_str()).collect()
}

/// Points at the clashing requirements in the source.
pub fn diagnostic(spec: &Spec, refusal: &Refusal) -> Diagnostic {
    let names = conflict(spec, refusal).iter().map(|name| format!("`{name}`")).join(", ");
    let together = if refusal.conflict.len() > 1 { " together" } else { "" };
    let advice = match &refusal.cure {
        Some(cure) => {
            format!("if the environment guarantees it, this removes the conflict:\nassume cure: {cure}")
        }
        None => "weaken a requirement, or `assume` what the environment cannot do".into(),
    };
    let (code, message, help) = match &refusal.reason {
        Reason::Unrealisable => {
            ("synthesis::unrealisable", format!("no shield can always meet {names}{together}"), advice)
        }
        Reason::NotProved(cautions) => (
            "synthesis::not_proved",
            format!("no shield was found for {names}{together}, though one may exist"),
            format!("the search was cautious: {}\n{advice}", cautions.join("; ")),
        ),
        Reason::SlowRecovery { least, limit } => (
            "synthesis::slow_recovery",
            "a shield exists, but none that always hands control back in time".into(),
            match least {
                Some(least) => {
                    format!("the least bound that works is `recover within {}`", count(*least, "step"))
                }
                None => format!("no bound up to {} works; remove `recover within`", count(*limit, "step")),
            },
        ),
    };
    let mut diagnostic = Diagnostic::error(code, message).with_help(help);
    let label = if refusal.conflict.len() > 1 { "part of the conflict" } else { "cannot always be met" };
    match (&refusal.reason, spec.recovery) {
        (Reason::SlowRecovery { .. }, Some(recovery)) => {
            diagnostic = diagnostic.at(&spec.source, recovery.span, "too soon")
        }
        _ => {
            for &index in &refusal.conflict {
                diagnostic = diagnostic.at(&spec.source, spec.requirements[index].span, label);
            }
        }
    }
    diagnostic
}

/// The verdict, the conflict, the forcing inputs and the cure.
pub fn text(spec: &Spec, refusal: &Refusal) -> String {
    let verdict = match &refusal.reason {
        Reason::Unrealisable => "unrealisable".into(),
        Reason::NotProved(_) => "not proved".into(),
        Reason::SlowRecovery { least: Some(least), .. } => {
            format!("cannot recover in time; the least K is {least}")
        }
        Reason::SlowRecovery { limit, .. } => format!("cannot recover in time, for any K up to {limit}"),
    };
    let mut text = format!("{}: {verdict}\n", spec.name);
    if !refusal.conflict.is_empty() {
        text += &format!("conflict: {}\n", conflict(spec, refusal).join(", "));
    }
    if let Some(forcing) = refusal.forcing.as_ref().filter(|forcing| !forcing.rows.is_empty()) {
        text += &forcing_table(spec, refusal, forcing);
    }
    if let Some(cure) = &refusal.cure {
        text += &format!("this assumption would remove the conflict:\n  assume cure: {cure}\n");
    }
    text
}

/// Each row of a forcing trace with its first step.
fn timed_rows(forcing: &ForcingTrace) -> impl Iterator<Item = (u64, u64, &[i64])> {
    forcing.rows.iter().scan(0, |next, (steps, values)| {
        let first = std::mem::replace(next, *next + steps);
        Some((first, *steps, values.as_slice()))
    })
}

fn forcing_table(spec: &Spec, refusal: &Refusal, forcing: &ForcingTrace) -> String {
    let read: FxHashSet<_> =
        refusal.conflict.iter().flat_map(|&index| spec.requirements[index].formula.signals()).collect();
    let inputs = spec.inputs().filter(|(id, _)| read.contains(id)).collect_vec();
    if inputs.is_empty() {
        return "the conflict arises whatever the inputs are\n".into();
    }
    let replies = spec.outputs().filter(|(id, _)| forcing.is_reactive && read.contains(id));
    let shown = inputs.into_iter().chain(replies).collect_vec();

    let mut titles = vec!["step".to_owned()];
    titles.extend(spec.period.is_some().then(|| "time (s)".into()));
    titles.extend(shown.iter().map(|(_, signal)| {
        if signal.is_output { format!("({})", signal.name) } else { signal.name.clone() }
    }));
    let mut rows = vec![titles];
    for (first, steps, values) in timed_rows(forcing) {
        let span = |show: &dyn Fn(u64) -> Option<String>| {
            [first, first + steps.max(1) - 1].into_iter().dedup().filter_map(show).join("..")
        };
        let mut row = vec![span(&|step| Some(step.to_string()))];
        row.extend(spec.period.is_some().then(|| span(&|step| seconds(spec, step))));
        row.extend(shown.iter().map(|(id, signal)| signal.format(values[*id])));
        rows.push(row);
    }
    if rows.len() > MAX_ROWS + 1 {
        let gap = vec!["...".to_owned(); rows[0].len()];
        rows.splice(1 + MAX_ROWS / 2..rows.len() - MAX_ROWS / 2, [gap]);
    }
    let heading = if forcing.is_reactive {
        "inputs that force a violation, against the outputs in parentheses; other outputs meet other inputs:"
    } else {
        "inputs that force a violation:"
    };
    format!("{heading}\n{}", table(&rows))
}

pub fn json(spec: &Spec, refusal: &Refusal) -> Value {
    let (verdict, cautions, least) = match &refusal.reason {
        Reason::Unrealisable => ("unrealizable", &[][..], None),
        Reason::NotProved(cautions) => ("not_proved", &cautions[..], None),
        Reason::SlowRecovery { least, .. } => ("slow_recovery", &[][..], *least),
    };
    let forcing = refusal.forcing.as_ref().map(|forcing| {
        let rows = timed_rows(forcing).map(|(first, steps, values)| {
            let side = |is_output: bool| -> Map<String, Value> {
                let signals =
                    spec.signals.iter().zip(values).filter(|(signal, _)| signal.is_output == is_output);
                signals.map(|(signal, value)| (signal.name.clone(), json_value(signal, *value))).collect()
            };
            json!({ "step": first, "steps": steps, "inputs": side(false), "outputs": side(true) })
        });
        json!({ "reactive": forcing.is_reactive, "rows": rows.collect_vec() })
    });
    json!({
        "name": spec.name,
        "realizable": false,
        "verdict": verdict,
        "conflict": conflict(spec, refusal),
        "cautions": cautions,
        "warnings": spec.warnings.iter().chain(&refusal.warnings).map(Diagnostic::to_json).collect_vec(),
        "forcing": forcing,
        "cure": refusal.cure,
        "least_recovery_steps": least,
    })
}
