//! Dispersion curves and the maps of one mode, from correlations with exact Bessel spectra.

mod curves;
mod isolation;
mod support;
