//! Owning wrappers over ash and gpu-allocator. Vulkan's `unsafe` lives here.
//!
//! Every object holds its [`Gpu`] and frees itself, so things may be dropped in any order. Work is
//! recorded in a [`Frame`], which keeps what it uses alive and writes all barriers. The one thing
//! taken on trust is SPIR-V: it must be valid, and agree with the bindings declared beside it.

mod adapter;
mod bindings;
mod buffer;
mod cache;
mod chain;
mod commands;
mod descriptors;
mod device;
mod error;
mod features;
mod format;
mod frame;
mod frames;
mod handles;
mod image;
mod instance;
mod layout;
mod leaks;
mod memory;
mod overlap;
mod overlay;
mod owned;
mod pass;
mod pipeline;
mod requirements;
mod ring;
mod sampler;
mod slot;
mod submission;
mod surface;
mod swapchain;
mod timestamps;
mod tracker;
mod transfer;
mod validation;

pub use adapter::{AdapterInfo, adapters};
pub use ash::vk;
pub use bindings::Resource;
pub use buffer::{Buffer, BufferDesc, BufferMemory, BufferSlice, TexelBuffer};
pub use device::{Fault, Gpu, GpuDesc};
pub use error::GpuError;
pub use features::Features;
pub use frame::{DispatchDesc, Frame};
pub use frames::Frames;
pub use image::{Image, ImageDesc, ImageKind, ImageUsage};
pub use instance::try_validation;
pub use layout::{BindingDesc, BindingKind, LayoutDesc};
pub use overlay::Overlay;
pub use pass::{ColorTarget, DepthTarget, Load, Pass, PassDesc, Rect};
pub use pipeline::{
    Blend, ColorDesc, ComputePipeline, ComputePipelineDesc, DepthBias, DepthDesc, GraphicsPipeline,
    GraphicsPipelineDesc, ShaderDesc, TessellationDesc,
};
pub use sampler::{Sampler, SamplerDesc};
pub use submission::Submission;
pub use swapchain::Swapchain;
pub use timestamps::PassTime;
#[cfg(feature = "internals")]
pub use validation::validation_messages;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub type Result<T, E = GpuError> = std::result::Result<T, E>;

/// Locks even after another thread's panic, because `Drop` must still free things then.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
