//! Compiles the two WebAssembly modules, and writes their bindings to www/generated.

use crate::process::{joined, run};
use crate::toolchain::Toolchain;
use anyhow::Result;
use std::fs;
use std::path::Path;
use wasm_bindgen_cli_support::Bindgen;

const TARGET: &str = "wasm32-unknown-unknown";
const PARTS: [&str; 2] = ["first", "whole"];
/// Every browser with module workers has SIMD. Without shared memory, the page rewrites the module's one import of it.
const FLAGS: &str = "-C target-feature=+atomics,+bulk-memory,+simd128 -C link-arg=--shared-memory \
    -C link-arg=--max-memory=4294967296 -C link-arg=--import-memory -C link-arg=--export=__wasm_init_tls \
    -C link-arg=--export=__tls_size -C link-arg=--export=__tls_align -C link-arg=--export=__tls_base \
    -C link-arg=--export=__heap_base";

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// What is shipped.
    Full,
    /// Incremental, with only the core fully optimised and names kept for stack traces. Dependencies are shared.
    Quick,
}

pub fn build(toolchain: &Toolchain, effort: Effort) -> Result<()> {
    // A folder of its own, because the toolchain may differ from the native one.
    let folder = Path::new("target").join("threaded");
    let mut cargo = toolchain.cargo(&["build"]);
    cargo.args(PARTS.map(|part| format!("--package=phasefront-{part}")));
    cargo.args(["--profile", "wasm", "--target", TARGET, "-Zbuild-std=std,panic_abort", "--target-dir"]);
    cargo.arg(&folder).env("RUSTFLAGS", FLAGS).env_remove("CARGO_ENCODED_RUSTFLAGS");
    // Compiles only the part of this large crate that is called, which saves minutes.
    cargo.args(["-Zprofile-hint-mostly-unused", "--config=profile.wasm.package.hdf5-pure.hint-mostly-unused=true"]);
    if effort == Effort::Quick {
        cargo.env("CARGO_INCREMENTAL", "1");
        for package in ["core", "formats", "recipe"] {
            cargo.arg(format!("--config=profile.wasm.package.phasefront-{package}.codegen-units=256"));
        }
        for (package, level) in [("web", 0), ("recipe", 1), ("plot", 1)] {
            cargo.arg(format!("--config=profile.wasm.package.phasefront-{package}.opt-level={level}"));
        }
    }
    run(&mut cargo)?;
    let compiled = |part| folder.join(TARGET).join(format!("wasm/phasefront_{part}.wasm"));
    std::thread::scope(|scope| {
        let binding = PARTS.map(|part| scope.spawn(move || bind(part, &compiled(part), effort)));
        binding.into_iter().try_for_each(joined)
    })
}

fn bind(part: &str, compiled: &Path, effort: Effort) -> Result<()> {
    let folder = Path::new("www/generated").join(part);
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    // The pool's workers import the folder itself, which needs a manifest. It is written last, as a stamp.
    let manifest = folder.join("package.json");
    let content = format!(
        r#"{{ "type": "module", "main": "phasefront.js", "compiled": "{:?}" }}"#,
        modified(compiled).and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok()).unwrap_or_default()
    );
    if fs::read_to_string(&manifest).is_ok_and(|old| old == content) {
        return Ok(());
    }
    Bindgen::new()
        .input_path(compiled)
        .out_name("phasefront")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(effort == Effort::Full)
        .remove_producers_section(true)
        .generate(&folder)?;
    Ok(fs::write(manifest, content)?)
}
