//! Anisotropy, group times and straight rays, against closed forms and SciPy.

mod anisotropy;
mod picks;
mod straight;
mod support;
