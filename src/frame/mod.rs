//! A frame as data: targets and buffers, and the passes that fill them, in order. Nothing here knows Vulkan.
//!
//! ```text
//! resources   screen, screen.depth, shadow (depth, 2048², cached)
//! passes      "shadow"    objects from light[0]               → shadow
//!             "forward"   objects, ShadowMap = shadow         → screen, screen.depth
//! output      screen
//! ```
//!
//! A [`Frame`] is generic over what its passes run. `project` fills it with programs, from `lab.toml` or from what
//! it finds. `render` adds its own passes, and maps each program to pipelines. A pass only names the resource for
//! each variable: whether it reads or writes that follows from the shader's declaration, its [`Port`].
//!
//! [`Frame::validate`] establishes all that `render` relies on, apart from what depends on the device.

mod eye;
mod model;
mod pass;
mod ports;
mod resource;
mod validate;

pub use eye::{LightEye, face_viewpoint, light_viewpoint};
pub use model::Frame;
pub use pass::*;
pub use ports::{Element, Port, PortKind, Shaders, Use};
pub use resource::*;

pub use crate::scene::{Eye, Format, Topology, limits};
