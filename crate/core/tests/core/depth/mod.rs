//! The forward solver and the inversions, against closed forms and planted models.

mod forward;
mod profile;
mod volume;

use phasefront_core::depth::{Layer, LayeredModel};

/// Each row is thickness, Vp, Vs and density.
fn model(rows: &[[f64; 4]]) -> LayeredModel {
    let layers = rows.iter().map(|&[thickness, vp, vs, density]| Layer { thickness, vp, vsv: vs, vsh: vs, density });
    LayeredModel { layers: layers.collect(), spherical: false }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found / expected - 1.0).abs() < relative, "{found} is not within {relative} of {expected}");
}

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}
