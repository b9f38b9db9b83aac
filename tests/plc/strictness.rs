//! The interpreter is as strict as it says.

use crate::interpreter::{Habits, Machine, Outcome, Syntax};

/// The value of `y` after one scan of `statements`.
fn scan(declarations: &str, statements: &str) -> Outcome<f64> {
    let source = format!(
        "FUNCTION_BLOCK f VAR_INPUT x : DINT; END_VAR VAR_OUTPUT y : DINT; END_VAR
        VAR a : ARRAY[0..1] OF DINT := [7, -8]; b : BOOL; w : LINT; {declarations} END_VAR
        {statements} END_FUNCTION_BLOCK"
    );
    let mut machine =
        Machine::load(&source, Habits { syntax: Syntax::Iec, round: f64::trunc, is_twincat: false })?;
    machine.set("x", 100_000.0);
    machine.scan().map(|()| machine.get("y"))
}

#[test]
fn it_computes_as_the_standard_says() {
    for (statements, expected) in [
        ("y := 1 + 2 * 3 - 4 - 5;", -2.0),
        ("y := a[1] / 3 * 10 + a[0] MOD 4;", -17.0),
        ("IF TRUE OR b AND FALSE THEN y := 1; ELSIF TRUE THEN y := 2; ELSE y := 3; END_IF;", 1.0),
        ("FOR i := 1 TO 9 DO y := y + i; IF i = 4 THEN EXIT; END_IF; END_FOR;", 10.0),
        ("y := LINT_TO_DINT(DINT_TO_LINT(x) * DINT_TO_LINT(x) / LINT#1000000);", 10_000.0),
        ("y := MAX(LREAL_TO_DINT(LREAL#2.5E1 / LREAL#10.0), -3);", 2.0),
    ] {
        assert_eq!(scan("i : DINT;", statements), Ok(expected), "{statements}");
    }
}

#[test]
fn it_traps_what_plcs_disagree_on() {
    for (declarations, statements, trap) in [
        ("", "y := x * x;", "overflow"),
        ("", "y := 300 * 300;", "overflow"),
        ("", "y := LINT_TO_DINT(LINT#5000000000);", "overflow"),
        ("", "y := a[2];", "bad index"),
        ("", "b := FALSE AND a[x] = 0;", "bad index"),
        ("", "b := TRUE OR x / y = 0;", "division by zero"),
        ("", "w := x;", "implicit conversion"),
        ("", "b := w < x;", "implicit conversion"),
        ("", "b := 1;", "implicit conversion"),
        ("", "y := 100000;", "needs a type"),
        ("", "w := LINT#-5;", "literal"),
        ("", "b := LREAL#1.0E39 > LREAL#0.0;", "literal"),
        ("", "x := 1;", "an input"),
        ("", "y := z;", "not declared"),
        ("", "IF b THEN END_IF;", "empty"),
        ("", "(* (* *) y := 1;", "comment"),
        ("", "WHILE b DO y := 1; END_WHILE;", "not declared"),
        ("i : DINT;", "FOR i := 0 TO x DO y := 1; END_FOR;", "literal"),
        ("Y : BOOL;", "y := 1;", "taken"),
        ("step : BOOL;", "y := 1;", "illegal"),
        ("a__b : BOOL;", "y := 1;", "illegal"),
    ] {
        let outcome = scan(declarations, statements);
        assert!(outcome.as_ref().is_err_and(|said| said.contains(trap)), "{statements}: {outcome:?}");
    }
}
