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
        ("a.dds", b"hello".to_vec(), "not a PNG, JPEG, TGA, BMP or DDS image"),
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
