use ddsfile::DxgiFormat::{self, *};
use proptest::prelude::*;

use super::super::tests::{assert_whole, mangled, seeded};
use super::*;

// The numbers of some words of the header.
const HEIGHT: usize = 3;
const WIDTH: usize = 4;
const DEPTH: usize = 6;
const LEVELS: usize = 7;
const CAPS: usize = 28;
const DX10_FLAGS: usize = 34;
const ARRAY_SIZE: usize = 35;

/// A 1 by 1 file. `format` holds the flags, the four-character code, the bits and the masks.
fn legacy(format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let mut words = [0; 32];
    words[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 1, 1]);
    words[20..27].copy_from_slice(&format);
    [words.map(u32::to_le_bytes).as_flattened(), data].concat()
}

fn coded(code: &[u8; 4], data: &[u8]) -> Vec<u8> {
    legacy([4, u32::from_le_bytes(*code), 0, 0, 0, 0, 0], data)
}

fn dx10(format: DxgiFormat, data: &[u8]) -> Vec<u8> {
    coded(b"DX10", &[[format as u32, 3, 0, 1, 0].map(u32::to_le_bytes).as_flattened(), data].concat())
}

fn with(mut file: Vec<u8>, words: &[(usize, u32)]) -> Vec<u8> {
    for (number, value) in words {
        file.as_chunks_mut().0[*number] = value.to_le_bytes();
    }
    file
}

const RED_BLOCK: [u8; 8] = [0, 0xF8, 0, 0, 0, 0, 0, 0];
const FULL_BLOCK: [u8; 8] = [255, 0, 0, 0, 0, 0, 0, 0];

/// A file of each format, and the value of its texel.
fn samples() -> Vec<(Vec<u8>, [f32; 4])> {
    let floats = [2.5f32, -1.0, f32::NAN, 1e9].map(f32::to_le_bytes);
    // Mode 6 of BC7 and mode 11 of BC6H, with every endpoint at its greatest.
    let white_bc7 = (u128::MAX << 6).to_le_bytes();
    let bright_bc6 = (u128::MAX << 5 | 3).to_le_bytes();
    vec![
        (legacy([0x41, 0, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF << 24], &[0, 51, 255, 102]), [1.0, 0.2, 0.0, 0.4]),
        (legacy([0x40, 0, 24, 0xFF_0000, 0xFF00, 0xFF, 0], &[255, 0, 0]), [0.0, 0.0, 1.0, 1.0]),
        (legacy([0x40, 0, 16, 0xF800, 0x7E0, 0x1F, 0], &[0xE0, 0x07]), [0.0, 1.0, 0.0, 1.0]),
        (legacy([0x2_0001, 0, 16, 0xFF, 0, 0, 0xFF00], &[51, 102]), [0.2, 0.2, 0.2, 0.4]),
        (legacy([0x2, 0, 8, 0, 0, 0, 0xFF], &[51]), [0.0, 0.0, 0.0, 0.2]),
        (legacy([0x8_0000, 0, 16, 0xFF, 0xFF00, 0, 0], &[0x80, 0x7F]), [-1.0, 1.0, 0.0, 1.0]),
        (coded(&[116, 0, 0, 0], floats.as_flattened()), [2.5, -1.0, 0.0, 1e9]),
        (coded(b"DXT1", &RED_BLOCK), [1.0, 0.0, 0.0, 1.0]),
        (coded(b"DXT3", &[[0x33; 8], RED_BLOCK].concat()), [1.0, 0.0, 0.0, 0.2]),
        (coded(b"DXT5", &[[102, 0, 0, 0, 0, 0, 0, 0], RED_BLOCK].concat()), [1.0, 0.0, 0.0, 0.4]),
        (coded(b"ATI1", &FULL_BLOCK), [1.0, 0.0, 0.0, 1.0]),
        (coded(b"ATI2", &[[0; 8], FULL_BLOCK].concat()), [0.0, 1.0, 0.0, 1.0]),
        (dx10(BC4_SNorm, &[0x81, 0x81, 0, 0, 0, 0, 0, 0]), [-1.0, 0.0, 0.0, 1.0]),
        (dx10(BC6H_UF16, &bright_bc6), [65504.0, 65504.0, 65504.0, 1.0]),
        (dx10(BC7_UNorm, &white_bc7), [1.0; 4]),
        (dx10(R16G16_Float, &[0, 0x40, 0, 0xBC]), [2.0, -1.0, 0.0, 1.0]),
        (dx10(R16G16B16A16_UNorm, &[0, 0, 254, 255, 0, 0, 255, 255]), [0.0, 65534.0 / 65535.0, 0.0, 1.0]),
        (dx10(R11G11B10_Float, &(15u32 << 6 | 16 << 17 | 17 << 27).to_le_bytes()), [1.0, 2.0, 4.0, 1.0]),
        (dx10(R9G9B9E5_SharedExp, &(256u32 | 128 << 9 | 16 << 27).to_le_bytes()), [1.0, 0.5, 0.0, 1.0]),
    ]
}

#[test]
fn every_format_reads_as_in_direct3d() {
    for (number, (file, expected)) in samples().into_iter().enumerate() {
        let image = decode(&file).unwrap();
        let texel = image.texel(0, 0, 0, 0).to_array();
        assert_eq!(texel, expected, "sample {number}");
        assert!(!image.srgb);
    }
    assert!(decode(&dx10(BC1_UNorm_sRGB, &RED_BLOCK)).unwrap().srgb);
}

#[test]
fn blocks_hang_over_odd_edges() {
    let file = coded(b"DXT1", &[RED_BLOCK, [0; 8], [0; 8], RED_BLOCK].concat());
    let image = decode(&with(file, &[(WIDTH, 5), (HEIGHT, 5)])).unwrap();
    assert_whole(&image);
    let reds: Vec<u8> = image.mips[0].iter().step_by(4).copied().collect();
    assert_eq!(reds[15..], [255, 255, 255, 255, 0, 0, 0, 0, 0, 255]);
}

#[test]
fn cubes_and_arrays_keep_their_own_mips_in_layer_order() {
    let data: Vec<u8> = (0..6).flat_map(|face| [face, face, face, face, 100 + face]).collect();
    let size = [(WIDTH, 2), (HEIGHT, 2), (LEVELS, 2)];
    for (file, is_cube) in [
        (with(legacy([0x40, 0, 8, 0xFF, 0, 0, 0], &data), &[(CAPS, 0xFE00)]), true),
        (with(dx10(R8_UNorm, &data), &[(DX10_FLAGS, 4)]), true),
        (with(dx10(R8_UNorm, &data), &[(ARRAY_SIZE, 6)]), false),
    ] {
        assert_eq!(super::is_cube(&file), is_cube);
        let image = decode(&with(file, &size)).unwrap();
        assert_whole(&image);
        assert_eq!((image.layers, image.is_cube, image.mips[0][5 * 16]), (6, is_cube, 5));
        assert_eq!(image.mips[1].iter().step_by(4).copied().collect::<Vec<_>>(), [100, 101, 102, 103, 104, 105]);
    }
}

#[test]
fn missing_float_mips_are_made() {
    let image = decode(&with(dx10(R16_Float, &[0, 0x44, 0, 0]), &[(WIDTH, 2)])).unwrap();
    assert_eq!(image.mips[1], [0, 0x40, 0, 0, 0, 0, 0, 0x3C]);
}

#[test]
fn bad_files_name_their_cause() {
    let changed = |words: &[(usize, u32)]| with(coded(b"DXT1", &RED_BLOCK), words);
    for (file, cause) in [
        (b"DDS |".to_vec(), "cut short inside its header"),
        (changed(&[(WIDTH, 8192), (HEIGHT, 8192)]), "take 33554432 bytes, and it has 8"),
        (changed(&[(WIDTH, u32::MAX)]), "16384 on a side"),
        (changed(&[(WIDTH, 0)]), "no texels"),
        (changed(&[(LEVELS, 40)]), "cannot have 40 mip levels"),
        (changed(&[(CAPS, 0x600)]), "lacks some of its six faces"),
        (changed(&[(CAPS, 0xFE00), (WIDTH, 2)]), "must be square"),
        (changed(&[(CAPS, 0x20_0000), (DEPTH, 4)]), "volume"),
        (with(dx10(R8_UNorm, &[0]), &[(ARRAY_SIZE, u32::MAX)]), "the limit is 2048"),
        (dx10(R32_UInt, &[0; 4]), "DXGI_FORMAT_R32_UINT"),
        (coded(b"UYVY", &[0; 4]), "`UYVY`"),
        (legacy([0x20, 0, 8, 0, 0, 0, 0], &[0]), "palette"),
        (legacy([0x40, 0, 7, 1, 0, 0, 0], &[0]), "7 bits"),
        (legacy([0x40, 0, 8, 0, 0, 0, 0], &[0]), "all zero"),
    ] {
        let error = decode(&file).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn mangled_files_load_whole_or_are_refused(
        file in mangled(samples().into_iter().map(|(file, _)| file).collect(), any::<u8>())
    ) {
        match decode(&file) {
            Ok(image) => assert_whole(&image),
            Err(message) => prop_assert!(!message.is_empty()),
        }
    }

    #[test]
    fn any_bytes_are_a_valid_block(block in any::<[u8; 16]>()) {
        for format in [BC1_UNorm, BC2_UNorm, BC3_UNorm, BC5_UNorm, BC5_SNorm, BC6H_UF16, BC6H_SF16, BC7_UNorm] {
            assert_whole(&decode(&dx10(format, &block)).unwrap());
        }
    }
}
