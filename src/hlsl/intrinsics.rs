//! The one table of intrinsics. It serves typing, folding, suggestions and printing.
//!
//! An intrinsic's arguments meet in one type, `T`: the table says which component types and shapes that may have.

use super::Scalar::{self, Bool, Double, Float, Int, Uint};

/// The type of a parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    T,
    /// An `out T`.
    Out,
    /// One component of `T`.
    Component,
    /// The shape of `T`, with this component type.
    Shaped(Scalar),
    OutShaped(Scalar),
    Fixed(Scalar, u32),
    /// A place in a buffer, a texture or group memory, which decides `T`.
    Atomic,
    Void,
}

/// The component types that `T` may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Everything becomes a float.
    Floats,
    /// Floats and doubles.
    Reals,
    /// A bool becomes an integer.
    Numbers,
    Integers,
    /// Anything of 32 bits, unconverted.
    Bits,
    Always(Scalar),
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Any shape, and each component of the result depends on the same component of the arguments alone.
    Each,
    /// A scalar or a vector.
    Vector,
    /// Any shape, taken as a whole.
    Whole,
}

#[derive(Clone, Copy)]
pub enum Fold {
    Never,
    /// From one component of each argument.
    Each(fn(&[f64]) -> f64),
    Whole(fn(&[&[f64]]) -> Vec<f64>),
}

pub struct Definition {
    pub name: &'static str,
    pub domain: Domain,
    pub shape: Shape,
    pub parameters: &'static [Operand],
    pub result: Operand,
    pub fold: Fold,
    /// What to print where shaderc lacks it or differs from Direct3D: statements, then the result. `$0` and on are the
    /// arguments, and `$T` and `$R` their type and the result's. Empty for a call by its own name.
    pub spelling: &'static str,
}

macro_rules! intrinsics {
    ($($variant:ident $name:literal $domain:expr, $shape:ident, [$($parameter:expr),*] -> $result:expr, $fold:expr $(, $spelling:literal)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Intrinsic { $($variant),* }

        impl Intrinsic {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        static TABLE: &[Definition] = {
            use Domain::{Always, Any, Bits, Floats, Integers, Numbers, Reals};
            use Fold::{Each as each, Never, Whole as whole};
            use Operand::{Atomic, Component, Fixed, Out, OutShaped, Shaped, T, Void};
            &[$(Definition {
                name: $name,
                domain: $domain,
                shape: Shape::$shape,
                parameters: &[$($parameter),*],
                result: $result,
                fold: $fold,
                spelling: concat!($($spelling)?),
            }),*]
        };
    };
}

intrinsics! {
    Abs "abs" Numbers, Each, [T] -> T, each(|x| x[0].abs());
    Acos "acos" Floats, Each, [T] -> T, each(|x| x[0].acos());
    All "all" Always(Bool), Whole, [T] -> Fixed(Bool, 1), whole(|v| vec![f64::from(v[0].iter().all(|x| *x != 0.0))]);
    Any "any" Always(Bool), Whole, [T] -> Fixed(Bool, 1), whole(|v| vec![f64::from(v[0].iter().any(|x| *x != 0.0))]);
    AsDouble "asdouble" Always(Uint), Each, [T, T] -> Shaped(Double), each(|x| f64::from_bits((x[1] as u64) << 32 | x[0] as u64));
    AsFloat "asfloat" Bits, Each, [T] -> Shaped(Float), Never;
    AsInt "asint" Bits, Each, [T] -> Shaped(Int), Never;
    AsUint "asuint" Bits, Each, [T] -> Shaped(Uint), Never;
    SplitDouble "asuint" Always(Double), Each, [T, OutShaped(Uint), OutShaped(Uint)] -> Void, Never;
    Asin "asin" Floats, Each, [T] -> T, each(|x| x[0].asin());
    Atan "atan" Floats, Each, [T] -> T, each(|x| x[0].atan());
    Atan2 "atan2" Floats, Each, [T, T] -> T, each(|x| (x[0] + 0.0).atan2(x[1])), "atan2($0 == ($T)0 ? ($T)0 : $0, $1)";
    Ceil "ceil" Floats, Each, [T] -> T, each(|x| x[0].ceil());
    Clamp "clamp" Numbers, Each, [T, T, T] -> T, each(|x| x[0].max(x[1]).min(x[2])), "min(max($0, $1), $2)";
    Clip "clip" Floats, Whole, [T] -> Void, Never;
    Cos "cos" Floats, Each, [T] -> T, each(|x| x[0].cos());
    Cosh "cosh" Floats, Each, [T] -> T, each(|x| x[0].cosh());
    CountBits "countbits" Always(Uint), Each, [T] -> T, each(|x| f64::from((x[0] as u32).count_ones()));
    Cross "cross" Floats, Vector, [Fixed(Float, 3), Fixed(Float, 3)] -> Fixed(Float, 3), whole(cross);
    ColorToBytes "D3DCOLORtoUBYTE4" Floats, Vector, [Fixed(Float, 4)] -> Fixed(Int, 4), Never, "int4($0.zyxw * 255.001953)";
    Ddx "ddx" Floats, Each, [T] -> T, each(|_| 0.0);
    DdxCoarse "ddx_coarse" Floats, Each, [T] -> T, each(|_| 0.0);
    DdxFine "ddx_fine" Floats, Each, [T] -> T, each(|_| 0.0);
    Ddy "ddy" Floats, Each, [T] -> T, each(|_| 0.0);
    DdyCoarse "ddy_coarse" Floats, Each, [T] -> T, each(|_| 0.0);
    DdyFine "ddy_fine" Floats, Each, [T] -> T, each(|_| 0.0);
    Degrees "degrees" Floats, Each, [T] -> T, each(|x| x[0].to_degrees());
    Determinant "determinant" Floats, Whole, [T] -> Component, whole(|v| vec![determinant(v[0])]);
    Distance "distance" Floats, Vector, [T, T] -> Component, whole(|v| vec![v[0].iter().zip(v[1]).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()]);
    Dot "dot" Numbers, Vector, [T, T] -> Component, whole(|v| vec![dot(v[0], v[1])]);
    Dst "dst" Numbers, Vector, [Fixed(Float, 4), Fixed(Float, 4)] -> Fixed(Float, 4), whole(|v| vec![1.0, v[0][1] * v[1][1], v[0][2], v[1][3]]), "float4(1, $0.y * $1.y, $0.z, $1.w)";
    AtCentroid "EvaluateAttributeCentroid" Floats, Each, [T] -> T, Never, "$0";
    AtSample "EvaluateAttributeAtSample" Floats, Vector, [T, Fixed(Uint, 1)] -> T, Never, "$0";
    Snapped "EvaluateAttributeSnapped" Floats, Vector, [T, Fixed(Int, 2)] -> T, Never, "$0 + (ddx_fine($0) * (float)($1.x << 28 >> 28) + ddy_fine($0) * (float)($1.y << 28 >> 28)) / 16";
    Exp "exp" Floats, Each, [T] -> T, each(|x| x[0].exp());
    Exp2 "exp2" Floats, Each, [T] -> T, each(|x| x[0].exp2());
    F16ToF32 "f16tof32" Always(Uint), Each, [T] -> Shaped(Float), each(|x| half::f16::from_bits(x[0] as u32 as u16).to_f64());
    F32ToF16 "f32tof16" Floats, Each, [T] -> Shaped(Uint), Never;
    FaceForward "faceforward" Floats, Vector, [T, T, T] -> T, whole(|v| v[0].iter().map(|n| if dot(v[1], v[2]) < 0.0 { *n } else { -n }).collect());
    FirstBitHigh "firstbithigh" Integers, Each, [T] -> T, Never;
    FirstBitLow "firstbitlow" Integers, Each, [T] -> T, Never;
    Floor "floor" Floats, Each, [T] -> T, each(|x| x[0].floor());
    Fma "fma" Always(Double), Each, [T, T, T] -> T, each(|x| x[0].mul_add(x[1], x[2]));
    Fmod "fmod" Floats, Each, [T, T] -> T, each(|x| x[0] % x[1]);
    Frac "frac" Floats, Each, [T] -> T, each(|x| x[0] - x[0].floor());
    Frexp "frexp" Floats, Each, [T, Out] -> T, Never, "$1 = ($T)($0 != 0) * (floor(log2(max(abs($0), 1e-37))) + 1); $0 * exp2(-$1)";
    Fwidth "fwidth" Floats, Each, [T] -> T, each(|_| 0.0);
    SampleCount "GetRenderTargetSampleCount" Any, Whole, [] -> Fixed(Uint, 1), Never;
    SamplePosition "GetRenderTargetSamplePosition" Any, Whole, [Fixed(Int, 1)] -> Fixed(Float, 2), Never;
    IsFinite "isfinite" Floats, Each, [T] -> Shaped(Bool), each(|x| f64::from(x[0].is_finite())), "(asuint($0) & 0x7fffffffu) < 0x7f800000u";
    IsInf "isinf" Floats, Each, [T] -> Shaped(Bool), each(|x| f64::from(x[0].is_infinite()));
    IsNan "isnan" Floats, Each, [T] -> Shaped(Bool), each(|x| f64::from(x[0].is_nan()));
    Ldexp "ldexp" Floats, Each, [T, T] -> T, each(|x| x[0] * x[1].exp2()), "$0 * exp2($1)";
    Length "length" Floats, Vector, [T] -> Component, whole(|v| vec![dot(v[0], v[0]).sqrt()]);
    Lerp "lerp" Floats, Each, [T, T, T] -> T, each(|x| x[0] + (x[1] - x[0]) * x[2]);
    Lit "lit" Floats, Vector, [Fixed(Float, 1), Fixed(Float, 1), Fixed(Float, 1)] -> Fixed(Float, 4), whole(lit), "float4(1, max($0, 0), $0 > 0 && $1 > 0 ? pow($1, $2) : 0, 1)";
    Log "log" Floats, Each, [T] -> T, each(|x| x[0].ln());
    Log10 "log10" Floats, Each, [T] -> T, each(|x| x[0].log10()), "log2($0) * 0.30103";
    Log2 "log2" Floats, Each, [T] -> T, each(|x| x[0].log2());
    Mad "mad" Numbers, Each, [T, T, T] -> T, each(|x| x[0] * x[1] + x[2]), "$0 * $1 + $2";
    Max "max" Numbers, Each, [T, T] -> T, each(|x| x[0].max(x[1]));
    Min "min" Numbers, Each, [T, T] -> T, each(|x| x[0].min(x[1]));
    Modf "modf" Floats, Each, [T, Out] -> T, Never, "$1 = trunc($0); $0 - $1";
    Mul "mul" Numbers, Whole, [T, T] -> T, Never;
    Noise "noise" Floats, Vector, [T] -> Component, Never, "0.0";
    Normalize "normalize" Floats, Vector, [T] -> T, whole(|v| v[0].iter().map(|x| x / dot(v[0], v[0]).sqrt()).collect());
    Pow "pow" Floats, Each, [T, T] -> T, each(|x| x[0].powf(x[1]));
    Radians "radians" Floats, Each, [T] -> T, each(|x| x[0].to_radians());
    Rcp "rcp" Reals, Each, [T] -> T, each(|x| x[0].recip()), "($T)1 / $0";
    Reflect "reflect" Floats, Vector, [T, T] -> T, whole(|v| v[0].iter().zip(v[1]).map(|(i, n)| i - 2.0 * dot(v[0], v[1]) * n).collect());
    Refract "refract" Floats, Vector, [T, T, Component] -> T, whole(refract);
    ReverseBits "reversebits" Always(Uint), Each, [T] -> T, each(|x| f64::from((x[0] as u32).reverse_bits()));
    Round "round" Floats, Each, [T] -> T, each(|x| x[0].round_ties_even());
    Rsqrt "rsqrt" Floats, Each, [T] -> T, each(|x| x[0].sqrt().recip());
    Saturate "saturate" Reals, Each, [T] -> T, each(|x| if x[0] > 0.0 { x[0].min(1.0) } else { 0.0 });
    Sign "sign" Numbers, Each, [T] -> Shaped(Int), each(|x| f64::from(x[0] > 0.0) - f64::from(x[0] < 0.0)), "($R)($0 > ($T)0) - ($R)($0 < ($T)0)";
    Sin "sin" Floats, Each, [T] -> T, each(|x| x[0].sin());
    SinCos "sincos" Floats, Each, [T, Out, Out] -> Void, Never, "$1 = sin($0); $2 = cos($0);";
    Sinh "sinh" Floats, Each, [T] -> T, each(|x| x[0].sinh());
    SmoothStep "smoothstep" Floats, Each, [T, T, T] -> T, each(smoothstep);
    Sqrt "sqrt" Floats, Each, [T] -> T, each(|x| x[0].sqrt());
    Step "step" Floats, Each, [T, T] -> T, each(|x| f64::from(x[1] >= x[0]));
    Tan "tan" Floats, Each, [T] -> T, each(|x| x[0].tan());
    Tanh "tanh" Floats, Each, [T] -> T, each(|x| x[0].tanh());
    Transpose "transpose" Any, Whole, [T] -> T, Never;
    Trunc "trunc" Floats, Each, [T] -> T, each(|x| x[0].trunc());
    NonUniform "NonUniformResourceIndex" Always(Uint), Each, [T] -> T, each(|x| x[0]), "$0";
    Watch "lab_watch" Any, Vector, [T] -> T, Never, "$0";
    AllBarrier "AllMemoryBarrier" Any, Whole, [] -> Void, Never;
    AllSync "AllMemoryBarrierWithGroupSync" Any, Whole, [] -> Void, Never;
    DeviceBarrier "DeviceMemoryBarrier" Any, Whole, [] -> Void, Never;
    DeviceSync "DeviceMemoryBarrierWithGroupSync" Any, Whole, [] -> Void, Never;
    GroupBarrier "GroupMemoryBarrier" Any, Whole, [] -> Void, Never;
    GroupSync "GroupMemoryBarrierWithGroupSync" Any, Whole, [] -> Void, Never;
    AtomicAdd "InterlockedAdd" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicAnd "InterlockedAnd" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicMax "InterlockedMax" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicMin "InterlockedMin" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicOr "InterlockedOr" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicXor "InterlockedXor" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicExchange "InterlockedExchange" Integers, Whole, [Atomic, T, Out] -> Void, Never;
    AtomicCompareExchange "InterlockedCompareExchange" Integers, Whole, [Atomic, T, T, Out] -> Void, Never;
    AtomicCompareStore "InterlockedCompareStore" Integers, Whole, [Atomic, T, T, Out] -> Void, Never, "InterlockedCompareExchange($0, $1, $2, $3);";
    LaneCount "WaveGetLaneCount" Any, Whole, [] -> Fixed(Uint, 1), Never;
    LaneIndex "WaveGetLaneIndex" Any, Whole, [] -> Fixed(Uint, 1), Never;
    IsFirstLane "WaveIsFirstLane" Any, Whole, [] -> Fixed(Bool, 1), Never;
    WaveAny "WaveActiveAnyTrue" Any, Whole, [Fixed(Bool, 1)] -> Fixed(Bool, 1), Never;
    WaveAll "WaveActiveAllTrue" Any, Whole, [Fixed(Bool, 1)] -> Fixed(Bool, 1), Never;
    WaveSum "WaveActiveSum" Numbers, Vector, [T] -> T, Never;
    WaveMin "WaveActiveMin" Numbers, Vector, [T] -> T, Never;
    WaveMax "WaveActiveMax" Numbers, Vector, [T] -> T, Never;
    WaveOr "WaveActiveBitOr" Always(Uint), Vector, [T] -> T, Never;
    WaveFirst "WaveReadLaneFirst" Numbers, Vector, [T] -> T, Never;
    WaveAt "WaveReadLaneAt" Numbers, Vector, [T, Fixed(Uint, 1)] -> T, Never;
    AcrossX "QuadReadAcrossX" Numbers, Vector, [T] -> T, Never;
    AcrossY "QuadReadAcrossY" Numbers, Vector, [T] -> T, Never;
}

impl Intrinsic {
    pub fn definition(self) -> &'static Definition {
        &TABLE[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.definition().name
    }

    pub fn named(name: &str) -> impl Iterator<Item = Self> + use<'_> {
        Self::ALL.iter().copied().filter(move |intrinsic| intrinsic.name() == name)
    }

    /// It compares neighbouring pixels.
    pub fn is_derivative(self) -> bool {
        use Intrinsic::{Ddx, DdxCoarse, DdxFine, Ddy, DdyCoarse, DdyFine, Fwidth, Snapped};
        matches!(self, Ddx | DdxCoarse | DdxFine | Ddy | DdyCoarse | DdyFine | Fwidth | Snapped)
    }

    /// It is NaN for a negative first argument.
    pub fn is_logarithmic(self) -> bool {
        matches!(self, Self::Pow | Self::Sqrt | Self::Rsqrt | Self::Log | Self::Log2 | Self::Log10)
    }

    /// Only a compute shader has a group to wait for.
    pub fn needs_group(self) -> bool {
        matches!(self, Self::AllBarrier | Self::AllSync | Self::DeviceSync | Self::GroupBarrier | Self::GroupSync)
    }

    pub fn is_atomic(self) -> bool {
        self.definition().parameters.first() == Some(&Operand::Atomic)
    }
}

impl Operand {
    pub fn is_written(self) -> bool {
        matches!(self, Self::Out | Self::OutShaped(_) | Self::Atomic)
    }
}

/// fxc multiplies a `pow` out wherever that takes no more instructions than a logarithm and an exponential.
pub fn is_multiplied_out(exponent: f64, components: u64) -> bool {
    let size = exponent.abs();
    exponent.fract() == 0.0 && if components == 1 { size <= 6.0 || size == 8.0 } else { size <= 16.0 }
}

fn lit(x: &[&[f64]]) -> Vec<f64> {
    let [facing, alignment, power] = [x[0][0], x[1][0], x[2][0]];
    vec![1.0, facing.max(0.0), if facing > 0.0 && alignment > 0.0 { alignment.powf(power) } else { 0.0 }, 1.0]
}

fn refract(x: &[&[f64]]) -> Vec<f64> {
    let (cosine, ratio) = (dot(x[0], x[1]), x[2][0]);
    let square = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    let bend = |(i, n): (&f64, &f64)| if square < 0.0 { 0.0 } else { ratio * i - (ratio * cosine + square.sqrt()) * n };
    x[0].iter().zip(x[1]).map(bend).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cross(vectors: &[&[f64]]) -> Vec<f64> {
    let (a, b) = (vectors[0], vectors[1]);
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]).to_vec()
}

fn smoothstep(x: &[f64]) -> f64 {
    let t = ((x[2] - x[0]) / (x[1] - x[0])).clamp(0.0, 1.0);
    if t.is_nan() { 0.0 } else { t * t * (3.0 - 2.0 * t) }
}

/// Of a square matrix.
fn determinant(elements: &[f64]) -> f64 {
    let size = elements.len().isqrt();
    let minor = |column: usize| -> Vec<f64> {
        (size..elements.len()).filter(|index| index % size != column).map(|index| elements[index]).collect()
    };
    let term =
        |column: usize| elements[column] * determinant(&minor(column)) * if column % 2 == 1 { -1.0 } else { 1.0 };
    if size == 0 { 1.0 } else { (0..size).map(term).sum() }
}
