//! Tests of the language, from text to the checked spec or the message.

mod fuzz;
mod meaning;
mod messages;
mod sizes;

use std::path::{Path, PathBuf};

use super::*;

/// Most cases are one more line below these.
const SIGNALS: &str = "shield test
input a, b, c : bool  input x : real [-10, 10] step 0.1  input n : int [1, 9]
input mode : enum { idle, fill, drain }  output u, v : real [0, 1]  output on : bool";

fn parse_text(text: &str) -> Result<Spec> {
    parse(Source::new("test.shield", text.into()))
}

fn with_signals(statements: &str) -> Result<Spec> {
    parse_text(&format!("{SIGNALS}\n\n{statements}"))
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The path and the text of each spec in the project, sorted.
fn shipped_specs() -> Vec<(PathBuf, String)> {
    let folders = ["examples", "examples/long_windows", "tests/cases"].map(project);
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "shield"));
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_shipped_spec_parses_without_a_warning() {
    for (path, text) in shipped_specs() {
        let result = parse_text(&text);
        let is_clean = result.as_ref().is_ok_and(|spec| spec.warnings.is_empty());
        assert_eq!(is_clean, !path.ends_with("loose_always.shield"), "{path:?}: {:?}", result.err());
    }
}
