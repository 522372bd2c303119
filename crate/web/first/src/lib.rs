//! The module of the first screen: experiments and figures. The linker leaves the rest out, which halves the download.

use phasefront_recipe::FirstSession;
use phasefront_web::Engine;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = openEngine)]
pub fn open_engine() -> Engine {
    Engine::of(Box::new(FirstSession::default()))
}
