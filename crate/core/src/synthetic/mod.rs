//! Synthetic experiments: arrays, models and the waves that cross them.
