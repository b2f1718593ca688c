//! A model with its material and texture, loaded and reloaded.

use hlsl_lab::assets::mesh;
use hlsl_lab::source::Reader;
use image::{Rgb, RgbImage};

use crate::watched::Watched;

#[test]
fn a_model_reloads_as_its_material_and_texture_arrive_and_change() {
    let lab = Watched::by_events_alone();
    let paint = |red| RgbImage::from_pixel(1, 1, Rgb([red, 0, 0])).save(lab.path("Wood.bmp")).unwrap();
    let steps: [(Option<u8>, &dyn Fn()); 3] =
        [(None, &|| lab.write("A.mtl", "map_Kd wood.bmp")), (None, &|| paint(1)), (Some(1), &|| paint(2))];
    let load = |expected_red: Option<u8>| {
        let mut reader = Reader::default();
        let (mesh, _) = mesh::load(&lab.path("a.obj"), &mut reader).unwrap();
        let map = mesh.parts[0].material.as_ref().and_then(|material| material.maps.first());
        assert_eq!(map.map(|map| map.image.mips[0][0]), expected_red);
        reader.dependencies
    };
    lab.write("a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    for (red, save) in steps {
        let dependencies = load(red);
        lab.watcher.watch(&dependencies.paths().map(ToOwned::to_owned).collect());
        lab.settle();
        assert_eq!(dependencies.changed(), None);
        save();
        lab.expect_call();
        assert!(dependencies.changed().is_some());
    }
    load(Some(2));
}
