//! Runs the commands of the README and the manual, and follows their links.
//!
//! A page's `sh` blocks run in order, in a fresh folder that holds a copy of `examples`. A command
//! must exit with 0, unless it ends in `# exits N`. A block marked `file=NAME` is saved first, and
//! one marked `output` is what the command before it prints.

#[path = "../common/mod.rs"]
mod common;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use common::{Scratch, project};
use itertools::Itertools;

struct Block<'a> {
    /// What follows the opening fence.
    info: &'a str,
    text: String,
}

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).sorted();
    [project("README.md")].into_iter().chain(docs).collect()
}

/// A page's prose, and its fenced blocks.
fn split(page: &str) -> (String, Vec<Block<'_>>) {
    let (mut prose, mut blocks, mut lines) = (String::new(), Vec::new(), page.lines());
    while let Some(line) = lines.next() {
        let Some(info) = line.trim_start().strip_prefix("```") else {
            prose.extend([line, "\n"]);
            continue;
        };
        let body = lines.by_ref().take_while(|line| line.trim() != "```");
        blocks.push(Block { info, text: body.flat_map(|line| [line, "\n"]).collect() });
    }
    (prose, blocks)
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// The lines of bash that play a block.
fn script(block: &Block) -> String {
    if let Some((_, name)) = block.info.split_once("file=") {
        let name = quoted(name);
        return format!("mkdir -p \"$(dirname {name})\"; printf %s {} > {name}\n", quoted(&block.text));
    }
    let step = |line: &str| {
        let status = line.rsplit_once("# exits ").map_or("0", |(_, rest)| &rest[..1]);
        format!("step {status} {}\n", quoted(line))
    };
    match block.info {
        "sh" | "bash" | "shell" => block.text.replace("\\\n", "").lines().map(step).collect(),
        "text output" => format!("printed {}\n", quoted(&block.text)),
        _ => String::new(),
    }
}

/// What a page's commands said, if one of them failed.
fn failure(page: &str) -> Option<String> {
    let commands: String = split(page).1.iter().map(script).collect();
    let scratch = Scratch::new();
    common::run(Command::new("cp").arg("-r").arg(project("examples")).arg(scratch.path(""))).expect(0);
    let built = Path::new(env!("CARGO_BIN_EXE_shieldc")).parent().unwrap();
    let path = format!("{}:{}", built.display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("bash");
    bash.arg("-c").arg(format!("{}{commands}", include_str!("prelude.sh"))).current_dir(scratch.path(""));
    bash.env("PATH", path).env("PROJECT", project("")).env("BUILT", built).env_remove("CARGO_TARGET_DIR");
    let run = common::run(&mut bash);
    (run.status != 0).then_some(run.stderr)
}

#[test]
fn every_command_in_the_manual_exits_as_it_says() {
    let (waiting, failures) = (Mutex::new(pages()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().pop();
    let work = || {
        for page in std::iter::from_fn(next) {
            let failure = failure(&std::fs::read_to_string(&page).unwrap());
            failures.lock().unwrap().extend(failure.map(|said| format!("{}:\n{said}", page.display())));
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_page_with_a_wrong_command_fails() {
    let page = |command| format!("```text file=a.shield\nshield a'\n```\n```sh\n{command}\n```\n");
    assert_eq!(failure(&page("shieldc check \\\n  a.shield   # exits 2")), None);
    assert!(failure("```sh\necho 1\n```\n```text output\n2\n```").is_some());
    for wrong in
        ["shieldc check a.shield", "shieldc --version  # exits 1", "shieldc chek | cat", "make nothing"]
    {
        assert!(failure(&page(wrong)).is_some(), "{wrong}");
    }
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let mut unlisted = pages().split_off(1);
    for page in pages() {
        let (prose, _) = split(&std::fs::read_to_string(&page).unwrap());
        let outside_code = prose.split('`').step_by(2).join("");
        let links = outside_code.split("](").skip(1).flat_map(|rest| rest.split([')', '#']).next());
        for link in links.filter(|link| !link.is_empty() && !link.contains("://")) {
            let file = page.with_file_name(link);
            assert!(file.exists(), "{} links to {link}", page.display());
            unlisted.retain(|listed| !page.ends_with("README.md") || *listed != file);
        }
    }
    assert_eq!(unlisted, [] as [PathBuf; 0]);
}
