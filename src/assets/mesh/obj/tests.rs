use std::fmt::Write;

use ::image::ImageFormat;
use proptest::prelude::*;

use super::super::Mesh;
use super::super::checks::{assert_faces_agree, assert_sound, first_map, load_files, triangles};
use super::*;
use crate::assets::image::tests::{mangled, picture, seeded};
use crate::assets::material::MapKind;

/// A square that faces +Z, with the image upright.
const SQUARE: &str = "v 0 0 5\nv 4 0 5\nv 4 4 5\nv 0 4 5\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\n\
                      f 1/1/1 2/2/1 3/3/1 4/4/1\n";
const CUBE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\n\
                    f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

fn mesh(text: impl AsRef<[u8]>) -> Mesh {
    let (mesh, warnings) = load_files(&[("a.obj", text.as_ref())]).unwrap();
    assert_eq!(warnings, []);
    assert_sound(&mesh);
    assert_faces_agree(&mesh);
    mesh
}

#[test]
fn a_model_is_fitted_and_faces_minus_z_unmirrored() {
    let square = mesh(SQUARE);
    assert_eq!((square.vertices.len(), square.indices.len()), (4, 6));
    assert_eq!(square.bounds, (Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, 1.0, 0.0)));
    let top_left = square.vertices.iter().find(|vertex| vertex.uv[..2] == [0.0, 0.0]).unwrap();
    assert_eq!((top_left.position, top_left.normal), ([-1.0, 1.0, 0.0, 1.0], [0.0, 0.0, -1.0, 0.0]));
    assert_eq!((top_left.tangent, top_left.color), ([1.0, 0.0, 0.0, 1.0], [1.0; 4]));
}

#[test]
fn mirrored_uvs_turn_the_tangent_sign() {
    assert!(mesh(SQUARE.replace("vt 1", "vt -1")).vertices.iter().all(|vertex| vertex.tangent[3] == -1.0));
}

#[test]
fn every_way_of_saving_gives_the_same_mesh() {
    let clean = mesh(SQUARE);
    for text in [
        SQUARE.to_uppercase(),
        SQUARE.replace('\n', "\r"),
        SQUARE.replace('\n', " \t# C:\\models\\\r\n\r\n  "),
        SQUARE.replace(' ', " \u{a0}\t"),
        SQUARE.replace(' ', " \\ \n"),
        SQUARE.replace("4/4/1\n", "-1/-1/-1"),
        SQUARE.replace("vn 0 0 1", "vn -1.#IND00 nan 0"),
        SQUARE.replace(" 5\n", " +5e0 1.0\n"),
        format!("\u{feff}o thing\ns off\n{SQUARE}"),
    ] {
        assert_eq!(mesh(&text), clean, "{text}");
    }
    assert_eq!(mesh(SQUARE.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), clean);
}

#[test]
fn missing_normals_keep_creases_and_smooth_the_rest() {
    let cube = mesh(CUBE);
    assert_eq!(cube.vertices.len(), 24);
    assert!(cube.vertices.iter().all(|v| Vec3::from_slice(&v.normal).dot(v.point()) == 1.0 && v.tangent[3] == 1.0));
    let roof = mesh("v -4 0 0\nv 0 1 0\nv 4 0 0\nv -4 0 -1\nv 0 1 -1\nv 4 0 -1\nf 1 2 5 4\nf 2 3 6 5\n");
    let ridge: Vec<_> = roof.vertices.iter().filter(|vertex| vertex.position[0] == 0.0).collect();
    assert!(!ridge.is_empty() && ridge.iter().all(|vertex| vertex.normal[1] > 0.9999));
}

#[test]
fn faces_may_differ_in_what_they_give() {
    assert_eq!(mesh(format!("{SQUARE}f 1 2 3\nf 1//1 2//1 3//1\nf 1/1 2/2 3/3\nf 1/0/0 2/ 3//\n")).indices.len(), 18);
}

#[test]
fn concave_faces_are_covered_once_from_any_corner() {
    for start in 0..6 {
        let face: String = (0..6).map(|step| format!(" {}", (start + step) % 6 + 1)).collect();
        let shape = mesh(format!("v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nf{face}"));
        let area = triangles(&shape).map(|[a, b, c]| (b.point() - a.point()).cross(c.point() - a.point()).length());
        assert_eq!(area.sum::<f32>() / 2.0, 3.0);
    }
}

#[test]
fn a_huge_fan_fits_on_the_stack() {
    let (mut text, count) = ("v 0 0 0\n".to_owned(), 20_000);
    for step in 0..=count {
        writeln!(text, "v {step} -{count} 0").unwrap();
    }
    (0..count).for_each(|step| writeln!(text, "f 1 {} {}", step + 2, step + 3).unwrap());
    assert_eq!(mesh(text).indices.len(), count * 3);
}

#[test]
fn colours_come_as_fractions_or_bytes() {
    for color in ["1 0.2 0", "255 51 0"] {
        let shape = mesh(format!("v 0 0 0 {color}\nv 1 0 0\nv 0 1 0\nf 1 2 3"));
        assert_eq!((shape.vertices[0].color, shape.vertices[1].color), ([1.0, 0.2, 0.0, 1.0], [1.0; 4]));
    }
}

#[test]
fn the_diffuse_map_is_found_as_windows_finds_it() {
    let model = format!("mtllib My Model.MTL\n{SQUARE}");
    let library = b"newmtl a\r\n  MAP_KD -s 1 1 1 -clamp on C:\\art\\Old Wood.PNG\r\n";
    let files = [("a.obj", model.as_bytes()), ("my model.mtl", library), ("old wood.png", &picture(ImageFormat::Png))];
    assert_eq!(first_map(&load_files(&files).unwrap().0, MapKind::Color).unwrap().width, 5);
    let (mesh, warnings) = load_files(&files[..2]).unwrap();
    assert!(
        first_map(&mesh, MapKind::Color).is_none()
            && warnings[0].message.contains("cannot find `C:\\art\\Old Wood.PNG`")
    );
}

#[test]
fn each_material_makes_a_part() {
    let model = format!("mtllib a.mtl\nusemtl red\n{SQUARE}usemtl wood\nf 1/1 2/2 3/3\nusemtl red\nf 1 3 4\n");
    let library = b"newmtl wood\nKd 0 0 0\nmap_Kd -s 2 2 a.png\nbump a.png\nnewmtl red\nKd 1 0 0\nNs 50\n";
    let files = [("a.obj", model.as_bytes()), ("a.mtl", library), ("a.png", &picture(ImageFormat::Png))];
    let (mesh, warnings) = load_files(&files).unwrap();
    assert_sound(&mesh);
    let [red, wood] = [0, 1].map(|part| mesh.parts[part].material.clone().unwrap());
    assert_eq!((warnings.len(), mesh.parts[1].indices.clone()), (0, 9..12));
    assert_eq!((red.tint, red.specular_power, wood.tint), (Some(Vec3::X), Some(50.0), Some(Vec3::ONE)));
    assert_eq!(wood.maps.iter().map(|map| map.kind).collect::<Vec<_>>(), [MapKind::Color, MapKind::Normal]);
    assert!(mesh.vertices.iter().any(|vertex| vertex.uv[..2] == [2.0, -1.0]));
}

#[test]
fn what_is_left_out_is_named_at_its_line() {
    let (_, warnings) = load_files(&[("a.obj", format!("mtllib gone.mtl\n{SQUARE}l 1 2\n").as_bytes())]).unwrap();
    assert_eq!(warnings.iter().map(|warning| warning.location.as_ref().unwrap().line).collect::<Vec<_>>(), [12, 1]);
}

#[test]
fn short_faces_warn_once() {
    let (_, warnings) = load_files(&[("a.obj", format!("{SQUARE}f 1 2\nf 1\n").as_bytes())]).unwrap();
    assert_eq!(warnings.iter().map(|warning| warning.location.as_ref().unwrap().line).collect::<Vec<_>>(), [11]);
}

#[test]
fn bad_files_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("\nv 1,5 2 3".to_owned(), 2, "`1,5` has a decimal comma"),
        ("v 1 \\\n two 3".to_owned(), 2, "`two` is not a number"),
        ("v 1 2".to_owned(), 1, "needs 3 numbers, and this line has 2"),
        ("v 1 nan 3".to_owned(), 1, "`nan` is not a finite number"),
        (format!("{SQUARE}f 1 2 5"), 11, "there is no position 5"),
        (format!("{SQUARE}f 0 1 2"), 11, "there is no position 0"),
        (format!("{SQUARE}f 1 2/-9 3"), 11, "there is no UV -9"),
        (format!("{SQUARE}f 1 2//x 3"), 11, "`x` is not a normal index"),
        (format!("f{}", " 1".repeat(70_000)), 1, "limit of 65536"),
        (String::new(), 0, "no faces"),
        ("v 1 1 1\nf 1 1 1".to_owned(), 0, "no triangle with an area"),
        ("d\u{86}\x05\0\0\x01.text and more".to_owned(), 0, "a binary file"),
    ] {
        let error = load_files(&[("a.obj", text.as_bytes())]).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
        assert_eq!(error.location.unwrap().line, line, "{cause}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn mangled_files_load_soundly_or_are_refused(
        bytes in mangled(vec![SQUARE.into(), CUBE.into()], prop::sample::select(&b"01234789 -e./\\#\nfv\0\xff"[..]))
    ) {
        match load_files(&[("a.obj", &bytes)]) {
            Ok((mesh, _)) => assert_sound(&mesh),
            Err(error) => prop_assert!(error.to_string().contains("a.obj")),
        }
    }
}
