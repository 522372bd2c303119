//! Experiments and surveys, through the requests that the page makes.

mod closeup;
mod fieldwork;
mod laboratory;
mod project;
mod rays;
mod support;
mod time_lapse;
