//! Surveys from files to maps, through the requests that the page makes.

mod fieldwork;
mod project;
mod support;
