//! Changes to the typed tree, one to a file. Each takes the code that an entry point reaches, and leaves a tree that
//! still types.

mod demote;
mod edit;
mod lights;
mod loops;
mod numbers;
mod powers;
mod record;
mod samples;
mod sites;
mod surface;
mod uniforms;

pub use demote::demote;
pub use lights::{LIGHT_BUFFER, LightLoop};
pub use loops::{LOOP_BUDGET, guard_loops};
pub use numbers::{LiftedNumbers, lift_numbers};
pub use powers::powers;
pub use record::record;
pub use samples::sample_queries;
pub use sites::{
    Anchor, Recorded, Recording, Site, StepKind, Watch, given_parameters, is_plain_arithmetic, is_recordable,
    read_value, watches,
};
pub use surface::describing_function;
pub use uniforms::copy_written_uniforms;
