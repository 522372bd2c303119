//! Surfaces through scattered values.
