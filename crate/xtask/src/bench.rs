//! `cargo xtask bench`: times the built site in Chromium, beside GMT.

use crate::process::{command, run};
use crate::setup::{self, BROWSER, OUTSIDE_TOOLS, node_tool};
use crate::site;
use anyhow::Result;

/// `arguments` go to Playwright, as in `-g landing`.
pub fn run_all(arguments: &[&str]) -> Result<()> {
    setup::programs(&[&[BROWSER], OUTSIDE_TOOLS].concat())?;
    site::dist()?;
    run(&mut command("cargo", &["run", "--locked", "--example", "bench_inputs", "--", "target/bench"]))?;
    run(node_tool("playwright", &["test", "--config", "tests/bench"])?.args(arguments))
}
