//! The loader and the Vulkan instance.

use std::ffi::CStr;
use std::sync::{Arc, OnceLock};

use ash::{ext, khr, vk};
use winit::window::Window;

use super::features::has_extension;
use super::{GpuError, Result, handles, validation};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub(super) struct Instance {
    pub entry: &'static ash::Entry,
    pub raw: ash::Instance,
    /// Drivers may use the window's connection to the display until the instance is destroyed.
    pub window: Option<Arc<Window>>,
    pub has_xcb: bool,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
}

impl Instance {
    pub fn new(window: Option<Arc<Window>>, validate: bool) -> Result<Arc<Self>> {
        let entry = loader()?;
        // SAFETY: the call has no preconditions.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }.unwrap_or_default();
        let has_xcb = has_extension(&offered, khr::xcb_surface::NAME);
        let mut extensions = window
            .as_deref()
            .map(|window| handles::extensions(window, has_xcb))
            .transpose()?
            .unwrap_or_default()
            .to_vec();
        let layers = [VALIDATION_LAYER.as_ptr()];
        let application = vk::ApplicationInfo::default().application_name(c"hlsl-lab").api_version(vk::API_VERSION_1_3);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application);
        // The loader hides drivers such as MoltenVK from programs that do not ask for them.
        if has_extension(&offered, khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        // This messenger hears the creation and destruction of the instance, which the other cannot.
        let mut messenger_info = validation::messenger_info();
        let mut checks = vk::ValidationFeaturesEXT::default()
            .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION])
            .disabled_validation_features(&[vk::ValidationFeatureDisableEXT::SHADER_VALIDATION_CACHE]);
        if validate {
            if !has_validation_layer(entry) {
                return Err(GpuError::NoValidationLayer);
            }
            extensions.extend([ext::debug_utils::NAME.as_ptr(), ext::validation_features::NAME.as_ptr()]);
            info = info.enabled_layer_names(&layers).push_next(&mut messenger_info).push_next(&mut checks);
        }
        // SAFETY: the names are static C strings, and the rest of `info` outlives the call.
        let raw = match unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) } {
            Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT) if window.is_some() => {
                return Err(GpuError::NoPresentation("no driver supports this window system".into()));
            }
            Err(vk::Result::ERROR_LAYER_NOT_PRESENT) if validate => return Err(GpuError::BrokenValidationLayer),
            other => other?,
        };
        let mut instance = Self { entry, raw, window, has_xcb, messenger: None };
        if validate {
            let utils = ext::debug_utils::Instance::new(entry, &instance.raw);
            // SAFETY: the extension is enabled, and the callback is a plain function.
            let messenger = unsafe { utils.create_debug_utils_messenger(&validation::messenger_info(), None) }?;
            instance.messenger = Some((utils, messenger));
        }
        Ok(Arc::new(instance))
    }

    pub fn is_validated(&self) -> bool {
        self.messenger.is_some()
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every device and surface holds this instance, so none is left.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

/// Fails if the validation layer is missing, or cannot be loaded.
pub fn try_validation() -> Result<()> {
    Instance::new(None, true).map(drop)
}

fn has_validation_layer(entry: &ash::Entry) -> bool {
    // SAFETY: the call has no preconditions.
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.unwrap_or_default();
    layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER))
}

fn loader() -> Result<&'static ash::Entry> {
    static LOADER: OnceLock<Result<ash::Entry>> = OnceLock::new();
    // SAFETY: this is the system's own loader, and it is never unloaded, so its functions stay valid.
    let load = || unsafe { ash::Entry::load() }.map_err(|error| GpuError::NoLoader(error.to_string()));
    LOADER.get_or_init(load).as_ref().map_err(Clone::clone)
}
