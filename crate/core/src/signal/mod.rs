//! Filters, tapers and spectra.
