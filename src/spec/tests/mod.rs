//! Tests of the language, from text to the checked spec or the message.

use super::*;

#[test]
fn every_shipped_spec_parses_without_a_warning() {
    for folder in ["examples", "tests/cases"] {
        for entry in std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap()
        {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "shield") {
                let result = parse(Source::new("spec", std::fs::read_to_string(&path).unwrap()));
                let is_clean = result.as_ref().is_ok_and(|spec| spec.warnings.is_empty());
                assert_eq!(is_clean, !path.ends_with("loose_always.shield"), "{path:?}: {:?}", result.err());
            }
        }
    }
}
