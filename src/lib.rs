//! A hot-reloading HLSL shader lab on Vulkan. As a library, it checks Rust structs against cbuffers: see
//! [`host_struct!`].

mod api;

/// The feature `internals` makes these public. They may change in any release.
#[path = ""]
mod internals {
    pub mod assets;
    pub mod bind;
    pub mod cli;
    pub mod compile;
    pub mod discover;
    pub mod frame;
    pub mod gpu;
    pub mod hlsl;
    pub mod host;
    pub mod inspect;
    pub mod layout;
    pub mod live;
    pub mod project;
    pub mod render;
    pub mod scene;
    pub mod source;
    pub mod ui;
}

pub use api::*;
/// For the lab's own binary.
#[doc(hidden)]
pub use internals::cli::main as run_command_line;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use internals::*;
#[cfg(not(feature = "internals"))]
use internals::*;
