//! Files as people save them give the clean file's result, or a message that names the cause.

use crate::common::Run;
use crate::{SHIELDED, TANK, TRACE, assert_mentions, column, tank};

fn run_on(trace: impl AsRef<[u8]>, flags: &str) -> Run {
    let scratch = tank();
    scratch.write("saved.csv", trace);
    scratch.shieldc(format!("run tank.shield saved.csv {flags}").trim_end())
}

/// `text` in each encoding, with each line end, and without the last one.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for text in [text.trim_end().to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
        for text in [format!("\u{feff}{text}"), text.clone()] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        files.push(encoding_rs::WINDOWS_1252.encode(&text).0.into_owned());
    }
    files
}

#[test]
fn every_encoding_and_line_end_reads_alike() {
    let spec = format!("# Füllstand in °, ± 5 €\n{}", TANK.replace("500ms\n", "500000µs\n"));
    let trace = TRACE.replace('\n', ",Größe €\n");
    for (spec, trace) in savings(&spec).into_iter().zip(savings(&trace)) {
        let scratch = tank();
        scratch.write("tank.shield", spec);
        scratch.write("tank.csv", trace);
        let shielded = scratch.shieldc("run tank.shield tank.csv").expect(0);
        assert_eq!(shielded.matches(",Größe €").count(), 5);
        assert_eq!(shielded.replace(",Größe €", ""), SHIELDED);
    }
}

#[test]
fn symbols_from_a_paper_mean_what_the_words_do() {
    let scratch = tank();
    let pasted = [("always", "□"), ("eventually", "◇"), ("->", "→"), ("and", "∧"), ("<=", "≤"), ("-1", "−1")];
    let spec = pasted.iter().fold(TANK.to_owned(), |spec, (word, symbol)| spec.replace(word, symbol));
    scratch.write("tank.shield", spec.replace("mode == fill", "¬(mode ≠ fill ∨ 0 ≥ level)"));
    assert_eq!(scratch.shieldc("run tank.shield tank.csv").expect(0), SHIELDED);
}

#[test]
fn every_layout_gives_the_clean_result() {
    let (header, rows) = TRACE.split_once('\n').unwrap();
    for trace in [
        TRACE.replace(',', ";"),
        TRACE.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", TRACE.replace(',', ";")),
        TRACE.replace(',', "\t"),
        TRACE.replace(',', "\t").replace('.', ","),
        TRACE.replace(',', "   "),
        TRACE.replace(',', " , "),
        TRACE.replace('\n', ",\n"),
        TRACE.replace('\n', "\n\n,,,,\n  \n"),
        TRACE.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
        format!("Tank 3: level, mode, valve and alarm\nexported 2024-01-02,,,,\n\n{TRACE}"),
        format!("# {header}\n# a remark\n{rows}"),
        format!("time, Level ,MODE,Valve,ALARM\n{rows}"),
        format!("time,level [cm],mode,valve (open),alarm\n{rows}"),
        format!("{header}\ns,cm,,-,\n{rows}"),
        format!("{header}\n[s],[cm],[],[-],[]\n{rows}"),
        TRACE.replace(",0\n", ",FALSE\n").replace(",1\n", ",True\n").replace("fill", "FILL"),
        TRACE.replace("90.5", "9.05E+01").replace("0.75", "+75e-2").replace("-0.5", "−.50"),
    ] {
        assert_eq!(run_on(&trace, "").expect(0), SHIELDED, "{trace}");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_row_and_column() {
    let cases: [(String, &[&str]); 12] = [
        (TRACE.replace("0.75", "75%"), &["row 3, column 4 (`valve`)", "`75%` is not a number"]),
        (TRACE.replace("0.75", ""), &["row 3, column 4", "empty cell"]),
        (TRACE.replace("0.75", "0,75"), &["row 3", "has 6 cells", "decimal commas"]),
        (TRACE.replace("0.75", "\"1,250\""), &["row 3, column 4", "--decimal"]),
        (TRACE.replace("0.75", "1e99999"), &["row 3, column 4", "exponent"]),
        (TRACE.replace("0.75", "\"0.75"), &["row 3", "never closed"]),
        (TRACE.replace("0.75,0", "0.75,2"), &["row 3, column 5", "not a Boolean"]),
        (TRACE.replace("90.5,fill", "\n90.5,fill"), &["row 3", "ends before column 3"]),
        (TRACE.replace("95,fill", "95,fil"), &["row 4, column 3", "did you mean `fill`?"]),
        (TRACE.replace("valve", "vavle"), &["row 1", "did you mean `valve`?"]),
        (TRACE.replace("alarm\n", "alarm\n-,cm,-,-,-\n"), &["row 2, column 2", "if this row gives units"]),
        (TRACE.replace("time", "level"), &["columns 1 and 2"]),
    ];
    for (trace, words) in cases {
        run_on(trace, "").refuses(words);
    }
    run_on("", "").refuses(&["no header", "level,mode,valve,alarm"]);
    run_on(b"PK\x03\x04rest", "").refuses(&["workbook", "save it as CSV"]);
    run_on(format!("{TRACE}{}", "9".repeat(3 << 20)), "").refuses(&["row 6", "limit of 1 MiB"]);
}

#[test]
fn the_decimal_flag_settles_an_ambiguous_number() {
    let trace = "level\tmode\tvalve\talarm\n1,250\tidle\t0\t0\n";
    run_on(trace, "").refuses(&["row 2, column 1", "thousands separator"]);
    for (flag, level) in [("--decimal comma", "1.25"), ("--decimal point", "1250")] {
        assert_eq!(column(&run_on(trace, flag).expect(0), "level"), [level]);
    }
}

#[test]
fn a_point_that_may_group_thousands_between_semicolons_gets_a_warning() {
    let trace = "level;mode;valve;alarm\n1.250;idle;0;0\n";
    assert_mentions(&run_on(trace, "").stderr, &["warning", "row 2, column 1", "--decimal comma"]);
    assert_eq!(run_on(trace, "--decimal point").stderr, "");
    assert_eq!(run_on(format!("{trace}1.25;idle;0;0\n"), "").stderr, "");
}

#[test]
fn a_time_column_is_compared_with_the_period() {
    let timed = |title: &str, times: [&str; 3]| {
        format!(
            "{title},level,mode,valve,alarm\n{}",
            times.map(|time| format!("{time},1,idle,0,0\n")).concat()
        )
    };
    for agreeing in [
        timed("Time [ms]", ["1000", "1500", "2000"]),
        timed("time_s", ["1700000000.0", "1700000000.5", "1700000001.0"]),
        timed("timestamp", ["2024-01-01T23:59:59.5Z", "2024-01-02T00:00:00Z", "2024-01-02T00:00:00.5Z"]),
    ] {
        assert_eq!(run_on(agreeing, "").stderr, "");
    }
    let jittered = run_on(timed("time", ["0", "0.55", "1"]), "");
    assert_mentions(&jittered.stderr, &["warning", "row 3, column 1"]);
    jittered.expect(0);

    let gap = timed("time", ["0", "0.5", "1.5"]);
    run_on(&gap, "").refuses(&["row 4, column 1", "period of 0.5 s", "--ignore-time"]);
    run_on(&gap, "--ignore-time").expect(0);
}
