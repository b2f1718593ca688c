//! A glTF file's JSON, and the buffers and images that it refers to.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use gltf::json::validation::USize64;
use gltf::json::{Index, Root, buffer};
use serde_json::Value;

use super::super::model::{ImageRef, find_beside, shortened};
use super::super::{MAX_BINARY_MESH_BYTES, MAX_GLTF_VALUES, MAX_TEXT_MESH_BYTES};
use crate::source::{Diagnostic, Location, Reader, decode};

/// The starts of the required extensions that are read, or that leave the geometry as it is.
const HARMLESS_EXTENSIONS: [&str; 5] =
    ["KHR_mesh_quantization", "KHR_materials_", "KHR_texture_", "EXT_texture_", "KHR_lights_"];

pub struct Document {
    pub root: Root,
    /// As written, since `root` drops their extensions.
    pub materials: Vec<Value>,
    buffers: Vec<Vec<u8>>,
}

impl Document {
    pub fn read(path: &Path, limit: u64, reader: &mut Reader) -> Result<Self, Diagnostic> {
        let fault = |message: String| Diagnostic::error(message).in_file(path);
        let ((root, materials), mut embedded) = {
            let bytes = reader.bytes(path, limit)?;
            let (json, embedded) = split_container(&bytes).map_err(fault)?;
            (parse(json, path)?, embedded.map(<[u8]>::to_vec))
        };
        let is_harmless = |name: &&String| HARMLESS_EXTENSIONS.iter().any(|start| name.starts_with(start));
        if let Some(name) = root.extensions_required.iter().find(|name| !is_harmless(name)) {
            let error = fault(format!("the model needs the extension {}, which is not supported", shortened(name)));
            return Err(error.help("export it again without compression or other extensions"));
        }
        let (mut buffers, mut total) = (Vec::new(), 0);
        for (number, buffer) in root.buffers.iter().enumerate() {
            let bytes = match &buffer.uri {
                Some(uri) => read_uri(uri, path.parent().unwrap_or(path), reader),
                None => embedded.take().ok_or_else(|| "it has no `uri`, and the file has no binary chunk".to_owned()),
            };
            let bytes = bytes.map_err(|cause| fault(format!("buffer {number}: {cause}")))?;
            total += bytes.len() as u64;
            if total > MAX_BINARY_MESH_BYTES {
                let limit = MAX_BINARY_MESH_BYTES >> 20;
                return Err(fault(format!("the model's buffers are larger than the limit of {limit} MiB")));
            }
            buffers.push(bytes);
        }
        Ok(Self { root, materials, buffers })
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: Index<buffer::View>) -> Result<(&[u8], Option<usize>), String> {
        let view = lookup(&self.root.buffer_views, index, "buffer view")?;
        let buffer =
            self.buffers.get(view.buffer.value()).ok_or_else(|| format!("there is no buffer {}", view.buffer))?;
        let rest = buffer.get(size(view.byte_offset.unwrap_or_default())..);
        let bytes = rest.and_then(|rest| rest.get(..size(view.byte_length))).ok_or_else(|| {
            format!(
                "buffer view {index} reaches past the end of buffer {}, which has {} bytes",
                view.buffer,
                buffer.len()
            )
        })?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0)))
    }

    /// Where an image lies. One that lies in this file, or nowhere, is added to `embedded`.
    pub fn image(&self, index: Option<usize>, path: &Path, embedded: &mut Vec<Result<Vec<u8>, String>>) -> ImageRef {
        let image = index.and_then(|index| self.root.images.get(index));
        embedded.push(match image.map(|image| (&image.uri, image.buffer_view)) {
            Some((Some(uri), _)) => match embedded_data(uri) {
                Some(bytes) => bytes,
                None => return ImageRef::File(file_name(uri), path.parent().unwrap_or(path).to_owned()),
            },
            Some((None, Some(view))) => {
                // Any number of images may name the same large view.
                let held: usize = embedded.iter().flatten().map(Vec::len).sum();
                let view = self.view(view).map(|(bytes, _)| bytes.to_vec());
                if held as u64 > MAX_BINARY_MESH_BYTES {
                    Err("the images overlap in the file".to_owned())
                } else {
                    view
                }
            }
            _ => Err("it has no PNG or JPEG image".to_owned()),
        });
        ImageRef::Embedded(embedded.len() - 1)
    }
}

pub fn lookup<'a, T>(list: &'a [T], index: Index<T>, kind: &str) -> Result<&'a T, String> {
    list.get(index.value()).ok_or_else(|| format!("there is no {kind} {index}: the file has {}", list.len()))
}

pub fn size(value: USize64) -> usize {
    usize::try_from(value.0).unwrap_or(usize::MAX)
}

/// The JSON and the binary chunk of a `.glb` file. Any other file is all JSON.
fn split_container(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), String> {
    /// A chunk's content, and what follows it.
    fn chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        bytes.get(8..)?.split_at_checked(u32::from_le_bytes(*bytes.first_chunk()?) as usize)
    }
    let Some(header) = bytes.strip_prefix(b"glTF") else { return Ok((bytes, None)) };
    let cut_short = || "the file is cut short".to_owned();
    match u32::from_le_bytes(*header.first_chunk().ok_or_else(cut_short)?) {
        2 => {}
        version => return Err(format!("this is glTF version {version}, and only version 2 is supported")),
    }
    let (json, rest) = bytes.get(12..).and_then(chunk).ok_or_else(cut_short)?;
    let has_binary = rest.get(4..8) == Some(b"BIN\0");
    Ok((json, if has_binary { Some(chunk(rest).ok_or_else(cut_short)?.0) } else { None }))
}

fn parse(json: &[u8], path: &Path) -> Result<(Root, Vec<Value>), Diagnostic> {
    #[derive(serde::Deserialize)]
    struct Materials {
        #[serde(default)]
        materials: Vec<Value>,
    }
    let fault = |message: String| Err(Diagnostic::error(message).in_file(path));
    if json.len() as u64 > MAX_TEXT_MESH_BYTES {
        return fault(format!("the model's JSON is larger than the limit of {} MiB", MAX_TEXT_MESH_BYTES >> 20));
    }
    let text = decode(json);
    // Three bytes of JSON can stand for a struct of hundreds.
    if ['{', '[', ','].into_iter().map(|mark| text.matches(mark).count()).sum::<usize>() > MAX_GLTF_VALUES {
        return fault(format!("the model's JSON has more values than the limit of {MAX_GLTF_VALUES}"));
    }
    let read = || Ok((serde_json::from_str(&text)?, serde_json::from_str::<Materials>(&text)?.materials));
    read().map_err(|cause: serde_json::Error| {
        let message = format!("this is not valid glTF 2.0: {}", shortened(&cause.to_string()));
        let line = text.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
        let at = cause.column().saturating_sub(1).min(line.len());
        let place = crate::source::SourceFile::new(path, line.to_owned()).locate(at..at + 1);
        Diagnostic::error(message).at(Location { line: cause.line() as u32, ..place })
    })
}

fn read_uri(uri: &str, folder: &Path, reader: &mut Reader) -> Result<Vec<u8>, String> {
    embedded_data(uri).unwrap_or_else(|| {
        if uri.contains("://") {
            return Err(format!("`{}` is an address, and only files beside the model are read", shortened(uri)));
        }
        let name = file_name(uri);
        let path = find_beside(folder, &name, reader).ok_or_else(|| format!("cannot find `{}`", shortened(&name)))?;
        reader.bytes(&path, MAX_BINARY_MESH_BYTES).map_err(|cause| cause.message)
    })
}

/// The content of a `data:` URI; nothing for any other.
fn embedded_data(uri: &str) -> Option<Result<Vec<u8>, String>> {
    Some(match uri.strip_prefix("data:")?.split_once(";base64,") {
        Some((_, data)) => (BASE64_STANDARD_NO_PAD.decode(data.trim_end_matches('=')))
            .map_err(|cause| format!("its base64 data is damaged: {cause}")),
        None => Err("its `data:` URI is not in base64".to_owned()),
    })
}

/// Undoes percent-encoding. A `%` that starts no escape stays, as exporters forget to encode it.
fn file_name(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
