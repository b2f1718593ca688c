//! Gives a target or buffer of its own to each variable that no binding fills and that no image or list can.

use super::Frame;
use crate::frame::{Binding, Element, Format, Life, Port, PortKind, Resource, Shape, Size, Target};
use crate::hlsl::Dimension;
use crate::source::Diagnostic;

/// The elements of a buffer, and the side of a volume.
const COUNT: u32 = 4096;
const SIDE: u32 = 32;

/// Each is named after its variable, so that what a shader writes there can be viewed.
pub fn add(frame: &mut Frame, warnings: &mut Vec<Diagnostic>) {
    for index in 0..frame.passes.len() {
        for port in Port::all(&frame.passes[index].program).collect::<Vec<_>>() {
            if frame.passes[index].binding_of(&port).is_some() {
                continue;
            }
            let variable = port.label();
            let name = if frame.find(&variable).is_some() { format!("{variable}.{index}") } else { variable.clone() };
            let resource = match port.kind {
                PortKind::Texture { dimension: dimension @ (Dimension::D2 | Dimension::D3), scalar, .. }
                    if port.is_writable =>
                {
                    let flat = Target::new(Format::holding(scalar, port.channels), Size::Scale(1.0));
                    let volume = Target { size: Size::Pixels([SIDE; 2]), shape: Shape::Volume(SIDE), ..flat };
                    Resource::target(name, if dimension == Dimension::D3 { volume } else { flat }, Life::Frame)
                }
                PortKind::Buffer(Element::Texel(_)) | PortKind::Counter => Resource::buffer(name, COUNT, Life::Frame),
                _ => continue,
            };
            if !port.is_writable {
                let warning = Diagnostic::warning(format!("nothing fills `{variable}`, so it holds zeros"));
                warnings.push(warning.help("a compute pass in `lab.toml` can write a buffer for it"));
            }
            let id = frame.add(resource);
            frame.passes[index].bindings.push(Binding::new(variable, id));
        }
    }
}
