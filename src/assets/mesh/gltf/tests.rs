use ::image::ImageFormat;
use base64::prelude::{BASE64_STANDARD, Engine};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::super::checks::{assert_faces_agree, assert_sound, first_map, load_files};
use super::super::{MAX_GLTF_VALUES, Mesh};
use super::*;
use crate::assets::image::tests::{mangled, picture, seeded};
use crate::assets::material::MapKind;

/// A square that faces +Z: positions in strip order, UVs, indices for a list and a fan, an image.
fn buffer() -> Vec<u8> {
    let positions = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0].map(f32::to_le_bytes);
    let (uvs, indices) = ([0, 255, 255, 255, 0, 0, 255, 0], [0, 1, 2, 1, 3, 2, 0, 1, 3, 2]);
    [positions.as_flattened(), &uvs, &indices, &picture(ImageFormat::Png)].concat()
}

/// The square's JSON, with values set at the given JSON pointers.
fn square(changes: &[(&str, Value)]) -> Value {
    let mut root = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"children": [1]}, {"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 2, "material": 0}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5121, "normalized": true, "type": "VEC2", "count": 4},
            {"bufferView": 0, "byteOffset": 56, "componentType": 5121, "type": "SCALAR", "count": 6},
            {"bufferView": 0, "byteOffset": 62, "componentType": 5121, "type": "SCALAR", "count": 4},
        ],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0}],
        "images": [{"bufferView": 1}],
        "bufferViews": [{"buffer": 0, "byteLength": 66}, {"buffer": 0, "byteOffset": 66, "byteLength": buffer().len() - 66}],
        "buffers": [{"byteLength": buffer().len()}],
    });
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        root.pointer_mut(parent).unwrap()[key] = value.clone();
    }
    root
}

fn glb(root: &Value) -> Vec<u8> {
    let (json, binary) = (root.to_string(), buffer());
    let size = |bytes: usize| (bytes as u32).to_le_bytes();
    let header = [*b"glTF", size(2), size(28 + json.len() + binary.len()), size(json.len()), *b"JSON"];
    [header.as_flattened(), json.as_bytes(), &size(binary.len()), b"BIN\0", &binary].concat()
}

fn mesh(changes: &[(&str, Value)]) -> Mesh {
    let (mesh, warnings) = load_files(&[("a.glb", &glb(&square(changes)))]).unwrap();
    assert_eq!(warnings, []);
    assert_sound(&mesh);
    assert_faces_agree(&mesh);
    mesh
}

#[test]
fn every_container_gives_the_same_unmirrored_mesh() {
    let binary = mesh(&[]);
    let top_left = binary.vertices.iter().find(|vertex| vertex.uv[..2] == [0.0, 0.0]).unwrap();
    assert_eq!((top_left.position, top_left.normal), ([-1.0, 1.0, 0.0, 1.0], [0.0, 0.0, -1.0, 0.0]));
    assert_eq!(first_map(&binary, MapKind::Color).unwrap().width, 5);

    let data =
        |bytes: Vec<u8>| json!(format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes)));
    let embedded = square(&[("/buffers/0/uri", data(buffer())), ("/images/0/uri", data(picture(ImageFormat::Png)))]);
    assert_eq!(load_files(&[("a.gltf", format!("\u{feff}{embedded}").as_bytes())]).unwrap().0, binary);

    let external =
        square(&[("/buffers/0/uri", json!("a%20%C3%A9.bin")), ("/images/0/uri", json!("100%.png"))]).to_string();
    let files = [("a.gltf", external.as_bytes()), ("a é.bin", &buffer()), ("100%.png", &picture(ImageFormat::Png))];
    assert_eq!(load_files(&files).unwrap().0, binary);
}

#[test]
fn strips_and_fans_face_the_front() {
    for (mode, indices) in [(5, Value::Null), (6, json!(3))] {
        let shape = mesh(&[("/meshes/0/primitives/0/mode", json!(mode)), ("/meshes/0/primitives/0/indices", indices)]);
        assert!(shape.indices.len() == 6 && shape.vertices.iter().all(|vertex| vertex.normal[2] == -1.0));
    }
}

#[test]
fn nodes_place_mirror_and_repeat_meshes() {
    let mirrored = mesh(&[("/nodes/0/scale", json!([-2, 1, 1]))]);
    assert_eq!(mirrored.bounds.1, Vec3::new(1.0, 0.5, 0.0));
    assert!(mirrored.vertices.iter().all(|vertex| vertex.normal[2] == -1.0 && vertex.tangent[3] == -1.0));
    let turned = mesh(&[("/nodes/0/rotation", json!([0, 1, 0, 1]))]);
    assert!(turned.vertices.iter().all(|vertex| vertex.normal[0] > 0.999));
    let pair = mesh(&[("/nodes/0/mesh", json!(0)), ("/nodes/1/translation", json!([3, 0, 0])), ("/scenes", json!([]))]);
    assert_eq!((pair.indices.len(), pair.bounds.1.y), (12, 0.25));
}

#[test]
fn sparse_values_replace_zeros() {
    let sparse = json!({
        "count": 2,
        "indices": {"bufferView": 0, "byteOffset": 57, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 12},
    });
    let shape = mesh(&[("/accessors/0/bufferView", Value::Null), ("/accessors/0/sparse", sparse)]);
    let points: Vec<_> = shape.indices.iter().map(|index| shape.vertices[*index as usize].point().truncate()).collect();
    // The fourth corner is not replaced, so it falls on the first.
    let (zero, second, third) = (Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0));
    assert_eq!(points, [zero, third, second, second, third, zero]);
}

#[test]
fn packed_maps_are_split_and_take_their_factor() {
    let shape = mesh(&[
        ("/materials/0/pbrMetallicRoughness/metallicRoughnessTexture", json!({"index": 0})),
        ("/materials/0/pbrMetallicRoughness/roughnessFactor", json!(0.5)),
    ]);
    let first_texel = |kind| first_map(&shape, kind).unwrap().mips[0][..4].to_vec();
    assert_eq!(first_texel(MapKind::Roughness), [50, 50, 50, 255]);
    assert_eq!(first_texel(MapKind::MetalRough), [100, 50, 50, 255]);
    let unscaled = shape.parts[0].material.as_ref().unwrap().image(MapKind::Roughness, false).unwrap();
    assert_eq!(unscaled.mips[0][0], 100);
}

#[test]
fn the_back_of_a_double_sided_part_has_its_own_normals() {
    let shape = mesh(&[("/materials/0/doubleSided", json!(true))]);
    assert_eq!(
        shape.vertices.iter().map(|vertex| vertex.normal[2]).collect::<Vec<_>>(),
        [[-1.0; 4], [1.0; 4]].concat()
    );
}

#[test]
fn morph_weights_shape_the_rest_pose() {
    // Moves the second corner along x.
    let shifts = json!({"componentType": 5126, "type": "VEC3", "count": 4, "sparse": {
        "count": 1, "indices": {"bufferView": 0, "byteOffset": 57, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 12},
    }});
    let mut root =
        square(&[("/meshes/0/primitives/0/targets", json!([{"POSITION": 3}])), ("/meshes/0/weights", json!([3]))]);
    root["accessors"][3] = shifts;
    assert_eq!(load_files(&[("a.glb", &glb(&root))]).unwrap().0.bounds.1, Vec3::new(1.0, 0.25, 0.0));
}

#[test]
fn what_is_left_out_is_named() {
    for (pointer, value, what) in [
        ("/extensionsUsed", json!(["KHR_materials_sheen"]), "KHR_materials_sheen is left out"),
        ("/animations", json!([{"channels": [], "samplers": []}]), "animations are left out"),
        ("/materials/0/occlusionTexture", json!({"index": 0, "texCoord": 1}), "occlusion texture has UVs of its own"),
    ] {
        let (_, warnings) = load_files(&[("a.glb", &glb(&square(&[(pointer, value)])))]).unwrap();
        assert!(warnings[0].message.contains(what), "{warnings:?}");
    }
}

#[test]
fn a_damaged_texture_is_only_a_warning() {
    let (mesh, warnings) = load_files(&[("a.glb", &glb(&square(&[("/images/0/bufferView", json!(0))])))]).unwrap();
    assert!(first_map(&mesh, MapKind::Color).is_none() && warnings[0].message.contains("texture is left out"));
}

#[test]
fn bad_files_name_their_cause() {
    let endless = json!({"componentType": 5121, "type": "SCALAR", "count": u64::MAX});
    let changed = [
        ("/extensionsRequired", json!(["KHR_draco_mesh_compression"]), "extension KHR_draco_mesh_compression"),
        ("/nodes/1/children", json!([0]), "node 0 is its own ancestor"),
        ("/nodes/1/mesh", json!(7), "there is no mesh 7"),
        ("/nodes/1/scale", json!([1e300, 1, 1]), "not a finite number"),
        ("/nodes", json!({}), "not valid glTF 2.0"),
        ("/accessors/0/count", json!(u64::MAX), "accessor 0 reaches past the end of buffer view 0"),
        ("/accessors/0/count", json!(2), "primitive 0: index 2 is out of range"),
        ("/accessors/0/type", json!("VEC2"), "2 components where 3 are needed"),
        ("/accessors/0/componentType", json!(1), "not one of glTF's"),
        ("/accessors", json!([square(&[])["accessors"][0], endless, endless]), "limit of 1000000"),
        ("/bufferViews/0/byteLength", json!(9999), "past the end of buffer 0"),
        ("/buffers/0/uri", json!("gone.bin"), "cannot find `gone.bin`"),
        ("/buffers/0/uri", json!("data:;base64,!"), "base64 data is damaged"),
        ("/meshes/0/primitives/0/mode", json!(1), "no triangle"),
    ];
    let files = changed.map(|(pointer, value, cause)| (glb(&square(&[(pointer, value)])), cause));
    let others = [
        (glb(&square(&[]))[..40].to_vec(), "cut short"),
        (b"glTF\x01\0\0\0".to_vec(), "only version 2"),
        (vec![b'['; MAX_GLTF_VALUES + 1], "more values than the limit"),
    ];
    for (bytes, cause) in files.into_iter().chain(others) {
        let error = load_files(&[("a.glb", &bytes)]).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("a.glb"), "{error}");
    }
}

/// The square with some digits of its JSON changed, which keeps it well-formed.
fn renumbered() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec((any::<prop::sample::Index>(), b'0'..=b'9'), 1..4).prop_map(|edits| {
        let mut bytes = glb(&square(&[]));
        let digits: Vec<_> = (20..bytes.len()).filter(|at| bytes[*at].is_ascii_digit()).collect();
        edits.into_iter().for_each(|(place, digit)| bytes[*place.get(&digits)] = digit);
        bytes
    })
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn mangled_files_load_soundly_or_are_refused(
        bytes in prop_oneof![renumbered(), mangled(vec![glb(&square(&[]))], any::<u8>())]
    ) {
        match load_files(&[("a.glb", &bytes)]) {
            Ok((mesh, _)) => assert_sound(&mesh),
            Err(error) => prop_assert!(error.to_string().contains("a.glb")),
        }
    }
}
