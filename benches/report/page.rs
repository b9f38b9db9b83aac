//! Keeps results in `docs/benchmarks.md`.

use crate::measure::project;

/// Replaces the text between the page's two markers of that name.
pub fn record(name: &str, text: &str) {
    let path = project("docs/benchmarks.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let (start, end) = (format!("<!-- {name}: start -->"), format!("<!-- {name}: end -->"));
    let (before, rest) = page.split_once(&start).unwrap_or_else(|| panic!("the page lacks `{start}`"));
    let (_, after) = rest.split_once(&end).unwrap_or_else(|| panic!("the page lacks `{end}`"));
    std::fs::write(&path, format!("{before}{start}\n\n{text}\n\n{end}{after}")).unwrap();
}
