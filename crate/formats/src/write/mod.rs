//! One writer per format. Give each a buffered `Write`.

mod csv;
mod geotiff;
mod layers;
mod netcdf;
mod raster;
mod sac;
mod segy;
mod zip;

pub use csv::{
    ExtraColumn, write_branch_picks_csv, write_change_csv, write_curves_csv, write_map_csv, write_picks_csv,
    write_stations_csv,
};
pub use geotiff::write_geotiff;
pub use layers::{write_model_csv, write_model96, write_surf96};
pub use netcdf::{Levels, VolumeLayer, write_netcdf, write_volume_netcdf};
pub use sac::{write_marked_sac, write_sac, write_sac_record};
pub use segy::SegyWriter;
pub use zip::ZipWriter;

/// The format cannot hold what it was given. `message` is whole sentences for the user.
fn unfit(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}
