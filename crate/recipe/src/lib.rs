//! Recipes, and the code that runs them for the page and the command line alike.
//!
//! This crate is internal: only the command line, the recipes and the tables are stable.

mod anisotropy;
pub mod closeup;
pub mod cube;
pub mod depth;
mod download;
pub mod experiment;
mod export;
mod figures;
mod first_session;
mod link;
pub mod mapping;
pub mod maps;
pub mod noise;
mod protocol;
mod rays;
mod recipe;
mod report;
mod section;
mod session;
pub mod settings;
pub mod time_lapse;
mod view;

pub use export::{MapFormat, Output, figure_file, figure_files, outputs_of, result_files};
pub use first_session::FirstSession;
pub use protocol::{Download, Handler, Host, Reply, Request, schema};
pub use recipe::{Job, Recipe};
pub use report::report;
pub use session::Session;
pub use view::{Panel, Stat, View};
