//! The pool of threads.

use wasm_bindgen::prelude::*;

#[expect(unused_imports, reason = "it is exported to JavaScript")]
use wasm_bindgen_rayon::init_thread_pool;

#[wasm_bindgen(inline_js = "export function reportCrashes(name) {
    const channel = new BroadcastChannel(name);
    self.addEventListener('unhandledrejection', ({ reason }) => channel.postMessage(String(reason)));
}")]
extern "C" {
    #[wasm_bindgen(js_name = reportCrashes)]
    fn report_crashes(channel: &str);
}

/// Has every thread of the pool announce its own crash on a `BroadcastChannel`.
///
/// Nobody else could: the thread that started the job would wait for it for ever.
#[wasm_bindgen(js_name = watchThreadPool)]
pub fn watch_thread_pool(channel: &str) {
    rayon::broadcast(|_| report_crashes(channel));
}
