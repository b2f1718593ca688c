//! A validated device, small shaders and read-back.

use std::process::{Command, Output};
use std::sync::Arc;

use hlsl_lab::gpu::*;
use shaderc::ShaderKind;

pub const RGBA: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];

/// One clockwise triangle that covers the target.
pub const COVER: &str =
    "void main() { gl_Position = vec4(vec2(gl_VertexIndex & 2, gl_VertexIndex % 2 * 2) * 2 - 1, 0, 1); }";
pub const TINT: &str = "layout(binding = 0) uniform Tint { vec4 tint; }; void main() { color = tint; }";

pub fn open() -> Arc<Gpu> {
    Gpu::new(&GpuDesc { validation: true, ..Default::default() }).unwrap_or_else(|error| panic!("{error}"))
}

/// Runs a test, then checks that it freed everything and that validation was silent to the very end.
pub fn with_gpu(test: impl FnOnce(&Arc<Gpu>, &mut Frames) -> Result<(), GpuError>) {
    let gpu = open();
    test(&gpu, &mut Frames::new(&gpu).unwrap()).unwrap();
    close(gpu);
}

pub fn close(gpu: Arc<Gpu>) {
    assert_eq!((gpu.live_objects(), Arc::strong_count(&gpu)), (0, 1));
    drop(gpu);
    assert_eq!(validation_messages(), [""; 0]);
}

/// Runs one test of this program, ignored or not, in a process of its own.
pub fn run_alone(test: &str, configure: impl FnOnce(&mut Command) -> &mut Command) -> Output {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = configure(command.args([test, "--exact", "--include-ignored", "--nocapture"])).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("running 1 test"), "no test is named {test}");
    output
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// GLSL states its bindings outright, which keeps these tests apart from the HLSL compiler's corrections.
pub fn glsl(kind: ShaderKind, text: &str) -> Vec<u32> {
    let (compiler, text) = (shaderc::Compiler::new().unwrap(), format!("#version 450\n{text}"));
    compiler.compile_into_spirv(&text, kind, "test", "main", None).unwrap().as_binary().to_vec()
}

/// A pipeline whose pixel shader writes `color`.
pub fn pipeline(gpu: &Arc<Gpu>, vertex: &str, pixel: &str, desc: GraphicsPipelineDesc) -> Arc<GraphicsPipeline> {
    let vertex = glsl(ShaderKind::Vertex, vertex);
    let pixel = glsl(ShaderKind::Fragment, &format!("layout(location = 0) out vec4 color;\n{pixel}"));
    let (vertex, pixel) = (ShaderDesc { spirv: &vertex, entry: "main" }, ShaderDesc { spirv: &pixel, entry: "main" });
    let opaque = [ColorDesc::opaque(RGBA)];
    let colors = if desc.colors.is_empty() { &opaque } else { desc.colors };
    GraphicsPipeline::new(gpu, &GraphicsPipelineDesc { vertex, pixel: Some(pixel), colors, ..desc }).unwrap()
}

/// A pipeline that runs a pixel shader, with one set, over the whole target.
pub fn cover(gpu: &Arc<Gpu>, pixel: &str, bindings: &[BindingDesc]) -> Arc<GraphicsPipeline> {
    let layout = LayoutDesc { sets: &[bindings] };
    pipeline(gpu, COVER, pixel, GraphicsPipelineDesc { layout, ..Default::default() })
}

pub fn binding(binding: u32, kind: BindingKind) -> BindingDesc {
    BindingDesc { binding, kind, count: 1, stages: vk::ShaderStageFlags::FRAGMENT }
}

pub fn target(gpu: &Arc<Gpu>, size: [u32; 2]) -> Arc<Image> {
    Image::new(gpu, &ImageDesc::new("target", RGBA, size, ImageUsage::SampledTarget)).unwrap()
}

pub fn cleared(image: &Arc<Image>) -> ColorTarget<'_> {
    ColorTarget { image, load: Load::Clear([0.0, 0.0, 0.0, 1.0]), resolve: None }
}

/// Draws a `cover` pipeline.
pub fn fill(
    frame: &mut Frame,
    image: &Arc<Image>,
    pipeline: &Arc<GraphicsPipeline>,
    resources: &[(u32, Resource)],
) -> Result<(), GpuError> {
    frame.render(&PassDesc { name: "fill", colors: &[cleared(image)], depth: None }, |pass| {
        pass.pipeline(pipeline)?;
        pass.bind(0, resources)?;
        pass.draw(&[], 0..3, 0..1)
    })
}

pub fn floats(color: [u8; 4]) -> [u8; 16] {
    bytemuck::cast(color.map(|channel| f32::from(channel) / 255.0))
}

/// Finishes the frame and returns the image's pixels.
pub fn pixels(mut frame: Frame, image: &Arc<Image>) -> Result<Vec<[u8; 4]>, GpuError> {
    let buffer = frame.read_back(image, Rect::of_size(image.size()))?;
    frame.submit()?;
    Ok(bytemuck::cast_slice(&buffer.read()?).to_vec())
}
