//! Phase-velocity models.

use super::bending::Ellipse;
use super::footprint::Footprint;
use super::sampled::{cubic_stencil, fill_gaps};
use super::strokes::{Painting, Stroke, bell};
use super::within;
use crate::settings::Choices;
use crate::statistics::{mean, two_figures};
use crate::survey::{Frame, Grid, Point, Stations};
use crate::{Error, Result};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// A bell holds little detail finer than a cosine whose wavelength is this many of its widths.
const WAVELENGTH_PER_WIDTH: f64 = 1.5;
/// Far more than any real map spans at one period; the solvers' work grows with it.
const MAX_VELOCITY_RATIO: f32 = 100.0;
/// The width of the scene's narrowest channel, in array radii.
const SCENE_CHANNEL_WIDTH: f64 = 0.11;
/// The width of the anisotropic ring, in its diameters.
const RING_WIDTH: f64 = 0.35;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ModelKind {
    /// The same velocity everywhere, so that any structure in the map is an artefact.
    #[schemars(title = "Constant")]
    Constant,
    /// Smooth fast and slow squares: a product of two cosines.
    #[default]
    #[schemars(title = "Checkerboard")]
    Checkerboard,
    /// A slow Gaussian patch in the middle of the array, which focuses waves.
    #[schemars(title = "Gaussian lens")]
    Lens,
    /// A slow channel that meanders through the middle of the array.
    #[schemars(title = "Channel")]
    Channel,
    /// An invented seabed with buried channels, a fast centre and a slow gas patch, scaled to the array.
    #[schemars(title = "Valhall-like scene")]
    Scene,
    /// Your own brush strokes.
    #[schemars(title = "Painted")]
    Painted,
    /// The same elliptical anisotropy everywhere, fast along the angle.
    #[schemars(title = "Uniform anisotropy")]
    Elliptical,
    /// A ring of elliptical anisotropy that is fast along itself, as round a subsidence bowl.
    #[schemars(title = "Anisotropic ring")]
    Ring,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ModelSettings {
    /// The true velocities that the experiment tries to recover.
    #[schemars(title = "Model")]
    pub model: ModelKind,
    /// Phase velocity of the background.
    #[schemars(title = "Velocity", range(min = 10.0, max = 20000.0), extend("unit" = "m/s"))]
    pub velocity: f64,
    /// Wavelength of the checkerboard (two squares), width of the lens or ring, or twice the width of the channel.
    #[schemars(title = "Size", range(min = 0.01, max = 1e7), extend("unit" = "m"))]
    pub size: Option<f64>,
    /// Largest departure from the background; a negative value swaps fast and slow.
    #[schemars(title = "Contrast", range(min = -50.0, max = 50.0), extend("unit" = "%"))]
    pub contrast: f64,
    /// Turns the checkerboard, channel, scene or uniform fast direction clockwise.
    #[schemars(title = "Angle", range(min = -360.0, max = 360.0), extend("unit" = "°"))]
    pub angle: f64,
    /// How much the fast velocity of an anisotropic model exceeds the slow one, over their mean.
    #[schemars(title = "True anisotropy", range(min = 0.0, max = 20.0), extend("unit" = "%"))]
    pub true_anisotropy: f64,
    /// The brush strokes of the painted model.
    #[schemars(title = "Strokes")]
    pub strokes: Vec<Stroke>,
}

impl Default for ModelSettings {
    fn default() -> Self {
        Self {
            model: ModelKind::default(),
            velocity: 400.0,
            size: None,
            contrast: 5.0,
            angle: 0.0,
            true_anisotropy: 4.0,
            strokes: Vec::new(),
        }
    }
}

/// Phase velocity everywhere in the map plane.
#[derive(Clone, Debug)]
pub struct Model {
    shape: Shape,
    velocities: [f64; 3],
    finest_wavelength: f64,
}

#[derive(Clone, Debug)]
enum Shape {
    /// `pattern` runs from -1 to 1, in axes that start at `origin` and whose unit step is `1 / |east|` along `east`.
    Pattern {
        pattern: fn(Point) -> f64,
        origin: Point,
        east: Point,
        background: f64,
        contrast: f64,
    },
    /// `strength` is the difference between the fast and the slow velocity, over their mean.
    Anisotropic {
        background: f64,
        strength: f64,
        fabric: Fabric,
    },
    Painted {
        painting: Painting,
        background: f64,
    },
    /// Another model, times one plus a bell of this height.
    Changed {
        base: Box<Model>,
        centre: Point,
        width: f64,
        height: f64,
    },
    /// Logarithms, so that interpolation cannot overshoot to a negative velocity.
    Sampled {
        grid: Grid,
        log_velocity: Vec<f64>,
    },
}

#[derive(Clone, Copy, Debug)]
enum Fabric {
    Uniform { azimuth: f64 },
    Ring { centre: Point, diameter: f64, frame: Frame },
}

impl Model {
    /// The model of `settings`, placed on `stations`. Its size, if it has one, is recorded in `choices`.
    pub fn new(settings: &ModelSettings, stations: &Stations, choices: &mut Choices) -> Result<Self> {
        let background = within("velocity", settings.velocity, 10.0, 20000.0, "m/s")?;
        let percent = within("contrast", settings.contrast, -50.0, 50.0, "%")?;
        let contrast = if settings.model == ModelKind::Constant { 0.0 } else { percent / 100.0 };
        let angle = within("angle", settings.angle, -360.0, 360.0, "degrees")?;
        let footprint = Footprint::of(stations.positions());
        let mut size = || {
            let reason = "about a fifth of the array's width, or four station spacings if that is more";
            within("size", choices.choose("size", settings.size, footprint.feature_size(), reason), 0.01, 1e7, "m")
        };
        let placed = |pattern: fn(Point) -> f64, origin: Point, unit: f64, finest: f64| {
            let east = Point::new(1.0 / unit, 0.0).rotated(angle);
            Self {
                shape: Shape::Pattern { pattern, origin, east, background, contrast },
                velocities: [-contrast.abs(), 0.0, contrast.abs()].map(|change| background * (1.0 + change)),
                finest_wavelength: finest * unit,
            }
        };
        let centre = footprint.centre;
        let strength = within("true anisotropy", settings.true_anisotropy, 0.0, 20.0, "%")? / 100.0;
        let anisotropic = |fabric: Fabric, finest_wavelength: f64| Self {
            shape: Shape::Anisotropic { background, strength, fabric },
            velocities: [background; 3],
            finest_wavelength,
        };
        Ok(match settings.model {
            ModelKind::Elliptical => anisotropic(Fabric::Uniform { azimuth: angle.rem_euclid(180.0) }, f64::INFINITY),
            ModelKind::Ring => {
                let diameter =
                    choices.choose("size", settings.size, two_figures(footprint.radius()), "half of the array");
                let diameter = within("size", diameter, 0.01, 1e7, "m")?;
                let fabric = Fabric::Ring { centre, diameter, frame: *stations.frame() };
                anisotropic(fabric, RING_WIDTH * diameter * WAVELENGTH_PER_WIDTH)
            }
            ModelKind::Constant => placed(|_| 0.0, centre, 1.0, f64::INFINITY),
            ModelKind::Checkerboard => placed(checkerboard, Point::default(), size()?, 1.0),
            ModelKind::Lens => placed(|point| -bell(point.length(), 1.0), centre, size()?, WAVELENGTH_PER_WIDTH),
            ModelKind::Channel => {
                placed(|point| -meander(point, 0.4, 4.0, 0.5), centre, size()?, 0.5 * WAVELENGTH_PER_WIDTH)
            }
            ModelKind::Scene => placed(scene, centre, footprint.radius(), SCENE_CHANNEL_WIDTH * WAVELENGTH_PER_WIDTH),
            ModelKind::Painted => {
                let painting = Painting::new(&settings.strokes)?;
                let finest_wavelength = painting.narrowest() * WAVELENGTH_PER_WIDTH;
                let (least, greatest) = painting.extremes();
                let velocities = [least, 0.0, greatest].map(|change| background * (1.0 + change));
                Self { shape: Shape::Painted { painting, background }, velocities, finest_wavelength }
            }
        })
    }

    /// A model through the `velocity` (m/s) of each cell of `grid`. NaN cells take after their nearest neighbours.
    pub fn from_field(grid: Grid, velocity: &[f32]) -> Result<Self> {
        let known = || velocity.iter().filter(|value| !value.is_nan());
        if grid.columns.checked_mul(grid.rows) != Some(velocity.len()) || known().next().is_none() {
            return Err(Error::invalid("The map has no velocities to use as a model. Make a map with resolved cells."));
        }
        within("cell size of the model", grid.step, 1e-3, 1e7, "m")?;
        let (least, greatest) = (known().fold(f32::INFINITY, |a, &b| a.min(b)), known().fold(0.0, |a, &b| b.max(a)));
        if !(least > 0.0 && greatest / least <= MAX_VELOCITY_RATIO) {
            return Err(Error::invalid(format!(
                "The map's velocities run from {least} to {greatest} m/s. To serve as a model they must be positive \
                 and within a factor of {MAX_VELOCITY_RATIO}: reject its outlying cells."
            )));
        }
        let mut log_velocity: Vec<f64> = velocity.iter().map(|&value| libm::log(value.into())).collect();
        fill_gaps(&grid, &mut log_velocity);
        let velocities = [least.into(), libm::exp(mean(&log_velocity)), greatest.into()];
        // Tomographic maps are smooth over several cells.
        Ok(Self { shape: Shape::Sampled { grid, log_velocity }, velocities, finest_wavelength: 8.0 * grid.step })
    }

    /// With a bell-shaped change of `fraction` at its peak, which is halved `width` / 2 metres from `centre`.
    pub fn changed(&self, centre: Point, width: f64, fraction: f64) -> Self {
        let mut model = self.clone();
        model.shape = Shape::Changed { base: Box::new(self.clone()), centre, width, height: fraction };
        model.velocities[0] *= 1.0 + fraction.min(0.0);
        model.velocities[2] *= 1.0 + fraction.max(0.0);
        model.finest_wavelength = self.finest_wavelength.min(width * WAVELENGTH_PER_WIDTH);
        model
    }

    /// `None` for an isotropic model.
    pub fn ellipse(&self, point: Point) -> Option<Ellipse> {
        let Shape::Anisotropic { background, strength, fabric } = self.shape else { return None };
        let (share, azimuth) = match fabric {
            Fabric::Uniform { azimuth } => (1.0, azimuth),
            Fabric::Ring { centre, diameter, frame } => {
                let share = bell(point.distance(centre) - diameter / 2.0, RING_WIDTH * diameter);
                (share, (frame.azimuth(point, point - centre) + 90.0) % 180.0)
            }
        };
        let [fast, slow] = [0.5, -0.5].map(|side| background * (1.0 + side * share * strength));
        Some(Ellipse { fast, slow, azimuth })
    }

    /// Metres per second on the ground: in an anisotropic model, the mean of the fast and the slow velocity.
    pub fn velocity(&self, point: Point) -> f64 {
        match &self.shape {
            Shape::Anisotropic { background, .. } => *background,
            Shape::Pattern { pattern, origin, east, background, contrast } => {
                let offset = point - *origin;
                background * (1.0 + contrast * pattern(Point::new(east.dot(offset), east.cross(offset))))
            }
            Shape::Painted { painting, background } => background * (1.0 + painting.change(point)),
            Shape::Changed { base, centre, width, height } => {
                base.velocity(point) * (1.0 + height * bell(point.distance(*centre), *width))
            }
            Shape::Sampled { grid, log_velocity } => {
                libm::exp(cubic_stencil(grid, point).iter().map(|&(cell, weight)| weight * log_velocity[cell]).sum())
            }
        }
    }

    /// The velocity at the centre of each cell.
    pub fn field(&self, grid: &Grid) -> Vec<f32> {
        (0..grid.cell_count()).into_par_iter().map(|cell| self.velocity(grid.centre(cell)) as f32).collect()
    }

    /// The least, background and greatest velocity (m/s). A field may overshoot them slightly between its cells.
    pub(super) fn velocities(&self) -> [f64; 3] {
        self.velocities
    }

    /// The wavelength (m) of the checkerboard that has detail as fine as this model's; infinite if it has none.
    pub(super) fn finest_wavelength(&self) -> f64 {
        self.finest_wavelength
    }
}

fn checkerboard(point: Point) -> f64 {
    libm::cos(TAU * point.x) * libm::cos(TAU * point.y)
}

/// A ridge of height 1 that winds along the y axis.
fn meander(point: Point, swing: f64, wavelength: f64, width: f64) -> f64 {
    let (sin, cos) = libm::sincos(TAU * point.y / wavelength);
    let slope = swing * TAU / wavelength * cos;
    bell((point.x - swing * sin) / (1.0 + slope * slope).sqrt(), width)
}

/// Lengths are in array radii. Each feature covers those before it, which keeps the result from -1 to 1.
fn scene(point: Point) -> f64 {
    let from = |x: f64, y: f64, degrees: f64| (point - Point::new(x, y)).rotated(-degrees);
    let dome = from(0.0, 0.05, -30.0);
    let features = [
        (1.0, bell(libm::hypot(dome.x, dome.y / 1.5), 0.6)),
        (-1.0, bell(from(-0.36, 0.42, 0.0).length(), 0.26)),
        (-0.9, meander(from(0.2, -0.55, 65.0), 0.1, 1.1, 1.4 * SCENE_CHANNEL_WIDTH)),
        (-0.7, meander(from(0.42, 0.2, -20.0), 0.07, 0.8, SCENE_CHANNEL_WIDTH)),
    ];
    features.iter().fold(0.0, |under, (value, weight)| under + (value - under) * weight)
}
