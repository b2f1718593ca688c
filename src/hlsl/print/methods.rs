//! The methods of textures and buffers, on a resource that has been chosen.

use super::code::{Code, Form, Writer, joined};
use super::resources::declared_texel;
use super::types::LETTERS;
use crate::hlsl::{Dimension, Method, Object, ObjectKind, Scalar, Type};

/// The texel offsets that every Vulkan device takes as constants.
pub const CONSTANT_OFFSETS: std::ops::RangeInclusive<f64> = -8.0..=7.0;

/// The texels that a gather returns, in its order, from the top left one.
const FOOTPRINT: [&str; 4] = ["0, 1", "1, 1", "1, 0", "0, 0"];

/// A call of a method.
pub struct Lookup<'a> {
    pub method: Method,
    pub object: &'a Object,
    pub resource: String,
    /// The sampler, or the buffer's counter, if the method takes one.
    pub companion: String,
    /// Without the resource and the sampler. Those that are written are `uint` variables.
    pub arguments: &'a [Code],
    pub has_constant_offsets: bool,
    /// Only a pixel has neighbours from which to work out a mip.
    pub has_derivatives: bool,
}

/// `resource[position]`, as shaderc types it.
pub fn indexed(object: &Object, resource: &str, position: &Code) -> Code {
    let ty = match object.kind {
        ObjectKind::StructuredBuffer => object.texel(),
        ObjectKind::ByteBuffer => Type::UINT,
        _ => declared_texel(object),
    };
    if object.kind != ObjectKind::StructuredBuffer || position.form == Form::Computed {
        Code::computed(format!("{resource}[{position}]"), &ty)
    } else {
        Code::variable(format!("{resource}[{position}]"), &ty)
    }
}

/// A texel as wide as the resource is declared. The channels that it lacks are 0.
pub fn widened(out: &mut Writer, texel: &Code, ty: &Type) -> Code {
    if texel.ty.components() >= ty.components() {
        return out.convert(texel, ty);
    }
    let mut components = out.components(texel);
    components.resize(ty.components() as usize, Code::number(Scalar::Int, 0.0));
    out.assemble(ty, &components)
}

/// The result has the type that shaderc gives it.
pub fn call(out: &mut Writer, lookup: &Lookup) -> Code {
    let Lookup { method, object, resource, companion, arguments, .. } = lookup;
    let count = |out: &mut Writer, step: &str| {
        let before = out.variable(&Type::UINT);
        out.line(format!("InterlockedAdd({companion}, {step}, {before});"));
        if step == "1u" { before } else { Code::computed(format!("({before} - 1u)"), &Type::UINT) }
    };
    let word =
        |address: &Code, index: u32| Code::variable(format!("{resource}[{address} / 4u + {index}u]"), &Type::UINT);
    match *method {
        Method::GetDimensions => dimensions(out, lookup),
        Method::GetSamplePosition => out.convert(&Code::number(Scalar::Float, 0.0), &Type::Vector(Scalar::Float, 2)),
        Method::Load if object.dimension().is_none() || object.is_writable() => {
            indexed(object, resource, &arguments[0])
        }
        Method::Load => {
            let mut place = arguments[0].clone();
            if let Some(offset) = arguments.get(1 + usize::from(object.is_multisampled())) {
                place.text = format!("({place} + {})", widened(out, offset, &place.ty));
            }
            match object.is_multisampled() {
                true => indexed(object, resource, &place),
                false => Code::computed(format!("{resource}.Load({place})"), &declared_texel(object)),
            }
        }
        Method::LoadWords(length) => out.assemble(
            &Type::vector(Scalar::Uint, length),
            &Vec::from_iter((0..length).map(|index| word(&arguments[0], index))),
        ),
        Method::StoreWords(length) => {
            (0..length)
                .for_each(|index| out.assign(&word(&arguments[0], index), &arguments[1].component(index as usize)));
            Code::VOID
        }
        Method::IncrementCounter => count(out, "1u"),
        Method::DecrementCounter => count(out, "0xffffffffu"),
        Method::Consume => indexed(object, resource, &count(out, "0xffffffffu")),
        Method::Append => {
            let end = count(out, "1u");
            out.assign(&indexed(object, resource, &end), &arguments[0]);
            Code::VOID
        }
        Method::CalculateLod | Method::CalculateLodUnclamped if !lookup.has_derivatives => {
            Code::number(Scalar::Float, 0.0)
        }
        Method::Gather(_) | Method::GatherCmp => gather(out, lookup),
        _ => sample(out, lookup),
    }
}

fn dimensions(out: &mut Writer, Lookup { object, resource, arguments, .. }: &Lookup) -> Code {
    if let (true, [sizes @ .., samples]) = (object.is_multisampled(), *arguments) {
        out.line(format!("{resource}.GetDimensions({}); {samples} = 1u;", joined(sizes, ", ")));
        return Code::VOID;
    }
    if !matches!(object.kind, ObjectKind::StructuredBuffer | ObjectKind::ByteBuffer) {
        out.line(format!("{resource}.GetDimensions({});", joined(*arguments, ", ")));
        return Code::VOID;
    }
    let unused = out.variable(&Type::UINT);
    out.line(format!("{resource}.GetDimensions({}, {unused});", arguments[0]));
    let stride: u32 = object.texel().leaves().iter().filter_map(Type::scalar).map(Scalar::size).sum();
    out.line(match arguments.get(1) {
        Some(result) => format!("{result} = {stride}u;"),
        None => format!("{0} = {0} * 4u;", arguments[0]),
    });
    Code::VOID
}

/// The size in texels of one mip, without the layers.
fn size(out: &mut Writer, lookup: &Lookup, mip: &str) -> Code {
    let axes = lookup.object.dimension().map_or(2, Dimension::coordinates);
    let sizes: Vec<Code> =
        (0..axes + 1 + u32::from(lookup.object.is_layered())).map(|_| out.variable(&Type::UINT)).collect();
    out.line(format!("{}.GetDimensions({mip}, {});", lookup.resource, joined(&sizes, ", ")));
    out.assemble(&Type::vector(Scalar::Float, axes), &sizes[..axes as usize])
}

/// The coordinates and the rest of the arguments. An offset that is no constant moves the coordinates.
fn placed(out: &mut Writer, lookup: &Lookup, given: &[Code], offset: Option<&Code>) -> Vec<Code> {
    let mut given = given.to_vec();
    match offset {
        Some(offset) if !lookup.has_constant_offsets => {
            let mip = if lookup.method == Method::SampleLevel {
                format!("(uint)max({}, 0.0)", given[1])
            } else {
                "0u".to_owned()
            };
            let size = size(out, lookup, &mip);
            let shift = Code::computed(format!("({} / {size})", out.convert(offset, &size.ty)), &size.ty);
            given[0].text = format!("({} + {})", given[0], widened(out, &shift, &given[0].ty));
        }
        _ => given.extend(offset.cloned()),
    }
    given
}

fn sample(out: &mut Writer, lookup: &Lookup) -> Code {
    let plain = lookup.method.sampling_arguments().unwrap_or(2) - 1;
    let mut given = placed(out, lookup, &lookup.arguments[..plain], lookup.arguments.get(plain));
    let method = match lookup.method {
        method if lookup.has_derivatives => method,
        Method::SampleCmp => Method::SampleCmpLevelZero,
        Method::SampleBias => Method::SampleLevel,
        Method::Sample => {
            given.insert(1, Code::number(Scalar::Float, 0.0));
            Method::SampleLevel
        }
        method => method,
    };
    let is_single = method.compares() || matches!(method, Method::CalculateLod | Method::CalculateLodUnclamped);
    let text = format!("{}.{}({}, {})", lookup.resource, method.name(), lookup.companion, joined(given, ", "));
    Code::computed(text, &if is_single { Type::FLOAT } else { declared_texel(lookup.object) })
}

fn gather(out: &mut Writer, lookup: &Lookup) -> Code {
    let Lookup { method, object, resource, companion, arguments, .. } = lookup;
    let (ty, offsets) = (declared_texel(object), &arguments[if method.compares() { 2 } else { 1 }..]);
    let whole = |out: &mut Writer, offset: Option<&Code>| {
        let given = placed(out, lookup, &arguments[..1], offset);
        Code::computed(format!("{resource}.{}({companion}, {})", method.name(), joined(given, ", ")), &ty)
    };
    let components: Vec<Code> = match (method, offsets) {
        (Method::Gather(_), [] | [_]) => return whole(out, offsets.first()),
        (Method::Gather(_), _) => {
            let one = |(offset, letter)| {
                Code::computed(
                    format!("{}.{letter}", whole(out, Some(offset))),
                    &ty.element().unwrap_or((Type::FLOAT, 4)).0,
                )
            };
            offsets.iter().zip(LETTERS).map(one).collect()
        }
        // shaderc has no `GatherCmp`. In the middle of a texel, any filter gives that texel's own result.
        _ if object.dimension() == Some(Dimension::D2) => {
            let (place, size) = (&arguments[0], size(out, lookup, "0u"));
            let size = out.copy(&size);
            let compare = |(index, corner): (usize, &str)| {
                let offset = offsets
                    .get(index)
                    .or(offsets.first())
                    .map(|offset| format!(" + (float2){offset}"))
                    .unwrap_or_default();
                let middle = format!("(floor({place}.xy * {size} - 0.5) + float2({corner}) + 0.5{offset}) / {size}");
                let middle = if object.is_layered() { format!("float3({middle}, {place}.z)") } else { middle };
                Code::computed(
                    format!("{resource}.SampleCmpLevelZero({companion}, {middle}, {})", arguments[1]),
                    &Type::FLOAT,
                )
            };
            FOOTPRINT.into_iter().enumerate().map(compare).collect()
        }
        _ => vec![
            out.copy(&Code::computed(
                format!("{resource}.SampleCmpLevelZero({companion}, {})", joined(*arguments, ", ")),
                &Type::FLOAT
            ));
            4
        ],
    };
    out.assemble(&ty, &components)
}
