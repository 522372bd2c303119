//! Builds and serves the page.

use crate::process::{command, run};
use crate::setup::{node_modules, node_tool};
use crate::toolchain::Toolchain;
use crate::wasm::{Build, Effort, PLAIN, THREADED};
use anyhow::Result;

/// Writes www/generated: both builds, the schema and its types.
pub fn generate() -> Result<()> {
    generate_with(&[THREADED, PLAIN], Effort::Full)
}

pub fn generate_quickly() -> Result<()> {
    generate_with(&[THREADED], Effort::Quick)
}

fn generate_with(builds: &[Build], effort: Effort) -> Result<()> {
    node_modules()?;
    let toolchain = Toolchain::find_or_install()?;
    builds.iter().try_for_each(|build| build.run(&toolchain, effort))?;
    run(&mut command("node", &["www/generate-types.js"]))
}

pub fn dist() -> Result<()> {
    generate()?;
    run(&mut node_tool("vite", &["build"])?)
}

/// Without a port, takes the first free one from 5173.
pub fn serve(port: Option<u16>) -> Result<()> {
    let mut vite = node_tool("vite", &[])?;
    if let Some(port) = port {
        vite.args(["--strictPort", "--port", &port.to_string()]);
    }
    run(&mut vite)
}
