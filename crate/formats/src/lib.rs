//! The files that Phasefront reads and writes. This crate is internal: only the formats themselves are stable.
//!
//! An import has two passes. [`scan`] recognises every file by its content and returns a [`Catalog`], which keeps
//! a few bytes for each correlation. [`stream`] then decodes the waveforms in batches, and [`fetch`] a chosen few.

mod bytes;
mod container;
mod contents;
mod import;
mod input;
pub mod limits;
#[cfg(not(target_arch = "wasm32"))]
mod native;
mod read;
mod records;
mod report;
mod sac_header;
mod segy_header;
mod settings;
mod small_files;
mod text;
mod write;

pub use contents::{Contents, contents_of};
pub use import::{Catalog, Selection, Substacks, fetch, scan, stream};
pub use input::{Input, MemoryInput, ReadSeek, sha256};
#[cfg(not(target_arch = "wasm32"))]
pub use native::FileInput;
pub use read::MapFile;
pub use records::{RecordFiles, RecordIndex, index_records, utc};
pub use report::{Assumption, Count, ImportReport, Question, Skipped};
pub use settings::{CoordinateUnits, DecimalMark, ImportSettings, VelocityKind, VelocityUnit, Wave, ZeroLag};
pub use small_files::{for_each_file, read_curves, read_maps, read_model};
pub use write::{
    ExtraColumn, Levels, SegyWriter, VolumeLayer, ZipWriter, write_branch_picks_csv, write_change_csv,
    write_curves_csv, write_geotiff, write_map_csv, write_marked_sac, write_netcdf, write_picks_csv, write_sac,
    write_sac_record, write_stations_csv, write_volume_netcdf,
};
pub use write::{write_model_csv, write_model96, write_surf96};
