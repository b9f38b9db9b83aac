//! `build`: the manifest, `--check`, and the files that it must leave alone.

use serde_json::{Value, json};

use crate::{TANK, assert_mentions, tank};

const BUILD: &str = "build tank.shield -o out --target verilog,st";

#[test]
fn the_manifest_lists_every_file_and_each_ports_name_in_every_target() {
    let scratch = tank();
    scratch.write("tank.shield", TANK.replace("level", "reg"));
    scratch.shieldc("build tank.shield -o out").expect(0);
    let manifest: Value = serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
    assert_eq!(manifest["format"], 1);
    let files: Vec<_> = manifest["files"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    assert!(files.iter().all(|name| scratch.path("out").join(name).is_file()));
    assert_eq!(scratch.contents().len(), files.len() + ["manifest", "spec", "trace"].len());

    let ports = manifest["ports"].as_array().unwrap();
    let valve = ports.iter().find(|port| port["name"] == "valve_out").unwrap();
    assert_eq!(json!([valve["width"], valve["signed"], valve["step"]]), json!([8, true, 0.01]));
    assert_ne!(ports[0]["names"]["verilog"], "reg");
    for target in ["verilog", "rust", "soc", "st", "plcopen", "scl", "c"] {
        let in_target = files.iter().filter(|name| name.starts_with(&format!("{target}/")));
        let code: String = in_target.map(|name| scratch.read(&format!("out/{name}"))).collect();
        for port in ports {
            let name = port["names"][target].as_str().unwrap_or_else(|| panic!("{target} lacks {port}"));
            assert!(code.contains(name), "{target} has no {name}");
        }
    }
}

#[test]
fn output_does_not_depend_on_where_the_spec_is_or_how_it_was_saved() {
    let (scratch, elsewhere) = (tank(), tank());
    scratch.shieldc("build tank.shield -o out").expect(0);
    let saved = elsewhere.write("tank.shield", format!("\u{feff}{}", TANK.replace('\n', "\r\n")));
    scratch.shieldc(&format!("build {} -o out --check", saved.display())).expect(0);
}

#[test]
fn check_finds_stale_edited_and_missing_files_and_writes_nothing() {
    let scratch = tank();
    let check = || scratch.shieldc(&format!("{BUILD} --check --json"));
    check().expect(1);
    assert!(!scratch.path("out").exists());
    scratch.shieldc(BUILD).expect(0);
    scratch
        .write("out/st/tank.st", scratch.read("out/st/tank.st").replace("\r\n", "\n").replace('\n', "\r\n"));
    assert_eq!(check().json(0), json!({ "current": true, "stale": [] }));

    scratch.write("out/verilog/tank.v", "// edited");
    std::fs::remove_file(scratch.path("out/st/tank.st")).unwrap();
    assert_eq!(check().json(1)["stale"], json!(["verilog/tank.v", "st/tank.st"]));

    scratch.shieldc(BUILD).expect(0);
    scratch.write("tank.shield", TANK.replace("0.25", "0.26"));
    let before = scratch.contents();
    assert_mentions(&check().expect(1), &["verilog/tank.v"]);
    assert_eq!(scratch.contents(), before);
}

#[test]
fn a_failed_build_leaves_the_earlier_one_whole() {
    let scratch = tank();
    scratch.shieldc(BUILD).expect(0);
    scratch.write("broken.shield", TANK.replace("->", "=>>"));
    scratch.write("changed.shield", TANK.replace("0.25", "0.5"));
    // The last target's folder cannot be made, after the others' files are drafted.
    scratch.write("out/scl", "in the way");
    let before = scratch.contents();
    scratch.shieldc("build broken.shield -o out").expect(2);
    scratch.shieldc("build changed.shield -o out --target verilog,st,scl").refuses(&["cannot write", "scl"]);
    assert_eq!(scratch.contents(), before);
}

#[test]
fn build_removes_nothing_and_warns_of_what_an_earlier_build_left() {
    let scratch = tank();
    scratch.shieldc(BUILD).expect(0);
    scratch.write("out/verilog/mine.v", "mine");
    scratch.write("tank.shield", TANK.replace("shield tank", "shield vat"));
    let renamed = scratch.shieldc(BUILD);
    assert_mentions(&renamed.stderr, &["earlier build", "verilog/tank.v"]);
    assert_mentions(&renamed.expect(0), &["out/verilog/vat.v"]);
    assert_eq!(scratch.read("out/verilog/mine.v"), "mine");
    assert!(scratch.path("out/verilog/tank.v").exists());
}

#[test]
fn a_users_own_manifest_or_report_is_not_overwritten() {
    for (name, text) in [("manifest.json", r#"{"name": "my web app"}"#), ("report.html", "<p>mine")] {
        let scratch = tank();
        scratch.write(name, text);
        scratch.shieldc("build tank.shield -o . --target st").refuses(&[name, "not written by shieldc"]);
        assert_eq!(scratch.read(name), text);
    }
}
