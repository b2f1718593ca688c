//! Changes to the typed tree, one to a file. Each takes the code that an entry point reaches, and leaves a tree that
//! still types.

mod demote;
mod edit;
mod lights;
mod loops;
mod powers;
mod samples;
mod surface;
mod uniforms;
mod watches;

pub use demote::demote;
pub use lights::{LIGHT_BUFFER, LightLoop};
pub use loops::{LOOP_BUDGET, guard_loops};
pub use powers::powers;
pub use samples::sample_queries;
pub use surface::describing_function;
pub use uniforms::copy_written_uniforms;
pub use watches::{Watch, watches};
