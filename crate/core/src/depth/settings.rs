//! The parameters of the depth inversion. Depths are from the surface, or from sea level.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Profile {
    /// Velocity rises smoothly with depth down to a base, as in compacting sediment.
    #[schemars(title = "Power law")]
    PowerLaw,
    /// Each layer has its own velocity and thickness.
    #[schemars(title = "Free layers")]
    Layers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum VpRelation {
    /// The mudrock line, for marine sediment.
    #[schemars(title = "Castagna")]
    Castagna,
    /// For crustal rock.
    #[schemars(title = "Brocher")]
    Brocher,
    /// The same Vp/Vs at every depth.
    #[schemars(title = "Fixed ratio")]
    Ratio,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct DepthSettings {
    /// The water above the sensors; 0 on land.
    #[schemars(title = "Water depth", range(min = 0, max = 11_000), extend("unit" = "m"))]
    pub water_depth: f64,
    /// The shape of the model; a power law in marine sediment and free layers elsewhere, unless set.
    #[schemars(title = "Profile")]
    pub profile: Option<Profile>,
    /// Lets Love and Rayleigh waves see different shear velocities, in a shallow and a deep zone.
    #[schemars(title = "Radial anisotropy")]
    pub radial_anisotropy: bool,
    /// Also inverts the cells of maps together, so that neighbours differ only where the data ask for it.
    #[schemars(title = "Lateral constraints")]
    pub lateral: bool,
    /// Adds a layer between the power law and the half-space.
    #[schemars(title = "Deeper layer")]
    pub deep_layer: bool,
    /// Adds a Gaussian layer to the power law; in maps, only in the region where the F-test asks for it.
    #[schemars(title = "Channel layer")]
    pub channel: bool,
    /// How many free layers lie above the half-space.
    #[schemars(title = "Layers", range(min = 1, max = 12))]
    pub layers: Option<u32>,
    /// Where the power law ends; fitted unless set.
    #[schemars(title = "Base depth", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub base_depth: Option<f64>,
    /// Where the two zones of anisotropy meet; fitted unless set.
    #[schemars(title = "Anisotropy boundary", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub anisotropy_depth: Option<f64>,
    /// The middle of the channel layer; fitted unless set.
    #[schemars(title = "Channel depth", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub channel_depth: Option<f64>,
    /// The standard deviation of the channel layer's bell; fitted unless set.
    #[schemars(title = "Channel width", range(min = 0.01, max = 1e6), extend("unit" = "m"))]
    pub channel_width: Option<f64>,
    /// The lower bound on shear velocities.
    #[schemars(title = "Slowest Vs", range(min = 1, max = 8000), extend("unit" = "m/s"))]
    pub min_vs: Option<f64>,
    /// The upper bound on shear velocities.
    #[schemars(title = "Fastest Vs", range(min = 2, max = 9000), extend("unit" = "m/s"))]
    pub max_vs: Option<f64>,
    /// The bound on radial anisotropy, of either sign.
    #[schemars(title = "Largest anisotropy", range(min = 1, max = 60), extend("unit" = "%"))]
    pub max_anisotropy: f64,
    /// How P velocity and density follow the shear velocity; chosen from the water and the velocities, unless set.
    #[schemars(title = "P velocity")]
    pub vp_relation: Option<VpRelation>,
    /// The fixed ratio of P to shear velocity; setting it chooses that relation.
    #[schemars(title = "Vp/Vs", range(min = 1.2, max = 30))]
    pub vp_vs: Option<f64>,
    /// Velocities at longer periods are left out.
    #[schemars(title = "Longest period fitted", range(min = 1e-4, max = 1e4), extend("unit" = "s"))]
    pub fit_up_to: Option<f64>,
    /// The uncertainty of velocities that come without one.
    #[schemars(title = "Data error", range(min = 0.1, max = 50), extend("unit" = "%"))]
    pub data_error: f64,
    /// The share of the misfit that Love waves get beside Rayleigh waves.
    #[schemars(title = "Love weight", range(min = 0.01, max = 0.99))]
    pub love_weight: Option<f64>,
    /// How many models the neighbourhood algorithm tries; the sampling of uncertainty grows with it.
    #[schemars(title = "Models", range(min = 500, max = 100_000))]
    pub models: u32,
    /// Scales the cost of differences between neighbouring cells.
    #[schemars(title = "Lateral strength", range(min = 0.001, max = 1000))]
    pub lateral_strength: f64,
    /// The Vp/Vs that turns a volume into pseudo-P velocity in two-way time.
    #[schemars(title = "Pseudo-P ratio", range(min = 1.2, max = 30))]
    pub pseudo_p_ratio: f64,
    /// Decides the random search.
    #[schemars(title = "Seed", range(min = 0, max = 4_294_967_295_u32))]
    pub seed: u32,
}

impl Default for DepthSettings {
    fn default() -> Self {
        Self {
            water_depth: 0.0,
            profile: None,
            radial_anisotropy: false,
            lateral: false,
            deep_layer: false,
            channel: false,
            layers: None,
            base_depth: None,
            anisotropy_depth: None,
            channel_depth: None,
            channel_width: None,
            min_vs: None,
            max_vs: None,
            max_anisotropy: 30.0,
            vp_relation: None,
            vp_vs: None,
            fit_up_to: None,
            data_error: 1.0,
            love_weight: None,
            models: 5000,
            lateral_strength: 1.0,
            pseudo_p_ratio: 2.5,
            seed: 0,
        }
    }
}
