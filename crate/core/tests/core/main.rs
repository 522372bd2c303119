//! Every stage from outside, in one program: each further one would compile the generic code again.

mod depth;
mod measure;
mod modes;
mod noise;
mod rays;
mod survey;
mod synthetic;
mod tomography;
