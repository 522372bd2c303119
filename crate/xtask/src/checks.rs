//! `cargo xtask test`: every check, the quick ones first.

use crate::process::{self, command};
use crate::setup::{self, BROWSER, OUTSIDE_TOOLS, node_tool};
use crate::site;
use anyhow::{Context, Result, bail};
use std::process::Command;
use std::time::Instant;

/// Takes the arguments for a test runner.
type Step = fn(&[&str]) -> Result<()>;

/// The steps after `site` use what it built.
const STEPS: [(&str, Step); 7] = [
    ("format", |_| {
        process::run(&mut command("cargo", &["fmt", "--all", "--check"]))?;
        process::run(&mut node_tool("prettier", &["--check", "www", "tests", "*.{js,ts}"])?)
    }),
    ("clippy", |_| {
        process::run(&mut command("cargo", &["clippy", "--locked", "--workspace", "--all-targets", "--", "-Dwarnings"]))
    }),
    ("rust", |arguments| {
        // The browser tests cover the bindings, which cannot run natively.
        let tests = ["test", "--locked", "--workspace", "--exclude", "phasefront-web", "--exclude", "xtask"];
        with_outside_tools(command("cargo", &tests).args(arguments))
    }),
    ("site", |_| site::dist()),
    ("types", |_| process::run(&mut node_tool("tsc", &["--strict", "--project", "www"])?)),
    ("eslint", |_| process::run(&mut node_tool("eslint", &["--max-warnings", "0", "."])?)),
    ("browser", |arguments| {
        setup::programs(&[BROWSER])?;
        with_outside_tools(node_tool("playwright", &["test"])?.args(arguments))
    }),
];

/// Runs tests that must fail, not skip, if a tool that they compare with is missing.
fn with_outside_tools(tests: &mut Command) -> Result<()> {
    setup::programs(OUTSIDE_TOOLS)?;
    if let Some(python) = setup::python()? {
        tests.env("PHASEFRONT_PYTHON", python);
    }
    process::run(tests.env("PHASEFRONT_REQUIRE_TOOLS", "1"))
}

/// Runs the steps in `chosen`, or all of them if it is empty.
pub fn run(chosen: &[&str], arguments: &[&str]) -> Result<()> {
    let names = STEPS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        bail!("`{unknown}` is not a step. The steps are {}.", names.join(", "));
    }
    let mut passed = Vec::new();
    for (name, step) in STEPS.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)) {
        let start = Instant::now();
        step(arguments).with_context(|| format!("Step `{name}` failed; `cargo xtask test {name}` repeats it"))?;
        passed.push(format!("{name} ({:.0} s)", start.elapsed().as_secs_f64()));
    }
    eprintln!("Passed: {}.", passed.join(", "));
    Ok(())
}
