//! Everything that a build writes: the targets' files, the report and the manifest.

use std::path::Path;

use itertools::Itertools;

use crate::error::{Diagnostic, Result};
use crate::report::manifest;
use crate::synthesis::Shield;
use crate::targets::{self, Options, Target};

pub struct Bundle {
    /// A path below the output folder, and its text.
    pub files: Vec<(String, String)>,
    /// What the user should know about a target's files.
    pub notes: Vec<(Target, String)>,
    targets: Vec<Target>,
}

impl Bundle {
    /// Generates `targets`, or every target if none is named.
    pub fn new(shield: &Shield, targets: &[Target], options: &Options) -> Result<Self> {
        let targets = if targets.is_empty() { clap::ValueEnum::value_variants() } else { targets };
        let targets = targets.iter().copied().sorted().dedup().collect_vec();
        let emit = |&target| Ok((target, targets::emit(shield, target, options)?));
        let built: Vec<_> = targets.iter().map(emit).collect::<Result<_>>()?;
        let mut files = Vec::new();
        let mut notes = Vec::new();
        for (target, emitted) in &built {
            files.extend(
                emitted.files.iter().map(|(name, text)| (format!("{}/{name}", target.name()), text.clone())),
            );
            notes.extend(emitted.notes.iter().map(|note| (*target, note.clone())));
        }
        let names = files.iter().map(|(name, _)| name.as_str()).collect_vec();
        files.push((manifest::FILE.into(), manifest::render(&shield.spec, &built, &names)));
        Ok(Self { files, notes, targets })
    }

    /// The files that are missing from `folder` or differ there, line ends aside.
    pub fn stale(&self, folder: &Path) -> Vec<&str> {
        let is_current = |name: &str, text: &str| {
            std::fs::read_to_string(folder.join(name))
                .is_ok_and(|old| old.replace("\r\n", "\n") == text.replace("\r\n", "\n"))
        };
        self.files
            .iter()
            .filter(|(name, text)| !is_current(name, text))
            .map(|(name, _)| name.as_str())
            .collect()
    }

    /// Removes nothing. The warning names what an earlier build of these targets left behind.
    pub fn write(&self, folder: &Path) -> Result<Option<Diagnostic>> {
        let is_left_over = |name: &String| {
            self.targets.iter().any(|target| Path::new(name).starts_with(target.name()))
                && self.files.iter().all(|(written, _)| written != name)
                && folder.join(name).exists()
        };
        let left_over = manifest::listed_files(folder).into_iter().filter(is_left_over).join(", ");
        crate::files::write_all(folder, &self.files)?;
        let message = format!("{} still holds files of an earlier build: {left_over}", folder.display());
        let warning = Diagnostic::warning("build::left_over", message)
            .with_help("they do not belong to this shield; remove them unless you need them");
        Ok((!left_over.is_empty()).then_some(warning))
    }
}
