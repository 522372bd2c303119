//! Velocity maps from travel times and amplitudes.
