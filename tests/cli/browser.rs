//! The report and the plot as Chromium shows them. `CHROMIUM` names a browser that is not on `PATH`.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{self, Scratch};
use crate::{TANK, TRACE, assert_mentions, tank};

/// Would run, or end the element around it, if it were not escaped.
const MARKUP: &str = "</pre></tspan></text>]]>--><script>window.escaped=1</script><img src=x>&amp;";

/// What the function `inspect` of `inspect.js` returns for a file.
fn in_browser(scratch: &Scratch, file: &str, inspect: &str) -> Value {
    scratch.write("inspect.js", include_str!("inspect.js"));
    let page = format!(
        r#"<script src="inspect.js"></script><body onload="report({inspect})"><iframe src="{file}" width="1000">"#
    );
    let page = scratch.write("harness.html", page);
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or_else(|| "chromium".into()));
    browser.args(["--headless", "--disable-gpu", "--no-first-run", "--allow-file-access-from-files"]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--disable-sync"]);
    browser.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    // Chromium does not start as root with its sandbox.
    browser.args((page.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", scratch.path("profile").display())).arg("--dump-dom").arg(page);
    let dom = common::run(&mut browser).expect(0);
    let result = dom.split(['<', '>']).find(|text| text.starts_with('{')).unwrap_or_else(|| panic!("{dom}"));
    serde_json::from_str(result).unwrap()
}

#[test]
fn the_report_is_complete_self_contained_and_shows_markup_as_text() {
    let scratch = tank();
    scratch
        .write("tank.shield", format!("{TANK}# {MARKUP}\nassume sane: always (level < 5 -> mode == idle)\n"));
    scratch.shieldc("build tank.shield -o out").expect(0);
    let page = in_browser(&scratch, "out/report.html", "page");
    assert_eq!(page["activeElements"], json!([]));
    assert_eq!(page["deadLinks"], json!([]));
    assert_eq!(page["scrollsSideways"], false);
    assert!(page["statesDrawn"].as_u64() >= Some(2));
    for (section, words) in [
        ("requirements", &["shut", "always (level > 90 -> valve <= 0.25)"][..]),
        ("assumptions", &["sane", "level < 5"]),
        ("predicates", &["level", "valve <= 0.25"]),
        ("impossible", &["level"]),
        ("state", &["warn"]),
        ("machines", &["warn", "S1"]),
        ("ports", &["valve_out", "8 signed", "0.01"]),
        ("registers", &["0x80000000", "0x0000"]),
        ("source", &[MARKUP]),
    ] {
        assert_mentions(page["sections"][section].as_str().unwrap(), words);
    }
}

#[test]
fn the_plot_puts_band_proposal_and_corrections_where_its_axes_say() {
    let scratch = tank();
    let title = format!("{MARKUP}\u{1}");
    scratch.write("tank.csv", TRACE.replace('\n', ",7\n").replacen('7', &title, 1));
    let mut command = common::shieldc();
    command
        .current_dir(scratch.path(""))
        .args("run tank.shield tank.csv --plot plot.svg --plot-also".split(' '));
    common::run(command.arg(&title)).expect(0);

    let plot = in_browser(&scratch, "plot.svg", "plot");
    assert_eq!(plot["activeElements"], json!([]));
    assert_eq!(plot["clippedTexts"], json!([]));
    assert_eq!(plot["lanes"], json!(["valve", "alarm", format!("{MARKUP}\u{fffd}"), "level", "mode"]));
    assert_eq!(plot["proposed"], json!([-0.5, 0.75, 0.2, 1]));
    assert_eq!(plot["emitted"], json!([-0.5, 0.25, 0.2, 1]));
    assert_eq!(plot["highestSafe"], json!([1, 0.25, 0.25, 1]));
    assert_eq!(plot["corrections"], json!([null, "shut", null, null]));
}

#[test]
fn long_names_and_late_times_stay_inside_the_plot() {
    let (scratch, name) = (Scratch::new(), "waiting_for_the_operator");
    scratch.write("tank.shield", TANK.replace("idle", name).replace("500ms", "5000s"));
    scratch.write("tank.csv", TRACE.replace("idle", name));
    scratch.shieldc("run tank.shield tank.csv --ignore-time --plot plot.svg").expect(0);
    assert_mentions(&scratch.read("plot.svg"), &[">20000<", "waiti…rator"]);
    assert_eq!(in_browser(&scratch, "plot.svg", "plot")["clippedTexts"], json!([]));
}
