//! Which scene value feeds which shader variable, and the bytes.

mod attributes;
mod bench;
mod cache;
pub mod dataflow;
mod defaults;
mod disambiguate;
mod evaluate;
mod feed;
mod fill;
mod flatten;
mod images;
mod lighting;
mod name_match;
mod plan;
mod planner;
mod purpose;
mod rig;
mod slots;
mod study;
mod textures;
mod usage;
mod variable;
mod vocabulary;

pub use attributes::Attribute;
pub use bench::{Bench, Setup};
pub use cache::PlanCache;
pub use evaluate::{BindContext, Solo, Surface};
pub use feed::{Feed, LightProperty, SceneProperty, Source, Space, Transform};
pub use fill::ConstantWriter;
pub use lighting::{ActiveLight, Lighting};
#[cfg(feature = "internals")]
pub use name_match::Name;
pub use plan::Plan;
pub use purpose::{DepthEncoding, DepthUnit, HeightField, OVEREXPOSURE, Purpose, SIZED_MAP_SIDE, ShadowMap};
pub use textures::{SKY, TexturePlan, map_kind, sampler_states, texture_role};
pub use usage::Usage;
pub use variable::{Variable, Widget, key_of};
