//! Errors and warnings as the user sees them.

use itertools::Itertools;
use miette::GraphicalTheme;

use super::*;

/// Compares each case's error, or else its warnings, with the snapshot `name`.
fn assert_messages(name: &str, cases: &[&str]) {
    let messages = cases.iter().flat_map(|case| {
        let messages = with_signals(case).map_or_else(|error| vec![error], |spec| spec.warnings);
        assert!(!messages.is_empty(), "no message for {case}");
        messages
    });
    let text = messages.map(|message| message.render(GraphicalTheme::unicode_nocolor())).join("\n");
    let text = text.lines().map(str::trim_end).join("\n");
    insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!(name, text) });
}

#[test]
fn statements() {
    assert_messages(
        "statements",
        &[
            "requires r: always on",
            "require always on",
            "require REQ-1: always on",
            "require r always on",
            "require r:\nrequire s: always on",
            "require r: always on  assume r: always a",
            "input x : bool",
            "input next : bool",
            "input μ : bool",
            "input y : float [0, 1]",
            "input y : real",
            "input y : real [0, 1] setp 0.1",
            "input y : real [0, 1] step 0,1",
            "input y : real [0, 10] bar",
            "input y : real [5, 1]",
            "input y : real [0, inf]",
            "input y : real [0.1, 0.4] step 0.5",
            "input y : int [0, 9] step 2",
            "output y : int [0, 9] init 10",
            "output y : bool init true",
            "input y : enum { p, q, p }",
            "const k = x + 1",
            "correct u by closest",
            "correct on by hold",
            "history 0",
            "recover in 2 steps",
            "shield again",
        ],
    );
}

#[test]
fn formulas() {
    assert_messages(
        "formulas",
        &[
            "require r: always (a => on)",
            "require r: always (x = 1 -> on)",
            "require r: always (a -> on",
            "require r: always (a -> on))",
            "require r: always (a AND b -> on)",
            "require r: always (if a then on)",
            "require r: alwys (a -> on)",
            "require r: always (a -> eventualy[0, 3] on)",
            "require r: always (a -> next[2] on)",
            "require r: always u <= 2x",
            "require r: always u <= 0,5",
            "require r: always u <= 50%",
            "require r: always u <= sqrt(x)",
            "require r: always u <= min(x, n, 1)",
            "input F : bool  require r: always F[0, 3] on",
            "require r: always (U > 0 -> on)",
            "require r: GF[0, 3] on",
        ],
    );
}

#[test]
fn names_and_types() {
    assert_messages(
        "names_and_types",
        &[
            "require r: always (Mode == idle -> on)",
            "require r: always (mode == drian -> on)",
            "require r: always (idle -> on)",
            "require r: always (mode < fill -> on)",
            "require r: always u < limit  const limit = 1",
            "require r: always (x -> on)",
            "require r: always u <= a + 1",
            "require r: always u * v <= 1",
            "require r: always x / u <= 1",
            "require r: always u <= n / x",
        ],
    );
}

#[test]
fn times() {
    assert_messages(
        "times",
        &[
            "period 10",
            "period 100Hz",
            "period n * 1s",
            "period 100ms  require r: always[0, 3] on",
            "period 100ms  require r: always[0, 3]s on",
            "period 100ms  require r: always[10ms, 90ms] on",
            "period 100ms  require r: always[0, 3 days] on",
            "require r: always[0, 3s] on",
            "require r: always[5, 2] on",
            "require r: always[-1, 2] on",
            "require r: always[0, n] on",
            "require r: always[0, 5) on",
            "require r: always[5] on",
        ],
    );
}

#[test]
fn what_cannot_be_enforced() {
    assert_messages(
        "what_cannot_be_enforced",
        &[
            "require r: always (a -> eventually on)",
            "require r: always a -> always on",
            "require r: always (on <-> always a)",
            "require r: not always on",
            "let soon = eventually[0, 2] a  require r: always (once soon -> on)",
        ],
    );
}

#[test]
fn warnings() {
    assert_messages(
        "warnings",
        &[
            "",
            "require r: always (a -> on until b)",
            "require r: u < 0.5",
            "require r: a -> always[0, 3] on",
            "require r: always u < 0.5 and v < 0.5",
            "require r: always (a -> next(u) > u)",
            "require r: always[0, 2.5] on",
            "output y : real [0, 1] step 0.1 init 0.25  require r: always on",
        ],
    );
}
