//! The science of Phasefront: arrays in, arrays out, with no files, browser or plots.
//!
//! Units are SI; x is east, y is north, and azimuths are degrees clockwise from north.
//! This crate is internal: only the command line, the recipes and the tables are stable.

pub mod depth;
pub mod dispersion;

pub mod interpolate;

pub mod job;

pub mod measure;

pub mod noise;

pub mod random;
pub mod settings;

pub mod signal;

pub mod statistics;
pub mod survey;

pub mod synthetic;

pub mod time_lapse;

pub mod tomography;
mod vectors;

pub use job::{Error, Monitor, Result};
