//! Builds and serves the page.

use crate::process::{command, run};
use crate::setup::{node_modules, node_tool};
use crate::toolchain::Toolchain;
use crate::wasm::{self, Effort};
use anyhow::Result;

/// Writes www/generated: the WebAssembly, its bindings, and the types of its schema.
pub fn generate(effort: Effort) -> Result<()> {
    node_modules()?;
    wasm::build(&Toolchain::find_or_install()?, effort)?;
    run(&mut command("node", &["www/build/types.js"]))
}

pub fn dist() -> Result<()> {
    generate(Effort::Full)?;
    run(&mut node_tool("vite", &["build"])?)?;
    run(&mut node_tool("vite", &["build", "--mode", "single"])?)?;
    crate::package::site()
}

/// Without a port, takes the first free one from 5173.
pub fn serve(port: Option<u16>) -> Result<()> {
    let mut vite = node_tool("vite", &[])?;
    if let Some(port) = port {
        vite.args(["--strictPort", "--port", &port.to_string()]);
    }
    run(&mut vite)
}
