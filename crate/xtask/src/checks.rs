//! `cargo xtask test`: every check.

use crate::process::{self, command};
use crate::setup::{self, BROWSER, OUTSIDE_TOOLS, node_tool};
use crate::site;
use anyhow::{Context, Result, anyhow, bail};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::Instant;

/// Takes the arguments for a test runner.
type Step = (&'static str, fn(&[&str]) -> Result<()>);

/// The browser tests cover the bindings, which cannot run natively.
const NATIVE: [&str; 6] = [
    "--locked",
    "--workspace",
    "--exclude=phasefront-web",
    "--exclude=phasefront-first",
    "--exclude=phasefront-whole",
    "--exclude=xtask",
];

/// These run beside the page's steps, on whatever time those leave the cores.
const RUST_STEPS: [Step; 2] = [
    ("rust", |arguments| with_outside_tools(process::yielding("cargo", &["test"]).args(NATIVE).args(arguments))),
    ("clippy", |_| {
        let arguments = ["clippy", "--locked", "--workspace", "--all-targets", "--", "-Dwarnings"];
        process::run(&mut process::yielding("cargo", &arguments))
    }),
];

/// The steps after `site` use what it built.
const PAGE_STEPS: [Step; 5] = [
    ("format", |_| {
        process::run(&mut command("cargo", &["fmt", "--all", "--check"]))?;
        process::run(&mut node_tool("prettier", &["--check", "www", "tests", "*.{js,ts}"])?)
    }),
    ("site", |_| site::dist()),
    ("types", |_| {
        ["www", "www/service"]
            .iter()
            .try_for_each(|folder| process::run(&mut node_tool("tsc", &["--strict", "--project", folder])?))
    }),
    ("eslint", |_| process::run(&mut node_tool("eslint", &["--max-warnings", "0", "."])?)),
    ("browser", |arguments| with_outside_tools(node_tool("playwright", &["test"])?.args(arguments))),
];

/// The Python with the packages that the tests compare with, once they and the other tools are installed.
static TOOLS: LazyLock<Result<PathBuf>> = LazyLock::new(|| {
    setup::programs(&[&[BROWSER], OUTSIDE_TOOLS].concat())?;
    setup::python()
});

/// The Rust tests, and the command line, which the browser tests compare with.
static BUILT: LazyLock<Result<()>> =
    LazyLock::new(|| process::run(process::yielding("cargo", &["test", "--no-run"]).args(NATIVE)));

/// Runs tests that must fail, not skip, if a tool that they compare with is missing.
fn with_outside_tools(tests: &mut Command) -> Result<()> {
    let python = BUILT.as_ref().and_then(|()| TOOLS.as_ref()).map_err(|error| anyhow!("{error:#}"))?;
    process::run(tests.env("PHASEFRONT_PYTHON", python).env("PHASEFRONT_REQUIRE_TOOLS", "1"))
}

fn run_in_turn(steps: &[Step], chosen: &[&str], arguments: &[&str]) -> Result<Vec<String>> {
    let run = |(name, step): &Step| {
        let start = Instant::now();
        step(arguments).with_context(|| format!("Step `{name}` failed; `cargo xtask test {name}` repeats it"))?;
        Ok(format!("{name} ({:.0} s)", start.elapsed().as_secs_f64()))
    };
    steps.iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)).map(run).collect()
}

/// Runs the steps in `chosen`, or all of them if it is empty.
pub fn run(chosen: &[&str], arguments: &[&str]) -> Result<()> {
    let names: Vec<&str> = PAGE_STEPS.iter().chain(&RUST_STEPS).map(|(name, _)| *name).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        bail!("`{unknown}` is not a step. The steps are {}.", names.join(", "));
    }
    let [page, rust] = std::thread::scope(|scope| {
        if chosen.is_empty() {
            scope.spawn(|| LazyLock::force(&TOOLS));
        }
        let rust = scope.spawn(|| run_in_turn(&RUST_STEPS, chosen, arguments));
        [run_in_turn(&PAGE_STEPS, chosen, arguments), process::joined(rust)]
    });
    if let (Err(page), Err(rust)) = (&page, &rust) {
        bail!("{page:#}\n{rust:#}");
    }
    eprintln!("Passed: {}.", [page?, rust?].concat().join(", "));
    Ok(())
}
