//! The methods of textures, buffers and streams, and their overloads.

use super::{Dimension, Object, ObjectKind, Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Sample,
    SampleBias,
    SampleLevel,
    SampleGrad,
    SampleCmp,
    SampleCmpLevelZero,
    /// With the channel, from 0.
    Gather(u8),
    GatherCmp,
    CalculateLod,
    CalculateLodUnclamped,
    Load,
    GetDimensions,
    GetSamplePosition,
    /// A byte buffer's `Load` to `Load4`.
    LoadWords(u32),
    StoreWords(u32),
    Append,
    Consume,
    IncrementCounter,
    DecrementCounter,
    RestartStrip,
}

const NAMES: [(&str, Method); 34] = [
    ("Sample", Method::Sample),
    ("SampleBias", Method::SampleBias),
    ("SampleLevel", Method::SampleLevel),
    ("SampleGrad", Method::SampleGrad),
    ("SampleCmp", Method::SampleCmp),
    ("SampleCmpLevelZero", Method::SampleCmpLevelZero),
    ("Gather", Method::Gather(0)),
    ("GatherRed", Method::Gather(0)),
    ("GatherGreen", Method::Gather(1)),
    ("GatherBlue", Method::Gather(2)),
    ("GatherAlpha", Method::Gather(3)),
    ("GatherCmp", Method::GatherCmp),
    // A depth texture gives its one channel for all four.
    ("GatherCmpRed", Method::GatherCmp),
    ("GatherCmpGreen", Method::GatherCmp),
    ("GatherCmpBlue", Method::GatherCmp),
    ("GatherCmpAlpha", Method::GatherCmp),
    ("CalculateLevelOfDetail", Method::CalculateLod),
    ("CalculateLevelOfDetailUnclamped", Method::CalculateLodUnclamped),
    ("Load", Method::Load),
    ("GetDimensions", Method::GetDimensions),
    ("GetSamplePosition", Method::GetSamplePosition),
    ("Load", Method::LoadWords(1)),
    ("Load2", Method::LoadWords(2)),
    ("Load3", Method::LoadWords(3)),
    ("Load4", Method::LoadWords(4)),
    ("Store", Method::StoreWords(1)),
    ("Store2", Method::StoreWords(2)),
    ("Store3", Method::StoreWords(3)),
    ("Store4", Method::StoreWords(4)),
    ("Append", Method::Append),
    ("Consume", Method::Consume),
    ("IncrementCounter", Method::IncrementCounter),
    ("DecrementCounter", Method::DecrementCounter),
    ("RestartStrip", Method::RestartStrip),
];

/// One way to call a method.
#[derive(Clone, Debug)]
pub struct Overload {
    pub inputs: Vec<Type>,
    /// How many `out uint` parameters follow them.
    pub outputs: usize,
    pub result: Type,
}

impl Method {
    /// Each method that `object` has, by name.
    pub fn of(object: &Object) -> impl Iterator<Item = (&'static str, Self)> + use<'_> {
        NAMES.into_iter().filter(|(_, method)| !method.overloads(object).is_empty())
    }

    pub fn find(object: &Object, name: &str) -> Option<(Self, Vec<Overload>)> {
        let named = NAMES.iter().filter(|(known, _)| *known == name);
        named.map(|(_, method)| (*method, method.overloads(object))).find(|(_, overloads)| !overloads.is_empty())
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(_, method)| *method == self).map_or("", |(name, _)| name)
    }

    /// Whether a `GetDimensions` with so many arguments starts with the number of a mip.
    pub fn takes_mip(object: &Object, arguments: usize) -> bool {
        Self::GetDimensions.overloads(object).first().is_some_and(|plain| arguments > plain.outputs)
    }

    /// It chooses a mip by comparing neighbouring pixels.
    pub fn takes_derivatives(self) -> bool {
        matches!(
            self,
            Self::Sample | Self::SampleBias | Self::SampleCmp | Self::CalculateLod | Self::CalculateLodUnclamped
        )
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::SampleCmp | Self::SampleCmpLevelZero | Self::GatherCmp)
    }

    /// It changes the buffer or stream.
    pub fn writes(self) -> bool {
        use Method::{Append, Consume, DecrementCounter, IncrementCounter, RestartStrip, StoreWords};
        matches!(self, StoreWords(_) | Append | Consume | IncrementCounter | DecrementCounter | RestartStrip)
    }

    /// How many arguments come before any texel offset. None if it takes no sampler.
    pub fn sampling_arguments(self) -> Option<usize> {
        match self {
            Self::Sample | Self::Gather(_) | Self::CalculateLod | Self::CalculateLodUnclamped => Some(2),
            Self::SampleBias | Self::SampleLevel | Self::SampleCmp | Self::SampleCmpLevelZero | Self::GatherCmp => {
                Some(3)
            }
            Self::SampleGrad => Some(4),
            _ => None,
        }
    }

    fn overloads(self, object: &Object) -> Vec<Overload> {
        if let Some(dimension) = object.dimension() {
            return self.texture_overloads(object, dimension);
        }
        let one = |inputs: &[Type], outputs, result| vec![Overload { inputs: inputs.to_vec(), outputs, result }];
        let (keyword, words) = (&*object.keyword, |count| Type::vector(Scalar::Uint, count));
        match (self, &object.kind) {
            (Self::Load, ObjectKind::StructuredBuffer | ObjectKind::TypedBuffer) => {
                one(&[Type::INT], 0, object.texel())
            }
            (Self::GetDimensions, ObjectKind::StructuredBuffer) => one(&[], 2, Type::Void),
            (Self::GetDimensions, ObjectKind::TypedBuffer | ObjectKind::ByteBuffer) => one(&[], 1, Type::Void),
            (Self::LoadWords(count), ObjectKind::ByteBuffer) => one(&[Type::UINT], 0, words(count)),
            (Self::StoreWords(count), ObjectKind::ByteBuffer) if object.is_writable() => {
                one(&[Type::UINT, words(count)], 0, Type::Void)
            }
            (Self::Append, kind) if *kind == ObjectKind::Stream || keyword.starts_with("Append") => {
                one(&[object.texel()], 0, Type::Void)
            }
            (Self::Consume, _) if keyword.starts_with("Consume") => one(&[], 0, object.texel()),
            (Self::IncrementCounter | Self::DecrementCounter, _) if keyword == "RWStructuredBuffer" => {
                one(&[], 0, Type::UINT)
            }
            (Self::RestartStrip, ObjectKind::Stream) => one(&[], 0, Type::Void),
            _ => Vec::new(),
        }
    }

    fn texture_overloads(self, texture: &Object, dimension: Dimension) -> Vec<Overload> {
        let (axes, layers) = (dimension.coordinates(), u32::from(texture.is_layered()));
        let (floats, ints) = (|length| Type::vector(Scalar::Float, length), |length| Type::vector(Scalar::Int, length));
        let (is_cube, has_mips) = (dimension == Dimension::Cube, !texture.is_writable() && !texture.is_multisampled());
        let with_offsets = |inputs: Vec<Type>, counts: &[usize], result: Type| -> Vec<Overload> {
            let counts = counts.iter().filter(|count| **count == 0 || !is_cube && !texture.is_writable());
            let overload = |count: &usize| Overload {
                inputs: [inputs.clone(), vec![ints(axes); *count]].concat(),
                outputs: 0,
                result: result.clone(),
            };
            counts.map(overload).collect()
        };
        let sampling = |more: &[Type], offsets: &[usize], result: Type| {
            with_offsets([&[sampler(self.compares()), floats(axes + layers)], more].concat(), offsets, result)
        };
        let gathers = matches!(dimension, Dimension::D2 | Dimension::Cube);
        match self {
            Self::GetDimensions => {
                let sizes = (if is_cube { 2 } else { axes } + layers + u32::from(texture.is_multisampled())) as usize;
                let of_mip =
                    has_mips.then(|| Overload { inputs: vec![Type::UINT], outputs: sizes + 1, result: Type::Void });
                [Overload { inputs: Vec::new(), outputs: sizes, result: Type::Void }]
                    .into_iter()
                    .chain(of_mip)
                    .collect()
            }
            Self::Load if texture.is_multisampled() => {
                with_offsets(vec![ints(axes + layers), Type::INT], &[0, 1], texture.texel())
            }
            Self::Load if !is_cube => {
                with_offsets(vec![ints(axes + layers + u32::from(has_mips))], &[0, 1], texture.texel())
            }
            Self::GetSamplePosition if texture.is_multisampled() => with_offsets(vec![Type::INT], &[0], floats(2)),
            _ if !has_mips => Vec::new(),
            Self::Sample => sampling(&[], &[0, 1], texture.texel()),
            Self::SampleBias | Self::SampleLevel => sampling(&[Type::FLOAT], &[0, 1], texture.texel()),
            Self::SampleGrad => sampling(&[floats(axes), floats(axes)], &[0, 1], texture.texel()),
            Self::SampleCmp | Self::SampleCmpLevelZero if dimension != Dimension::D3 => {
                sampling(&[Type::FLOAT], &[0, 1], Type::FLOAT)
            }
            Self::Gather(_) if gathers => {
                sampling(&[], &[0, 1, 4], Type::Vector(texture.texel().scalar().unwrap_or(Scalar::Float), 4))
            }
            Self::GatherCmp if gathers => sampling(&[Type::FLOAT], &[0, 1, 4], floats(4)),
            Self::CalculateLod | Self::CalculateLodUnclamped => {
                with_offsets(vec![sampler(false), floats(axes)], &[0], Type::FLOAT)
            }
            _ => Vec::new(),
        }
    }
}

fn sampler(compares: bool) -> Type {
    let keyword = if compares { "SamplerComparisonState" } else { "SamplerState" }.into();
    Type::Object(std::sync::Arc::new(Object { kind: ObjectKind::Sampler(None), keyword, element: None, count: 0 }))
}

/// For Direct3D 9's `tex2Dlod` and its kin: the texture's shape, and the name's ending.
pub fn legacy_lookup(name: &str) -> Option<(Dimension, &str)> {
    let starts =
        [("tex1D", Dimension::D1), ("tex2D", Dimension::D2), ("tex3D", Dimension::D3), ("texCUBE", Dimension::Cube)];
    let found = starts.iter().find_map(|(start, dimension)| Some((*dimension, name.strip_prefix(start)?)));
    found.filter(|(_, ending)| matches!(*ending, "" | "lod" | "bias" | "proj" | "grad"))
}
