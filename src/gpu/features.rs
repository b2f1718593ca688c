//! The device features that the lab needs, and those that it takes when they are there.

use std::ffi::CStr;

use ash::{khr, vk};

/// The features that are enabled on a device. In `core`, a field is `vk::TRUE` or `vk::FALSE`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub core: vk::PhysicalDeviceFeatures,
    pub demote_to_helper_invocation: bool,
    pub robust_image_access: bool,
    pub draw_parameters: bool,
    pub mirror_once: bool,
    /// Vertex and domain shaders may write `SV_RenderTargetArrayIndex`.
    pub output_layer: bool,
    /// On a driver that stands on another API, such as MoltenVK, the optional parts of Vulkan that it has.
    pub(super) portability: Option<Portability>,
}

/// Those that the lab uses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portability {
    comparison_samplers: bool,
    /// For vertex inputs that are the same for every vertex.
    attributes_beyond_stride: bool,
    isolines: bool,
}

pub(super) fn has_extension(offered: &[vk::ExtensionProperties], name: &CStr) -> bool {
    offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Features {
    /// What to enable on a Vulkan 1.3 device, or the names of the required features that it lacks.
    pub(super) fn choose(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        extensions: &[vk::ExtensionProperties],
    ) -> Result<Self, Vec<&'static str>> {
        let is_subset = has_extension(extensions, khr::portability_subset::NAME);
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let mut v11 = vk::PhysicalDeviceVulkan11Features::default();
        let mut v12 = vk::PhysicalDeviceVulkan12Features::default();
        let mut v13 = vk::PhysicalDeviceVulkan13Features::default();
        let mut all =
            vk::PhysicalDeviceFeatures2::default().push_next(&mut v11).push_next(&mut v12).push_next(&mut v13);
        if is_subset {
            all = all.push_next(&mut subset);
        }
        // SAFETY: the device belongs to this instance, and it knows these structures.
        unsafe { instance.get_physical_device_features2(device, &mut all) };
        let offered = all.features;
        let required = [
            ("dynamicRendering", v13.dynamic_rendering),
            ("synchronization2", v13.synchronization2),
            ("scalarBlockLayout", v12.scalar_block_layout),
            ("robustBufferAccess", offered.robust_buffer_access),
            ("fragmentStoresAndAtomics", offered.fragment_stores_and_atomics),
            ("samplerAnisotropy", offered.sampler_anisotropy),
            ("independentBlend", offered.independent_blend),
        ];
        let missing: Vec<_> = required.iter().filter(|(_, has)| *has == vk::FALSE).map(|(name, _)| *name).collect();
        if !missing.is_empty() {
            return Err(missing);
        }
        macro_rules! as_offered {
            ($($feature:ident),+) => {
                vk::PhysicalDeviceFeatures { $($feature: offered.$feature,)+ ..Default::default() }
            };
        }
        Ok(Self {
            core: as_offered!(
                robust_buffer_access,
                fragment_stores_and_atomics,
                sampler_anisotropy,
                independent_blend,
                shader_float64,
                shader_int64,
                fill_mode_non_solid,
                image_cube_array,
                shader_clip_distance,
                shader_cull_distance,
                sample_rate_shading,
                geometry_shader,
                tessellation_shader,
                depth_bias_clamp,
                depth_clamp,
                multi_viewport,
                shader_resource_min_lod,
                shader_storage_image_extended_formats,
                shader_storage_image_array_dynamic_indexing,
                shader_image_gather_extended,
                full_draw_index_uint32,
                vertex_pipeline_stores_and_atomics,
                shader_uniform_buffer_array_dynamic_indexing,
                shader_storage_buffer_array_dynamic_indexing,
                shader_sampled_image_array_dynamic_indexing
            ),
            demote_to_helper_invocation: v13.shader_demote_to_helper_invocation == vk::TRUE,
            robust_image_access: v13.robust_image_access == vk::TRUE,
            draw_parameters: v11.shader_draw_parameters == vk::TRUE,
            mirror_once: v12.sampler_mirror_clamp_to_edge == vk::TRUE,
            output_layer: v12.shader_output_layer == vk::TRUE && v12.shader_output_viewport_index == vk::TRUE,
            portability: is_subset.then_some(Portability {
                comparison_samplers: subset.mutable_comparison_samplers == vk::TRUE,
                attributes_beyond_stride: subset.vertex_attribute_access_beyond_stride == vk::TRUE,
                isolines: subset.tessellation_isolines == vk::TRUE,
            }),
        })
    }

    /// Calls `create` with a device description that enables these features.
    pub(super) fn enable<T>(&self, create: impl FnOnce(vk::DeviceCreateInfo<'_>) -> T) -> T {
        let mut v11 = vk::PhysicalDeviceVulkan11Features::default().shader_draw_parameters(self.draw_parameters);
        let mut v12 = vk::PhysicalDeviceVulkan12Features::default()
            .scalar_block_layout(true)
            .shader_output_layer(self.output_layer)
            .shader_output_viewport_index(self.output_layer)
            .sampler_mirror_clamp_to_edge(self.mirror_once);
        let mut v13 = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .synchronization2(true)
            .shader_demote_to_helper_invocation(self.demote_to_helper_invocation)
            .robust_image_access(self.robust_image_access);
        let mut subset = self.portability.map(|offered| {
            vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default()
                .mutable_comparison_samplers(offered.comparison_samplers)
                .vertex_attribute_access_beyond_stride(offered.attributes_beyond_stride)
                .tessellation_isolines(offered.isolines)
        });
        let mut info = vk::DeviceCreateInfo::default().enabled_features(&self.core);
        if let Some(subset) = &mut subset {
            info = info.push_next(subset);
        }
        create(info.push_next(&mut v11).push_next(&mut v12).push_next(&mut v13))
    }
}
