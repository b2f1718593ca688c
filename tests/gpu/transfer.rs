//! Images of every kind, and copies.

use hlsl_lab::gpu::*;

use crate::support::*;

#[test]
fn the_last_texel_of_every_kind_of_texture_arrives() {
    with_gpu(|gpu, frames| {
        let sampler = Sampler::new(
            gpu,
            &SamplerDesc { mag: vk::Filter::NEAREST, min: vk::Filter::NEAREST, ..Default::default() },
        )?;
        let image = target(gpu, [1, 1]);
        for (kind, height, suffix, place) in [
            (ImageKind::D1, 1, "1D", "0.9"),
            (ImageKind::D1Array { layers: 3 }, 1, "1DArray", "vec2(0.9, 2)"),
            (ImageKind::D2, 4, "2D", "vec2(0.9)"),
            (ImageKind::D2Array { layers: 3 }, 4, "2DArray", "vec3(0.9, 0.9, 2)"),
            (ImageKind::Cube, 4, "Cube", "vec3(-0.5, -0.5, -1)"),
            (ImageKind::CubeArray { cubes: 2 }, 4, "CubeArray", "vec4(-0.5, -0.5, -1, 1)"),
            (ImageKind::D3 { depth: 4 }, 4, "3D", "vec3(0.9)"),
        ] {
            let desc = ImageDesc { kind, mips: 2, ..ImageDesc::new(suffix, RGBA, [4, height], ImageUsage::Texture) };
            let textures = [Image::new(gpu, &desc)?, Image::new(gpu, &desc)?];
            let red = |mip, fewer| RED.repeat(desc.mip_bytes(mip) as usize / 4 - fewer);
            let pixel = format!(
                "layout(binding = 0) uniform texture{suffix} images[2]; layout(binding = 1) uniform sampler state;
                void main() {{ color = textureLod(sampler{suffix}(images[1], state), {place}, 1); }}"
            );
            let bindings =
                [BindingDesc { count: 2, ..binding(0, BindingKind::Image) }, binding(1, BindingKind::Sampler)];
            let mut frame = frames.begin()?;
            frame.upload(&textures[0], &[red(0, 0), red(1, 0)])?;
            frame.upload(&textures[1], &[red(0, 0), [red(1, 1), GREEN.to_vec()].concat()])?;
            let resources = [(0, Resource::Images(&textures)), (1, Resource::Samplers(std::slice::from_ref(&sampler)))];
            fill(&mut frame, &image, &cover(gpu, &pixel, &bindings), &resources)?;
            assert_eq!(pixels(frame, &image)?, [GREEN], "{kind:?}");
        }
        Ok(())
    });
}

#[test]
fn regions_are_copied_and_formats_converted() {
    with_gpu(|gpu, frames| {
        let from = target(gpu, [2, 2]);
        let to = Image::new(gpu, &ImageDesc::new("swapped", vk::Format::B8G8R8A8_UNORM, [2, 1], ImageUsage::Target))?;
        let mut frame = frames.begin()?;
        frame.upload(&from, &[[BLACK, GREEN, RED, BLACK].concat()])?;
        frame.blit(&from, Rect { x: 0, y: 1, width: 1, height: 1 }, &to, Rect::of_size([2, 1]))?;
        let column = frame.read_back(&from, Rect { x: 1, y: 0, width: 1, height: 2 })?;
        assert_eq!(pixels(frame, &to)?, [[0, 0, 255, 255]; 2]);
        assert_eq!(column.read()?, [GREEN, BLACK].concat());
        Ok(())
    });
}

#[test]
fn what_is_beyond_the_device_is_named() {
    with_gpu(|gpu, _| {
        let plain = ImageDesc::new("wall", RGBA, [4, 2], ImageUsage::Texture);
        for (desc, words) in [
            (ImageDesc { size: [u32::MAX, 1], ..plain }, "`wall` is 4294967295x1"),
            (ImageDesc { size: [4, 0], ..plain }, "no pixels"),
            (ImageDesc { mips: 4, ..plain }, "its size allows 3"),
            (ImageDesc { samples: 3, ..plain }, "3 samples"),
            (ImageDesc { kind: ImageKind::Cube, ..plain }, "not square"),
            (ImageDesc { kind: ImageKind::D2Array { layers: 1 << 20 }, ..plain }, "1048576 layers"),
        ] {
            let message = Image::new(gpu, &desc).err().unwrap().to_string();
            assert!(message.contains(words), "{message}");
        }
        let huge = BufferDesc { name: "huge", size: 1 << 50, memory: BufferMemory::Device };
        assert_eq!(Buffer::new(gpu, &huge).err(), Some(GpuError::OutOfMemory));
        Ok(())
    });
}
