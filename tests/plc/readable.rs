//! What a maintenance engineer finds in the block.

use itertools::Itertools;

use crate::awkward::{TEXT, WIDE};
use crate::build::Build;
use crate::common::project;

fn without_layout(text: &str) -> String {
    text.split_whitespace().join(" ")
}

#[test]
fn the_block_quotes_in_ascii_and_names_its_period_and_types() {
    let text = Build::of_text(TEXT, false).text("st", ".st");
    let quote = "require r: always (a >= 1 && a < 4 -> y <= (a)*(2) || y > 45)";
    let (header, block) = text.split_once("FUNCTION_BLOCK text").unwrap();
    assert!(header.contains(&format!("cause = 1: {quote}")) && block.contains(quote), "{text}");
    assert!(header.contains("every 0.25 ms") && header.contains("Types needed: BOOL, INT, DINT."), "{text}");
    assert!(Build::of_text(WIDE, false).text("st", ".st").contains("DINT, LINT, LREAL."));
}

#[test]
fn each_requirement_stands_beside_its_logic_and_its_cause() {
    let spec = project("examples/press.shield");
    let text = without_layout(&Build::new(&spec, false).text("st", ".st"));
    let statements = text.rsplit_once("END_VAR").unwrap().1;
    let source = std::fs::read_to_string(spec).unwrap();
    let rules = source.lines().filter(|line| line.starts_with("require ")).map(without_layout).collect_vec();
    assert_eq!(rules.len(), 7);
    for (index, rule) in rules.iter().enumerate() {
        let name = rule.split([' ', ':']).nth(1).unwrap();
        let after = statements.split_once(&format!("(* -- {rule} *)")).expect(rule).1;
        assert!(after.split("(* -- ").next().unwrap().contains(&format!("{name}_objects :=")), "{after}");
        assert!(statements.contains(&format!("cause := {}; (* {name} *)", index + 1)), "{statements}");
    }
}

#[test]
fn the_header_defines_the_names_that_requirements_use() {
    let spec = "shield s const top = 7 input x : int [0, 9] output y : bool let high = x > top
        require r: always (high -> y)";
    let text = Build::of_text(spec, false).text("st", ".st");
    assert!(text.contains("(* const top = 7 *)\n(* let high = x > top *)"), "{text}");
}

#[test]
fn a_requirement_that_needs_no_logic_is_still_quoted() {
    let text = Build::of_text("shield s output y : bool require off: always not y", false).text("st", ".st");
    assert!(text.rsplit_once("END_VAR").unwrap().1.contains("require off: always not y"), "{text}");
}
