//! A session, as the page's worker drives it.

use crate::file::{BrowserFile, NamedFile};
use crate::to_js;
use phasefront_core::{Error, Monitor};
use phasefront_formats::Input;
use phasefront_recipe::{Handler, Host, Reply};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const WATCHER: &str = "export interface Watcher {
    /** Returns false to cancel the job. */
    report(stage: string, fraction: number): boolean;
    wantsPreview(): boolean;
    preview(reply: unknown): void;
    /** Hears why a request was refused. */
    refuse(message: string): void;
}";

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Watcher")]
    pub type Watcher;

    #[wasm_bindgen(method, js_name = report)]
    fn report_progress(this: &Watcher, stage: &str, fraction: f64) -> bool;
    #[wasm_bindgen(method, js_name = wantsPreview)]
    fn wants_preview(this: &Watcher) -> bool;
    #[wasm_bindgen(method, js_name = preview)]
    fn show_preview(this: &Watcher, reply: JsValue);
    #[wasm_bindgen(method)]
    fn refuse(this: &Watcher, message: &str);
}

impl Monitor for Watcher {
    fn report(&self, stage: &str, fraction: f64) -> phasefront_core::Result<()> {
        if self.report_progress(stage, fraction) { Ok(()) } else { Err(Error::Cancelled) }
    }
}

impl Host for Watcher {
    fn preview(&self, make: &dyn Fn() -> Reply) {
        if self.wants_preview()
            && let Ok(reply) = to_js(&make())
        {
            self.show_preview(reply);
        }
    }

    fn deliver(&self, part: &Reply) -> bool {
        to_js(part).map(|part| self.show_preview(part)).is_ok()
    }
}

#[wasm_bindgen]
pub struct Engine(Box<dyn Handler>);

impl Engine {
    pub fn of(session: Box<dyn Handler>) -> Self {
        Self(session)
    }
}

#[wasm_bindgen]
impl Engine {
    /// The reply; `undefined` if the job was cancelled or refused. After an exception the session is unusable.
    pub fn handle(&mut self, request: JsValue, watcher: &Watcher) -> Result<JsValue, JsValue> {
        let request = serde_wasm_bindgen::from_value(request).map_err(|error| Error::invalid(error.to_string()));
        match request.and_then(|request| self.0.handle(request, watcher)) {
            Ok(reply) => return to_js(&reply),
            Err(Error::Invalid(message)) => watcher.refuse(&message),
            Err(Error::Cancelled) => {}
        }
        Ok(JsValue::UNDEFINED)
    }

    #[wasm_bindgen(js_name = addFiles)]
    pub fn add_files(&mut self, files: Vec<NamedFile>, shelf: Option<String>) {
        let inputs = files.into_iter().map(|file| Box::new(BrowserFile::from(file)) as Box<dyn Input>).collect();
        self.0.take_files(inputs, shelf.as_deref());
    }
}
