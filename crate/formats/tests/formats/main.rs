//! The import and the writers, through the public interface.

mod correlations;
mod corruption;
mod exports;
mod field_data;
mod generated;
mod layers;
mod maps;
mod measured;
mod other_writers;
mod records;
mod scale;
mod support;
mod tables;
