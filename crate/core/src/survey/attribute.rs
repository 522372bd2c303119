//! What some methods find for each cell beside its velocity.

use serde::{Deserialize, Serialize};

macro_rules! attributes {
    ($($variant:ident, $name:literal, $unit:literal, $meaning:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Attribute {
            $(#[doc = $meaning] $variant,)*
        }

        impl Attribute {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its column in tables, and its name in other files.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// As NetCDF's conventions spell it.
            pub fn unit(self) -> &'static str {
                match self { $(Self::$variant => $unit),* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),* }
            }
        }
    };
}

attributes! {
    Anisotropy, "anisotropy_pct", "percent", "fast less slow velocity, over their mean";
    FastAzimuth, "fast_azimuth_deg", "degree", "fast direction, clockwise from true north";
    AnisotropySigma, "anisotropy_sigma_pct", "percent", "standard error of the anisotropy";
    FastAzimuthSigma, "fast_azimuth_sigma_deg", "degree", "standard error of the fast direction";
    OnePsi, "one_psi_pct", "percent", "largest difference in velocity between opposite directions";
    FourPsi, "four_psi_pct", "percent", "peak-to-peak size of the 4-psi term";
    FourPsiAzimuth, "four_psi_azimuth_deg", "degree", "first fast direction of the 4-psi term";
    RayLength, "ray_length_m", "m", "summed length of the rays in the cell";
    Residual, "residual_pct", "percent", "predicted less measured time of the rays in the cell, over their time";
    Checkerboard, "checkerboard_pct", "percent", "what the same rays recover of a checkerboard of 5 percent";
}

impl Attribute {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|attribute| attribute.name() == name)
    }
}
