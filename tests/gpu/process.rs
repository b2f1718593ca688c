//! What needs a process of its own: another environment, or validation messages on purpose.

use hlsl_lab::gpu::*;

use crate::support::*;

const DRAWS: &str = "drawing::up_winding_and_depth_follow_direct3d";

#[test]
fn a_corrupt_pipeline_cache_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let cache = folder.path().join("new");
    let draw = || {
        let output = run_alone(DRAWS, |command| command.env("HLSL_LAB_CACHE", &cache));
        assert!(output.status.success(), "{}", stderr(&output));
    };
    draw();
    let file = std::fs::read_dir(&cache).unwrap().next().unwrap().unwrap().path();
    let mut flipped = std::fs::read(&file).unwrap();
    flipped[0] ^= 1;
    for damaged in [&flipped, &flipped[..3]] {
        std::fs::write(&file, damaged).unwrap();
        draw();
        let saved = std::fs::read(&file).unwrap();
        assert_eq!(saved[..8], xxhash_rust::xxh3::xxh3_64(&saved[8..]).to_le_bytes());
    }
}

#[test]
fn a_missing_driver_or_layer_is_an_error_with_a_cure() {
    let empty = tempfile::tempdir().unwrap();
    for (variable, error) in [("VK_ICD_FILENAMES", GpuError::NoDriver), ("VK_LAYER_PATH", GpuError::NoValidationLayer)]
    {
        let output = run_alone(DRAWS, |command| command.env_remove("VK_DRIVER_FILES").env(variable, empty.path()));
        assert!(stderr(&output).contains(&error.to_string()), "{}", stderr(&output));
        assert!(error.to_string().contains("install"));
    }
}

#[test]
fn a_layer_that_fails_to_load_is_not_called_missing() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = serde_json::json!({ "file_format_version": "1.2.0", "layer": {
        "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "library_path": "./broken", "api_version": "1.3.0",
        "implementation_version": "1", "description": "no library",
        "instance_extensions": [{ "name": "VK_EXT_validation_features", "spec_version": "2" }],
    } });
    std::fs::write(folder.path().join("layer.json"), manifest.to_string()).unwrap();
    std::fs::write(folder.path().join("broken"), "").unwrap();
    let output = run_alone(DRAWS, |command| command.env("VK_LAYER_PATH", folder.path()));
    assert!(stderr(&output).contains("failed to load"), "{}", stderr(&output));
}

#[cfg(target_os = "linux")]
#[test]
fn a_portability_driver_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = serde_json::json!({ "file_format_version": "1.0.1", "ICD": {
        "library_path": "libvulkan_lvp.so", "api_version": "1.3.0", "is_portability_driver": true,
    } });
    std::fs::write(folder.path().join("driver.json"), manifest.to_string()).unwrap();
    let output =
        run_alone(DRAWS, |command| command.env_remove("VK_DRIVER_FILES").env("VK_ICD_FILENAMES", folder.path()));
    assert!(output.status.success(), "{}", stderr(&output));
}

#[test]
fn real_overlaps_and_leaks_are_reported() {
    let output = run_alone("process::overlap_and_leak", |command| command.env("HLSL_LAB_VALIDATE", "1"));
    let text = stderr(&output);
    assert!(output.status.success(), "{text}");
    assert!(text.contains("vulkan validation: the allocation `forgotten` of"), "{text}");
}

#[test]
#[ignore = "real_overlaps_and_leaks_are_reported runs it in a process of its own"]
fn overlap_and_leak() {
    let gpu = Gpu::new(&GpuDesc::default()).unwrap();
    overlap_messages(&gpu, "%matrix", "ColMajor", 28);
    overlap_messages(&gpu, "%matrices", "ColMajor", 60);
    assert_eq!(validation_messages(), [""; 0]);
    assert_eq!(overlap_messages(&gpu, "%matrix", "ColMajor", 24), 1);
    assert_eq!(overlap_messages(&gpu, "%matrices", "ColMajor", 28), 1);
    assert_eq!(overlap_messages(&gpu, "%matrix", "RowMajor", 28), 1);
    std::mem::forget(Buffer::with_bytes(&gpu, "forgotten", &[0]));
}

/// Builds a cbuffer of `first`, made of matrices with two vectors of three, and a float at `offset`.
fn overlap_messages(gpu: &std::sync::Arc<Gpu>, first: &str, order: &str, offset: u32) -> usize {
    let text = format!(
        r#"OpCapability Shader
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main"
        OpExecutionMode %main LocalSize 1 1 1
        OpDecorate %block Block
        OpDecorate %matrices ArrayStride 32
        OpMemberDecorate %block 0 Offset 0
        OpMemberDecorate %block 0 {order}
        OpMemberDecorate %block 0 MatrixStride 16
        OpMemberDecorate %block 1 Offset {offset}
        OpDecorate %variable DescriptorSet 0
        OpDecorate %variable Binding 0
        %void = OpTypeVoid
        %function = OpTypeFunction %void
        %float = OpTypeFloat 32
        %uint = OpTypeInt 32 0
        %two = OpConstant %uint 2
        %vector = OpTypeVector %float 3
        %matrix = OpTypeMatrix %vector 2
        %matrices = OpTypeArray %matrix %two
        %block = OpTypeStruct {first} %float
        %pointer = OpTypePointer Uniform %block
        %variable = OpVariable %pointer Uniform
        %main = OpFunction %void None %function
        %start = OpLabel
        OpReturn
        OpFunctionEnd"#
    );
    let spirv = shaderc::Compiler::new().unwrap().assemble(&text, None).unwrap();
    let (shader, before) = (ShaderDesc { spirv: spirv.as_binary(), entry: "main" }, validation_messages().len());
    ComputePipeline::new(gpu, &ComputePipelineDesc { shader, layout: LayoutDesc::default() }).unwrap();
    validation_messages()[before..].iter().filter(|message| message.contains("overlaps previous member")).count()
}
