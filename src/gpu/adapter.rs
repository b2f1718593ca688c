//! Lists the physical devices and chooses one.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};

use super::features::has_extension;
use super::instance::Instance;
use super::surface::Surface;
use super::{Features, GpuError, Result};

/// A physical device, described for people.
#[derive(Clone, Debug)]
pub struct AdapterInfo {
    pub name: String,
    /// Such as "discrete GPU" or "software".
    pub kind: &'static str,
    pub driver: String,
    pub vulkan_version: String,
    /// Why the lab cannot use it.
    pub rejection: Option<String>,
}

/// Every device on this machine, the preferred one first.
pub fn adapters() -> Result<Vec<AdapterInfo>> {
    Ok(list(&Instance::new(None, false)?)?.into_iter().map(|adapter| adapter.info).collect())
}

pub(super) struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: AdapterInfo,
    pub properties: vk::PhysicalDeviceProperties,
    pub abilities: Abilities,
}

#[derive(Default)]
pub(super) struct Abilities {
    pub features: Features,
    pub queue_family: u32,
    /// Zero where the queue has no timestamps.
    pub timestamp_bits: u32,
}

/// The best usable device that has `wanted` in its name, in any letter case.
pub(super) fn choose(instance: &Arc<Instance>, wanted: Option<&str>) -> Result<Adapter> {
    let mut adapters = list(instance)?;
    if let Some(wanted) = wanted {
        let available = adapters.iter().map(|adapter| adapter.info.name.clone()).collect();
        adapters.retain(|adapter| adapter.info.name.to_lowercase().contains(&wanted.to_lowercase()));
        if adapters.is_empty() {
            return Err(GpuError::UnknownDevice { wanted: wanted.to_owned(), available });
        }
    }
    let mut reasons = Vec::new();
    for adapter in adapters {
        match &adapter.info.rejection {
            Some(reason) => reasons.push(format!("{} {reason}", adapter.info.name)),
            None => return Ok(adapter),
        }
    }
    Err(GpuError::MissingFeature(reasons))
}

fn list(instance: &Arc<Instance>) -> Result<Vec<Adapter>> {
    // SAFETY: the instance is alive.
    let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
        // The loader's answer when drivers are installed but none finds its hardware.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        other => other?,
    };
    if devices.is_empty() {
        return Err(GpuError::NoDriver);
    }
    let surface = Surface::new(instance)?;
    let mut adapters: Vec<_> = devices.into_iter().map(|raw| describe(&instance.raw, raw, surface.as_ref())).collect();
    adapters.sort_by_key(|adapter| (adapter.info.rejection.is_some(), rank_and_kind(&adapter.properties).0));
    Ok(adapters)
}

fn rank_and_kind(properties: &vk::PhysicalDeviceProperties) -> (u8, &'static str) {
    match properties.device_type {
        vk::PhysicalDeviceType::DISCRETE_GPU => (0, "discrete GPU"),
        vk::PhysicalDeviceType::INTEGRATED_GPU => (1, "integrated GPU"),
        vk::PhysicalDeviceType::VIRTUAL_GPU => (2, "virtual GPU"),
        vk::PhysicalDeviceType::CPU => (4, "software"),
        _ => (3, "other"),
    }
}

fn describe(instance: &ash::Instance, raw: vk::PhysicalDevice, surface: Option<&Surface>) -> Adapter {
    // SAFETY: the device belongs to this instance.
    let properties = unsafe { instance.get_physical_device_properties(raw) };
    let version = properties.api_version;
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    if version >= vk::API_VERSION_1_2 {
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        // SAFETY: as above, and this version knows the structure.
        unsafe { instance.get_physical_device_properties2(raw, &mut all) };
    }
    let vulkan_version =
        [vk::api_version_major, vk::api_version_minor, vk::api_version_patch].map(|part| part(version).to_string());
    let vulkan_version = vulkan_version.join(".");
    let abilities = if version >= vk::API_VERSION_1_3 {
        examine(instance, raw, surface)
    } else {
        Err(format!("has Vulkan {vulkan_version}, and the lab needs 1.3"))
    };
    let text = |text: Result<&CStr, _>| text.unwrap_or_default().to_string_lossy().into_owned();
    let info = AdapterInfo {
        name: text(properties.device_name_as_c_str()),
        kind: rank_and_kind(&properties).1,
        driver: format!("{} {}", text(driver.driver_name_as_c_str()), text(driver.driver_info_as_c_str())),
        vulkan_version,
        rejection: abilities.as_ref().err().cloned(),
    };
    Adapter { raw, info, properties, abilities: abilities.unwrap_or_default() }
}

fn examine(instance: &ash::Instance, raw: vk::PhysicalDevice, surface: Option<&Surface>) -> Result<Abilities, String> {
    // SAFETY: the device belongs to this instance.
    let extensions = unsafe { instance.enumerate_device_extension_properties(raw) }.unwrap_or_default();
    let features =
        Features::choose(instance, raw, &extensions).map_err(|missing| format!("lacks {}", missing.join(", ")))?;
    if surface.is_some() && !has_extension(&extensions, khr::swapchain::NAME) {
        return Err("cannot draw to windows".into());
    }
    // SAFETY: as above.
    let families = unsafe { instance.get_physical_device_queue_family_properties(raw) };
    let mut reason = "has no queue for both graphics and compute";
    for (queue_family, family) in (0..).zip(families) {
        if family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE) {
            // SAFETY: the surface belongs to this instance, and the device has this family.
            let presents = |to: &Surface| unsafe {
                to.functions.get_physical_device_surface_support(raw, queue_family, to.raw) == Ok(true)
            };
            if surface.is_none_or(presents) {
                return Ok(Abilities { features, queue_family, timestamp_bits: family.timestamp_valid_bits });
            }
            reason = "cannot draw to this window";
        }
    }
    Err(reason.into())
}
