use ::image::{Rgb, RgbImage};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// The chain is complete, and each level has the size that an upload expects.
pub fn assert_whole(image: &Image) {
    assert_eq!(image.level_size(image.mips.len() - 1), (1, 1));
    assert_eq!(image.mips.len(), image.full_level_count());
    for (level, bytes) in image.mips.iter().enumerate() {
        let (width, height) = image.level_size(level);
        assert_eq!(bytes.len(), (width * height * image.layers) as usize * image.texels.size());
    }
}

/// A 5 by 3 picture that grows redder to the right and greener downwards.
pub fn picture(format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    RgbImage::from_fn(5, 3, |x, y| Rgb([100 + x as u8 * 10, 100 + y as u8 * 10, 50]))
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// One of the files, with a few bytes drawn from `values` written over it, and at times cut short.
pub fn mangled(files: Vec<Vec<u8>>, values: impl Strategy<Value = u8>) -> impl Strategy<Value = Vec<u8>> {
    use prop::sample::Index;
    let edits = prop::collection::vec((any::<Index>(), values), 1..4);
    (prop::sample::select(files), edits, prop::option::weighted(0.1, any::<Index>())).prop_map(
        |(mut file, edits, cut)| {
            for (place, value) in edits {
                *place.get_mut(&mut file) = value;
            }
            file.truncate(cut.map_or(file.len(), |place| place.index(file.len())));
            file
        },
    )
}

const FORMATS: [(ImageFormat, &str); 4] = [
    (ImageFormat::Png, "a.PNG"),
    (ImageFormat::Jpeg, "a.jpg"),
    (ImageFormat::Tga, "a.tga"),
    (ImageFormat::Bmp, "a.bmp"),
];

#[test]
fn every_format_loads_top_row_first_and_reloads() {
    let folder = tempfile::tempdir().unwrap();
    for (format, name) in FORMATS {
        let (path, mut reader) = (folder.path().join(name), Reader::default());
        std::fs::write(&path, picture(format)).unwrap();
        let image = load(&path, &mut reader).unwrap();
        assert_whole(&image);
        assert!(is_image_file(&path) && !image.srgb && reader.dependencies.paths().count() == 1);
        let slack = if format == ImageFormat::Jpeg { 8 } else { 0 };
        let top_right = image.mips[0][16..20].iter().zip([140, 100, 50, 255]);
        assert!(top_right.into_iter().all(|(got, wanted)| got.abs_diff(wanted) <= slack), "{name}");
    }
}

#[test]
fn content_outranks_the_name() {
    assert_eq!(decode(&picture(ImageFormat::Png), Path::new("a.jpg")).unwrap().width, 5);
}

#[test]
fn mips_average_every_texel_without_gamma() {
    let image = Image::from_rgba8(3, 1, vec![0, 0, 0, 255, 0, 255, 0, 255, 255, 255, 0, 0]);
    assert_eq!(image.mips[1], [85, 170, 0, 170]);
}

#[test]
fn flat_images_and_cubes_convert() {
    let cube = Image::from_rgba8(2, 1, vec![1, 1, 1, 1, 9, 9, 9, 9]).as_cube();
    assert_whole(&cube);
    assert_eq!((cube.width, cube.height, cube.layers, cube.is_cube), (2, 2, 6, true));
    assert_eq!(cube.mips[0], [1, 1, 1, 1, 9, 9, 9, 9].repeat(12));
    assert_eq!(cube.first_layer(), Image::from_rgba8(2, 2, [1, 1, 1, 1, 9, 9, 9, 9].repeat(2)));
    assert_eq!(cube.as_cube(), cube);
}

#[test]
fn wide_texels_keep_their_precision() {
    let saved = |picture: DynamicImage, format| {
        let mut bytes = Cursor::new(Vec::new());
        picture.write_to(&mut bytes, format).unwrap();
        decode(bytes.get_ref(), Path::new("a")).unwrap().texel(0, 0, 0, 0)
    };
    let deep = ::image::ImageBuffer::from_pixel(2, 2, ::image::Luma([40_001_u16]));
    assert_eq!(saved(deep.into(), ImageFormat::Png).x, 40_001.0 / 65_535.0);
    for bright in [12.5, 131_072.0] {
        assert_eq!(saved(::image::Rgb32FImage::from_pixel(2, 2, Rgb([bright; 3])).into(), ImageFormat::Hdr).x, bright);
    }
}

/// An image whose texels hold the direction that `towards` gives for them, and the cube that it makes.
fn assert_unfolds(width: u32, height: u32, towards: impl Fn(u32, u32) -> glam::Vec3) {
    let texels = (0..width * height).map(|at| towards(at % width, at / width).extend(1.0));
    let unfolded = Image::flat(width, height, Texels::Rgba32Float, Texels::Rgba32Float.pack(texels)).as_cube();
    assert_whole(&unfolded);
    for direction in cube::directions(3) {
        assert!(unfolded.look(0, direction).truncate().abs_diff_eq(direction, 0.05), "{width}x{height}: {direction}");
    }
}

#[test]
fn crosses_strips_and_panoramas_unfold() {
    use std::f32::consts::PI;
    let sheet = |rows: &'static [&str]| {
        assert_unfolds(rows[0].len() as u32 * 16, rows.len() as u32 * 16, |x, y| {
            match rows[y as usize / 16].as_bytes()[x as usize / 16] {
                b'.' => glam::Vec3::ZERO,
                b'v' => cube::direction(5, 15 - x % 16, 15 - y % 16, 16),
                face => cube::direction(u32::from(face - b'0'), x % 16, y % 16, 16),
            }
        });
    };
    sheet(&[".2..", "1405", ".3.."]);
    sheet(&[".2.", "140", ".3.", ".v."]);
    sheet(&["012345"]);
    assert_unfolds(128, 64, |x, y| {
        let (around, down) = ((x as f32 + 0.5 - 64.0) / 64.0 * PI, (y as f32 + 0.5) / 64.0 * PI);
        glam::Vec3::new(around.sin() * down.sin(), down.cos(), around.cos() * down.sin())
    });
}

#[test]
fn six_files_make_a_cube() {
    let folder = tempfile::tempdir().unwrap();
    let path = |face: &str| folder.path().join(format!("Sky_{face}.png"));
    let faces = ["PosX", "NegX", "PosY", "NegY", "PosZ", "NegZ"];
    for (red, face) in (0..).zip(faces) {
        RgbImage::from_pixel(2, 2, Rgb([red, 0, 0])).save(path(face)).unwrap();
    }
    let mut given: Vec<_> = faces.into_iter().rev().chain(["other"]).map(path).collect();
    assert_eq!((cube::take_faces(&mut given), given), (Some(path("*")), vec![path("other")]));
    let loaded = || load(&path("*"), &mut Reader::default());
    assert_whole(&loaded().unwrap());
    assert_eq!(loaded().unwrap().mips[1].iter().step_by(4).copied().collect::<Vec<_>>(), [0, 1, 2, 3, 4, 5]);
    RgbImage::new(2, 1).save(path("NegY")).unwrap();
    assert!(loaded().unwrap_err().message.contains("2x1, not 2x2"));
    std::fs::remove_file(path("NegY")).unwrap();
    assert!(loaded().unwrap_err().message.contains("lacks its face `Sky_negy.png`"));
}

#[test]
fn bad_images_name_their_cause() {
    let sized = |width: u16, height: u16| {
        let mut tga = picture(ImageFormat::Tga);
        tga[12..16].copy_from_slice([width.to_le_bytes(), height.to_le_bytes()].as_flattened());
        tga
    };
    for (name, bytes, cause) in [
        ("a.png", vec![], "is empty"),
        ("a.png", picture(ImageFormat::Png)[..50].to_vec(), "cannot decode this PNG image"),
        ("a.png", b"GIF89a".to_vec(), "GIF images are not supported"),
        ("a.png", b"version https://git-lfs".to_vec(), "Git LFS pointer"),
        ("a.dds", b"hello".to_vec(), "not a PNG, JPEG, TGA, BMP, HDR or DDS image"),
        ("a.tga", sized(20_000, 1), "limit is 16384 on a side"),
        ("a.tga", sized(16_384, 16_384), "limit is 67108864 in all"),
    ] {
        let error = decode(&bytes, Path::new(name)).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains(name), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn mangled_pictures_load_whole_or_are_refused(
        bytes in mangled(FORMATS.map(|(format, _)| picture(format)).to_vec(), prop_oneof![0..4u8, Just(255)])
    ) {
        match decode(&bytes, Path::new("a.tga")) {
            Ok(image) => assert_whole(&image),
            Err(error) => prop_assert!(error.location.is_some()),
        }
    }
}
