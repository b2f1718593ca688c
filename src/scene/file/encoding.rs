//! Gives a saved file the encoding and line ends that it had.

use encoding_rs::WINDOWS_1252;

use crate::source::decode;

/// Encodes `text` in the manner of `model`, or as UTF-8 where that would not read back the same.
pub fn encode_like(text: &str, model: &[u8]) -> Vec<u8> {
    let count = |wanted: u8| model.iter().filter(|byte| **byte == wanted).count();
    let line_end = match (count(b'\r'), count(b'\n')) {
        (1.., 0) => "\r",
        (returns, feeds) if returns * 2 > feeds => "\r\n",
        _ => "\n",
    };
    let lines = text.replace('\n', line_end);
    let marked = format!("\u{feff}{lines}");
    let bytes = match model {
        [0xEF, 0xBB, 0xBF, ..] => marked.into_bytes(),
        [0xFF, 0xFE, ..] => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        // This restores the bytes of comments in any legacy code page.
        _ if std::str::from_utf8(model).is_err() => WINDOWS_1252.encode(&lines).0.into_owned(),
        _ => return lines.into_bytes(),
    };
    if decode(&bytes) == text { bytes } else { lines.into_bytes() }
}
