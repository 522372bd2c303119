//! `cargo xtask`: sets up, builds, serves and tests Phasefront.

mod bench;
mod checks;
mod package;
mod process;
mod setup;
mod site;
mod toolchain;
mod wasm;

use anyhow::{Context, Result, bail};
use std::process::ExitCode;
use wasm::Effort;

const USAGE: &str = "\
cargo xtask serve [--port N] [--quick]   set up, build and serve the page on loopback; --quick builds as `wasm` does
cargo xtask wasm                         rebuild only the WebAssembly, incrementally; a served page reloads
cargo xtask dist                         write the static site to dist/, with itself as one file and as a zip
cargo xtask package                      pack the command line for this machine as a zip, in target/
cargo xtask bench [ARG...]               time the site in Chromium beside its peers, and print the table; ARGs go to Playwright
cargo xtask test [STEP...] [-- ARG...]   set up and run every check, or only the steps named; ARGs go to the test runner
                                         steps: format, site, types, eslint, browser, rust, clippy";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match dispatch(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(arguments: &[&str]) -> Result<()> {
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
    match arguments {
        ["serve", options @ ..] => serve(options),
        ["wasm"] => site::generate(Effort::Quick),
        ["bench", arguments @ ..] => bench::run_all(arguments),
        ["dist"] => site::dist(),
        ["package"] => package::command_line(),
        ["test", rest @ ..] => {
            let mut parts = rest.splitn(2, |&argument| argument == "--");
            checks::run(parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a task.\n\n{USAGE}", arguments.join(" ")),
    }
}

fn serve(options: &[&str]) -> Result<()> {
    let (mut port, mut quick) = (None, false);
    let mut options = options.iter();
    while let Some(&option) = options.next() {
        match option {
            "--quick" => quick = true,
            "--port" => {
                let number = options.next().and_then(|text| text.parse::<u16>().ok());
                port = Some(number.context("--port needs a number up to 65535.")?);
            }
            _ => bail!("`{option}` is not an option of serve.\n\n{USAGE}"),
        }
    }
    site::generate(if quick { Effort::Quick } else { Effort::Full })?;
    site::serve(port)
}
