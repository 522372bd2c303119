//! The bindings through which the page runs recipes and draws figures. `first` and `whole` link them.
//!
//! This crate is internal: only the command line, the recipes and the tables are stable.

mod engine;
mod file;
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
mod heap;
mod picture;
mod pool;

pub use engine::Engine;

use serde::Serialize;
use wasm_bindgen::prelude::*;

/// Makes a panic a JavaScript error with its message. Running out of memory stays a bare `RuntimeError`.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

/// In the shape that the schema describes, but with bytes as a `Uint8Array`.
fn to_js(value: &impl Serialize) -> Result<JsValue, JsValue> {
    let serializer = serde_wasm_bindgen::Serializer::json_compatible().serialize_bytes_as_arrays(false);
    Ok(value.serialize(&serializer)?)
}
