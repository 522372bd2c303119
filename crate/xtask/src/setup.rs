//! Installs what a fresh machine lacks. Every Debian package that the project needs is named here.

use crate::process::{command, on_path, output, run};
use anyhow::{Context, Result, bail, ensure};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

/// Rust with the source of its standard library, and a linker, for where rustup cannot download.
pub const DEBIAN_RUST: &[&str] = &["rustc-web", "cargo-web", "rust-web-src", "lld-22"];

/// Each of these packages is named after the program that it puts on the path.
pub const BROWSER: &str = "chromium";
pub const OUTSIDE_TOOLS: &[&str] = &["gmt"];

const DEBIAN_VENV: &str = "python3-venv";

pub fn install_debian(packages: &[&str]) -> Result<()> {
    // Two steps may be installing at once, and apt would refuse the second.
    static APT: Mutex<()> = Mutex::new(());
    let _turn = APT.lock();
    let advice = format!("On Debian, run: sudo apt-get install {}", packages.join(" "));
    let is_root = output("id", &["-u"]).as_deref() == Some("0");
    if on_path("apt-get").is_none() || !(is_root || output("sudo", &["-n", "true"]).is_some()) {
        bail!("Some packages are missing, and cannot be installed from here. {advice}");
    }
    let apt = |arguments: &[&str]| {
        let mut apt = if is_root { command("env", &[]) } else { command("sudo", &["-n", "env"]) };
        run(apt.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments))
    };
    // One unreachable source fails the update, though the others may have all that is needed.
    if let Err(error) = apt(&["update"]) {
        eprintln!("warning: {error}");
    }
    apt(&[&["install", "--yes", "--no-install-recommends"], packages].concat()).context(advice)
}

pub fn programs(names: &[&str]) -> Result<()> {
    let missing: Vec<&str> = names.iter().copied().filter(|name| on_path(name).is_none()).collect();
    if missing.is_empty() { Ok(()) } else { install_debian(&missing) }
}

/// Runs `install` unless it last succeeded with the same `manifest`, a copy of which is kept in `folder`.
fn when_changed(manifest: &str, folder: &Path, install: impl FnOnce() -> Result<()>) -> Result<()> {
    let (wanted, stamp) = (fs::read(manifest).with_context(|| manifest.to_owned())?, folder.join(".installed"));
    if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
        install()?;
        fs::write(stamp, wanted)?;
    }
    Ok(())
}

pub fn node_modules() -> Result<()> {
    const ADVICE: &str =
        "The page is built with Node.js 20.19 or later, and npm. Install them from https://nodejs.org.";
    let npm = on_path("npm").context(ADVICE)?;
    let version = output("node", &["--version"]).context(ADVICE)?;
    let numbers: Vec<u32> = version.trim_start_matches('v').split('.').map_while(|part| part.parse().ok()).collect();
    ensure!(numbers >= vec![20, 19], "Node.js is {version}. {ADVICE}");
    when_changed("package-lock.json", Path::new("node_modules"), || run(&mut command(npm, &["ci"])))
}

/// A program from node_modules, which is installed first if need be.
pub fn node_tool(name: &str, arguments: &[&str]) -> Result<Command> {
    node_modules()?;
    let file = if cfg!(windows) { format!("{name}.cmd") } else { name.to_owned() };
    Ok(command(Path::new("node_modules/.bin").join(file), arguments))
}

/// An interpreter with the packages of tests/requirements.txt.
pub fn python() -> Result<PathBuf> {
    const REQUIREMENTS: &str = "tests/requirements.txt";
    let folder = std::env::current_dir()?.join("target/venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    when_changed(REQUIREMENTS, &folder, || {
        if output("python3", &["-c", "import ensurepip"]).is_none() {
            install_debian(&[DEBIAN_VENV])?;
        }
        run(command("python3", &["-m", "venv"]).arg(&folder))?;
        run(&mut command(&python, &["-m", "pip", "install", "--quiet", "--no-compile", "-r", REQUIREMENTS]))
    })?;
    Ok(python)
}
