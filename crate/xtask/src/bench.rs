//! `cargo xtask bench`: times the built site in Chromium, beside the release build and their peers.

use crate::process::{command, run};
use crate::setup::{self, BROWSER, OUTSIDE_TOOLS, node_tool};
use crate::site;
use anyhow::Result;

/// `arguments` go to Playwright, as in `-g landing`.
pub fn run_all(arguments: &[&str]) -> Result<()> {
    setup::programs(&[&[BROWSER], OUTSIDE_TOOLS].concat())?;
    site::dist()?;
    run(&mut command("cargo", &["build", "--locked", "--release"]))?;
    // The generator's loops are generic, so they are compiled in the example; that alone needs optimising.
    let example = ["--package", "phasefront-recipe", "--example", "bench_inputs", "--", "-Copt-level=3"];
    run(command("cargo", &["rustc", "--locked"]).args(example))?;
    run(&mut command("target/debug/examples/bench_inputs", &["target/bench"]))?;
    run(node_tool("playwright", &["test", "--config", "tests/bench"])?
        .args(arguments)
        .env("PHASEFRONT_PYTHON", setup::python()?))
}
