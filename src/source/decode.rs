//! Turns bytes, as any editor saves them, into text with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
///
/// Anything else is read as Windows-1252. That keeps the ASCII of every legacy code page, and so
/// all of the code; only comments can come out garbled.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => decode_utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes) {
            Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned(),
            None => decode_unmarked(bytes),
        },
    };
    // Old DOS editors end a file with Ctrl+Z, and some tools pad it with NULs.
    let text = text.trim_end_matches(['\0', '\x1a']).trim_start_matches('\u{feff}');
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

fn decode_utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks::<4>();
    units.iter().map(|unit| char::from_u32(read(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn decode_unmarked(bytes: &[u8]) -> String {
    // ASCII in UTF-16 has a zero in every other byte.
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let mostly_zero = |side: usize| pairs.iter().filter(|p| p[side] == 0 && p[1 - side] != 0).count() * 2 > pairs.len();
    let encoding = if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        return WINDOWS_1252.decode_without_bom_handling(&without_false_backslashes(bytes)).0.into_owned();
    };
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// In Shift-JIS, Big5 and GBK a character can end in the byte of `\`. At the end of a comment it
/// would splice the next line of code into that comment.
fn without_false_backslashes(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for i in 1..bytes.len().saturating_sub(1) {
        if bytes[i] == b'\\' && bytes[i - 1] >= 0x81 && matches!(bytes[i + 1], b'\r' | b'\n') {
            bytes[i] = b'?';
        }
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let saved = "// größe\r\nfloat x;\r\n";
        let marked = format!("\u{feff}{saved}");
        for text in [saved, &marked] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes), "// größe\nfloat x;\n");
            }
        }
        let wide: Vec<u8> = marked.chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
        assert_eq!(decode(&wide), "// größe\nfloat x;\n");
    }

    #[test]
    fn legacy_code_pages_keep_the_code() {
        assert_eq!(decode(b"// caf\xe9\rfloat x;\x1a"), "// café\nfloat x;");
        assert!(!decode(b"// \x95\x5c\r\nfloat x;").contains('\\'));
    }
}
