//! OBJ, glTF, FBX and DDS files, told apart by how they begin.
#![no_main]

use std::sync::LazyLock;

use hlsl_lab::assets::{image, mesh};
use hlsl_lab::source::Reader;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let kinds = [("DDS ", "a.dds"), ("glTF", "a.glb"), ("{", "a.gltf"), ("; FBX", "a.fbx"), ("Kaydara", "a.fbx")];
    let name = kinds.iter().find(|(start, _)| bytes.starts_with(start.as_bytes())).map_or("a.obj", |kind| kind.1);
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    if image::is_image_file(&path) {
        if let Ok(image) = image::load(&path, &mut Reader::default()) {
            assert!(image.mips[0].len() >= (image.width * image.height) as usize * image.texels.size());
        }
    } else if let Ok((mesh, _)) = mesh::load(&path, &mut Reader::default()) {
        assert!(mesh.indices.iter().all(|index| (*index as usize) < mesh.vertices.len()));
        assert!(mesh.vertices.iter().all(|vertex| vertex.position.iter().all(|own| own.is_finite())));
    }
    std::fs::remove_file(path).unwrap();
});
