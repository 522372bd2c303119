//! Archives for people without the source: the site, and the command line.

use crate::process::{command, run};
use anyhow::Result;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};

const LICENCES: [&str; 2] = ["LICENSE-MIT", "LICENSE-APACHE"];

/// Everything goes into a folder `phasefront`; a folder's own name is left out unless it is written `name=folder`.
fn zip(archive: &str, contents: &[&str]) -> Result<()> {
    run(command("node", &["www/build/zip.js", archive]).args(contents).args(LICENCES))
}

pub fn site() -> Result<()> {
    zip("dist/phasefront-site.zip", &["dist"])
}

/// The release build for this machine, with the manual.
pub fn command_line() -> Result<()> {
    run(&mut command("cargo", &["build", "--locked", "--release"]))?;
    crate::setup::node_modules()?;
    let archive = format!("target/phasefront-{}-{OS}-{ARCH}.zip", env!("CARGO_PKG_VERSION"));
    zip(&archive, &[&format!("target/release/phasefront{EXE_SUFFIX}"), "README.md", "docs=docs"])
}
