//! Phase times and amplitudes from correlations.
