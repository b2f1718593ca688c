//! What can go wrong with a device, and what to do about it.

use ash::vk;
use gpu_allocator::AllocationError;

const GET_LOADER: &str = if cfg!(windows) {
    "install the newest driver for your graphics card, which includes it"
} else {
    "install it with `sudo apt install libvulkan1 mesa-vulkan-drivers`, or your system's equivalent"
};
const GET_DRIVER: &str = if cfg!(windows) {
    "install the newest driver for your graphics card"
} else {
    "install your graphics card's driver, or `sudo apt install mesa-vulkan-drivers`, which also works without one"
};
const GET_LAYER: &str =
    if cfg!(windows) { "install the Vulkan SDK" } else { "run `sudo apt install vulkan-validationlayers`" };

/// A failure of the Vulkan layer. Each message names the cause and, where there is one, the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GpuError {
    #[error("the Vulkan loader could not be loaded ({0}); {GET_LOADER}")]
    NoLoader(String),
    #[error("no Vulkan driver was found; {GET_DRIVER}")]
    NoDriver,
    #[error("validation was asked for, but the Vulkan validation layer is missing; {GET_LAYER}")]
    NoValidationLayer,
    #[error("the Vulkan validation layer is installed, but failed to load; set VK_LOADER_DEBUG=error to see why")]
    BrokenValidationLayer,
    /// Holds each device's name with the reason that it was rejected.
    #[error("no Vulkan device can be used: {}; {GET_DRIVER}", .0.join("; "))]
    MissingFeature(Vec<String>),
    #[error("no Vulkan device has `{wanted}` in its name; choose from: {}", .available.join(", "))]
    UnknownDevice { wanted: String, available: Vec<String> },
    #[error("Vulkan cannot draw to this window ({0}); {GET_DRIVER}")]
    NoPresentation(String),
    #[error("the graphics device ran out of memory; use a smaller picture, smaller textures or fewer samples")]
    OutOfMemory,
    #[error("the graphics device was lost, through a driver reset or a shader that ran too long; check its loops")]
    DeviceLost,
    #[error("the window's drawing surface was lost, as when a display is unplugged; open the window again")]
    SurfaceLost,
    /// A reasonable request that is beyond this device, such as too large an image.
    #[error("{0}")]
    Unsupported(String),
    /// A call that would break Vulkan's rules, and so was not made.
    #[error("internal error: {0}")]
    Misuse(String),
    #[error("the Vulkan driver failed with {0:?}; a newer driver may help")]
    Driver(vk::Result),
}

impl From<vk::Result> for GpuError {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => Self::OutOfMemory,
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost,
            vk::Result::ERROR_INCOMPATIBLE_DRIVER => Self::NoDriver,
            other => Self::Driver(other),
        }
    }
}

impl From<AllocationError> for GpuError {
    fn from(error: AllocationError) -> Self {
        match error {
            AllocationError::OutOfMemory | AllocationError::FailedToMap(_) => Self::OutOfMemory,
            other => Self::Unsupported(format!("graphics memory could not be allocated: {other}")),
        }
    }
}

/// Returns the given kind of error, with a formatted message, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        if !$condition {
            return Err($crate::gpu::GpuError::$kind(format!($($message)+)));
        }
    };
}
pub(super) use ensure;
