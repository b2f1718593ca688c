//! Whole projects drawn on a real driver with validation on, and compared with what they should be.

mod binding;
mod cases;
mod reference;
mod support;
