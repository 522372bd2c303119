//! Shear velocity with depth: the modes of a layered model, and the models that fit curves or maps.

mod forward;
mod inverse;
mod model;
mod rock;
mod settings;
mod valhall;
mod volume;

pub use forward::{Eigenfunction, Response, Seismograms, SlicedModel, Waveguide};
pub use inverse::{Ensemble, FTest, Fit, Inversion, Parameter, Parametrisation, Role, Sample, neighbourhood_search};
pub use model::{Layer, LayeredModel, MAX_LAYERS};
pub use settings::{DepthSettings, Profile, VpRelation};
pub use valhall::{ValhallLike, valhall_curves, valhall_model};
pub use volume::{LocalCurves, ShearModel, VolumeInversion};

use crate::job::map_watched;
use crate::{Monitor, Result};

/// `work` for every index below `count`, in parallel batches of `per_thread`.
fn for_each_index<T: Send>(
    monitor: &dyn Monitor,
    stage: &str,
    count: usize,
    per_thread: usize,
    work: &(dyn Fn(usize) -> T + Sync),
) -> Result<Vec<T>> {
    map_watched(monitor, stage, &(0..count).collect::<Vec<_>>(), per_thread, |&index| work(index))
}
