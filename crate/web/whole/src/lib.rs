//! The module with every workspace.

use phasefront_recipe::Session;
use phasefront_web::Engine;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = openEngine)]
pub fn open_engine() -> Engine {
    Engine::of(Box::new(Session::default()))
}

/// The JSON Schema from which the page's types and setting fields are generated.
#[wasm_bindgen]
pub fn schema() -> String {
    phasefront_recipe::schema().to_string()
}
