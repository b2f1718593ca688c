//! Passes, pipelines and bindings.

use hlsl_lab::gpu::*;

use crate::support::*;

#[test]
fn up_winding_and_depth_follow_direct3d() {
    with_gpu(|gpu, frames| {
        let vertex = "layout(location = 0) in vec2 position; layout(location = 1) in vec4 paint;
            layout(binding = 0) uniform Place { float depth; }; layout(location = 0) out vec4 tint;
            void main() { gl_Position = vec4(position, depth, 1); tint = paint; }";
        let pixel = "layout(location = 0) in vec4 tint; void main() { color = tint; }";
        let stream = |binding, stride| vk::VertexInputBindingDescription::default().binding(binding).stride(stride);
        let input =
            |location, format| vk::VertexInputAttributeDescription { location, binding: location, format, offset: 0 };
        let format = vk::Format::D32_SFLOAT;
        let desc = GraphicsPipelineDesc {
            layout: LayoutDesc {
                sets: &[&[BindingDesc { stages: vk::ShaderStageFlags::VERTEX, ..binding(0, BindingKind::Uniform) }]],
            },
            vertex_bindings: &[stream(0, 8), stream(1, 0)],
            vertex_attributes: &[input(0, vk::Format::R32G32_SFLOAT), input(1, RGBA)],
            cull: vk::CullModeFlags::BACK,
            depth: Some(DepthDesc { format, test: true, write: true, compare: vk::CompareOp::LESS }),
            ..Default::default()
        };
        let pipeline = pipeline(gpu, vertex, pixel, desc);
        let upper_half = Buffer::with_bytes(gpu, "corners", bytemuck::bytes_of(&[-1f32, 0., -1., 3., 3., 0.]))?;
        let indices = Buffer::new(gpu, &BufferDesc { name: "indices", size: 24, memory: BufferMemory::Device })?;
        let image = target(gpu, [1, 2]);
        let depth = Image::new(gpu, &ImageDesc::new("depth", format, [1, 2], ImageUsage::Target))?;
        let mut frame = frames.begin()?;
        frame.upload_buffer(&indices, bytemuck::bytes_of(&[0u32, 1, 2, 2, 1, 0]))?;
        let depth_target = Some(DepthTarget { image: &depth, load: Load::Clear(1.0) });
        // The second is behind the first, and the third faces away.
        let draws = [(0..3, 0.5f32, GREEN), (0..3, 0.75, RED), (3..6, 0.25, RED)].map(|(range, depth, paint)| {
            (range, frame.uniform(&depth.to_ne_bytes()).unwrap(), frame.storage(&paint).unwrap())
        });
        frame.render(&PassDesc { name: "", colors: &[cleared(&image)], depth: depth_target }, |pass| {
            pass.pipeline(&pipeline)?;
            for (range, depth, paint) in draws {
                let streams = [upper_half.whole(), paint];
                pass.bind(0, &[(0, Resource::Slice(&depth))])?;
                pass.draw_indexed(&streams, &indices.whole(), range, 0..1)?;
            }
            Ok(())
        })?;
        assert_eq!(pixels(frame, &image)?, [GREEN, BLACK]);
        assert_eq!(pixels(frames.begin()?, &depth)?, [0.5, 1.0].map(f32::to_ne_bytes));
        Ok(())
    });
}

#[test]
fn samples_are_resolved_to_their_average() {
    with_gpu(|gpu, frames| {
        assert!(gpu.sample_counts(RGBA).contains(&4));
        let left_half =
            "void main() { gl_Position = vec4(vec2[](vec2(0, -9), vec2(-9, 0), vec2(0, 9))[gl_VertexIndex], 0, 1); }";
        let desc = GraphicsPipelineDesc { samples: 4, ..Default::default() };
        let pipeline = pipeline(gpu, left_half, "void main() { color = vec4(1); }", desc);
        let samples =
            Image::new(gpu, &ImageDesc { samples: 4, ..ImageDesc::new("msaa", RGBA, [3, 1], ImageUsage::Target) })?;
        let image = target(gpu, [3, 1]);
        let mut frame = frames.begin()?;
        let colors = &[ColorTarget { resolve: Some(&image), ..cleared(&samples) }];
        frame.render(&PassDesc { colors, ..Default::default() }, |pass| {
            pass.pipeline(&pipeline)?;
            pass.draw(&[], 0..3, 0..1)
        })?;
        let row = pixels(frame, &image)?;
        assert!(matches!(row[..], [[255, ..], [127 | 128, ..], [0, ..]]), "{row:?}");
        Ok(())
    });
}

#[test]
fn a_dispatch_feeds_a_pass_which_feeds_another() {
    with_gpu(|gpu, frames| {
        let count = "layout(binding = 0) buffer Sum { uint sum; }; void main() { atomicAdd(sum, 1); }";
        let spirv = glsl(shaderc::ShaderKind::Compute, count);
        let storage = BindingDesc { stages: vk::ShaderStageFlags::COMPUTE, ..binding(0, BindingKind::Storage) };
        let layout = LayoutDesc { sets: &[&[storage]] };
        let count = ComputePipeline::new(
            gpu,
            &ComputePipelineDesc { shader: ShaderDesc { spirv: &spirv, entry: "main" }, layout },
        )?;
        let show = "layout(binding = 0) readonly buffer Sum { uint sum; }; void main() { color = vec4(sum / 255.0, 0, 0, 1); }";
        let show = cover(gpu, show, &[binding(0, BindingKind::Storage)]);
        let swap = "layout(binding = 0) uniform texture2D image; layout(binding = 1) uniform sampler state;
            void main() { color = texture(sampler2D(image, state), vec2(0.5)).grba; }";
        let swap = cover(gpu, swap, &[binding(0, BindingKind::Image), binding(1, BindingKind::Sampler)]);
        let sum = Buffer::new(gpu, &BufferDesc { name: "sum", size: 4, memory: BufferMemory::Device })?;
        let (first, second) = (target(gpu, [1, 1]), target(gpu, [1, 1]));
        let sampler = Sampler::new(gpu, &SamplerDesc { anisotropy: 1000, ..Default::default() })?;
        let (sums, reads) = (
            [(0, Resource::Slice(&sum.whole()))],
            [
                (0, Resource::Images(std::slice::from_ref(&first))),
                (1, Resource::Samplers(std::slice::from_ref(&sampler))),
            ],
        );
        for step in [1u8, 2, 3] {
            let mut frame = frames.begin()?;
            frame.fill_buffer(&sum, 100)?;
            let groups = [2, 3, 4 * u32::from(step)];
            frame.dispatch(&DispatchDesc { name: "count", pipeline: &count, sets: &[&sums], groups })?;
            fill(&mut frame, &first, &show, &sums)?;
            assert!(matches!(fill(&mut frame, &first, &swap, &reads), Err(GpuError::Misuse(_))));
            fill(&mut frame, &first, &show, &sums)?;
            fill(&mut frame, &second, &swap, &reads)?;
            assert_eq!(pixels(frame, &second)?, [[0, 100 + 24 * step, 0, 255]]);
        }
        let times = frames.pass_times()?;
        assert_eq!(times.iter().map(|time| &time.name).collect::<Vec<_>>(), ["count", "fill", "fill", "fill", "fill"]);
        assert!(times.iter().any(|time| !time.duration.is_zero()), "{times:?}");
        Ok(())
    });
}

#[test]
fn a_pass_is_charged_for_all_its_pixels() {
    with_gpu(|gpu, frames| {
        let busy = "void main() { color = gl_FragCoord; for (int i = 0; i < 50; i++) color = sin(color); }";
        let (pipeline, large, tiny) = (cover(gpu, busy, &[]), target(gpu, [1024, 1024]), target(gpu, [1, 1]));
        // The first frame also pays for the driver's compiling.
        for _ in 0..2 {
            let mut frame = frames.begin()?;
            for image in [&tiny, &large, &large] {
                fill(&mut frame, image, &pipeline, &[])?;
            }
            frame.submit_and_wait()?;
        }
        // Equal work, after another target and after the same one. Mistimed, the second is a hundredth of the first.
        let times = frames.pass_times()?;
        assert!(20 * times[2].duration > times[1].duration, "{times:?}");
        Ok(())
    });
}

#[test]
fn the_ring_and_the_descriptor_pools_grow_and_then_stay_level() {
    with_gpu(|gpu, frames| {
        let pipeline = cover(gpu, TINT, &[binding(0, BindingKind::Uniform)]);
        let image = target(gpu, [300, 1]);
        let expected: Vec<_> = (0..300u32).map(|x| [x as u8, (x >> 8) as u8, 0, 255]).collect();
        let mut counts = Vec::new();
        for _ in 0..6 {
            let mut frame = frames.begin()?;
            let tints: Vec<_> =
                expected.iter().map(|color| frame.uniform(&floats(*color).repeat(256)).unwrap()).collect();
            frame.render(&PassDesc { colors: &[cleared(&image)], ..Default::default() }, |pass| {
                pass.pipeline(&pipeline)?;
                for (x, tint) in (0..).zip(tints) {
                    pass.bind(0, &[(0, Resource::Slice(&tint))])?;
                    pass.scissor(Rect { x, y: 0, width: 1, height: u32::MAX });
                    pass.draw(&[], 0..3, 0..1)?;
                }
                Ok(())
            })?;
            assert_eq!(pixels(frame, &image)?, expected);
            frames.wait_idle()?;
            counts.push(gpu.live_objects());
        }
        assert_eq!(counts[2..], [counts[2]; 4]);
        Ok(())
    });
}

#[test]
fn mistakes_are_refused_before_they_reach_the_driver() {
    with_gpu(|gpu, frames| {
        let pipeline = cover(gpu, TINT, &[binding(0, BindingKind::Uniform)]);
        let image = target(gpu, [1, 1]);
        let mut frame = frames.begin()?;
        let tint = frame.uniform(&floats(GREEN))?;
        frame.render(&PassDesc { colors: &[cleared(&image)], ..Default::default() }, |pass| {
            let refusal = |result: Result<(), GpuError>| result.unwrap_err().to_string();
            assert!(refusal(pass.draw(&[], 0..3, 0..1)).contains("no pipeline"));
            pass.pipeline(&pipeline)?;
            assert!(refusal(pass.draw(&[], 0..3, 0..1)).contains("set 0 is not bound"));
            assert!(refusal(pass.bind(0, &[])).contains("nothing was given for binding 0"));
            assert!(
                refusal(pass.bind(0, &[(0, Resource::Images(std::slice::from_ref(&image)))]))
                    .contains("of kind Uniform")
            );
            assert!(refusal(pass.bind(0, &[(0, Resource::Slices(&[]))])).contains("takes 1 elements"));
            assert!(refusal(pass.viewport(Rect::default())).contains("cannot be a viewport"));
            pass.bind(0, &[(0, Resource::Slice(&tint))])?;
            assert!(refusal(pass.draw_indexed(&[], &tint, 3..6, 0..1)).contains("a buffer of 4"));
            pass.draw(&[], 0..3, 0..1)
        })?;
        assert!(frame.read_back(&image, Rect { x: 1, y: 0, width: 1, height: 1 }).is_err());
        assert_eq!(pixels(frame, &image)?, [GREEN]);
        Ok(())
    });
}

#[test]
fn a_shader_that_asks_too_much_is_refused_before_the_driver_sees_it() {
    with_gpu(|gpu, _| {
        let sparse = "#extension GL_ARB_sparse_texture2 : require
            layout(binding = 0) uniform sampler2D map; layout(binding = 1) buffer B { vec4 texel; };
            void main() { sparseTextureLodARB(map, vec2(0), 0, texel); }";
        let crowded = "layout(local_size_x = 1024, local_size_y = 1024) in; void main() {}";
        for (text, words) in [(sparse, "cannot read tiled resources"), (crowded, "1048576 threads in a group")] {
            let spirv = glsl(shaderc::ShaderKind::Compute, text);
            let shader = ShaderDesc { spirv: &spirv, entry: "main" };
            let refusal = ComputePipeline::new(gpu, &ComputePipelineDesc { shader, layout: LayoutDesc::default() });
            assert!(matches!(refusal, Err(GpuError::Unsupported(message)) if message.contains(words)), "{words}");
        }
        Ok(())
    });
}
