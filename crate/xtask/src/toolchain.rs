//! Finds a compiler for WebAssembly. Threads need the standard library rebuilt with atomics, so it needs its source.

use crate::process::{command, on_path, output, run};
use crate::setup::{DEBIAN_RUST, install_debian};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Toolchain {
    cargo: PathBuf,
    rustc: PathBuf,
    /// `None` where the toolchain brings its own.
    linker: Option<PathBuf>,
}

impl Toolchain {
    pub fn find_or_install() -> Result<Self> {
        if let Some(found) = Self::find() {
            return Ok(found);
        }
        const ADVICE: &str = "No Rust toolchain here has its library's source. Run: rustup component add rust-src";
        if run(command("rustup", &["component", "add", "rust-src"]).env("RUSTUP_MAX_RETRIES", "0")).is_err() {
            eprintln!("rustup cannot add the source; trying Debian's Rust.");
            install_debian(DEBIAN_RUST).context(ADVICE)?;
        }
        Self::find().context(ADVICE)
    }

    /// The toolchain on the path, else the system's, which rustup's hides.
    fn find() -> Option<Self> {
        ["", "/usr/bin"].into_iter().find_map(|folder| Self::in_folder(Path::new(folder)))
    }

    fn in_folder(folder: &Path) -> Option<Self> {
        let (cargo, rustc) = (folder.join("cargo"), folder.join("rustc"));
        output(&cargo, &["--version"])?;
        let sysroot = PathBuf::from(output(&rustc, &["--print", "sysroot"])?);
        if !sysroot.join("lib/rustlib/src/rust/library/std").is_dir() {
            return None;
        }
        let libraries = PathBuf::from(output(&rustc, &["--print", "target-libdir"])?);
        let bundled = libraries.with_file_name(format!("bin/rust-lld{}", std::env::consts::EXE_SUFFIX));
        let linker = if bundled.exists() { None } else { Some(on_path("wasm-ld-22").or_else(|| on_path("wasm-ld"))?) };
        Some(Self { cargo, rustc, linker })
    }

    pub fn cargo(&self, arguments: &[&str]) -> Command {
        let mut cargo = command(&self.cargo, arguments);
        // Rebuilding the standard library is an unstable feature of Cargo.
        cargo.env("RUSTC", &self.rustc).env("RUSTC_BOOTSTRAP", "1");
        if let Some(linker) = &self.linker {
            cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
        }
        cargo
    }
}
