//! Intrinsics, with Direct3D's conversions and results.

use super::Lowering;
use super::calls::plain_call;
use super::expression::Code;
use super::text::{joined, spell};
use crate::hlsl::expression::common_type;
use crate::hlsl::{Flow, Matrix, Scalar, Type};

/// Intrinsics whose arguments and result all take one float type.
const ON_FLOATS: &str = "acos asin atan atan2 ceil cos cosh ddx ddx_coarse ddx_fine ddy ddy_coarse ddy_fine degrees \
    exp exp2 faceforward floor fmod frac fwidth ldexp lerp log log10 log2 normalize pow radians rcp reflect round \
    rsqrt saturate sin sinh smoothstep sqrt step tan tanh trunc";

/// The largest whole exponent that Direct3D's compiler multiplies out, so that a negative base works.
const MAX_MULTIPLIED_POWER: f64 = 8.0;

/// Those that the compiler lacks for some types, or gets wrong. `T` stands for the arguments' type.
const REWRITTEN: [(&str, &str); 6] = [
    ("ldexp", "(T a, T b) { return a * exp2(b); }"),
    ("mad", "(T a, T b, T c) { return a * b + c; }"),
    ("modf", "(T a, out T b) { b = trunc(a); return a - b; }"),
    ("frexp", "(T a, out T b) { b = (T)(a != 0) * (floor(log2(max(abs(a), 1e-37))) + 1); return a * exp2(-b); }"),
    ("sincos", "(T a, out T b, out T c) { b = sin(a); c = cos(a); return a; }"),
    ("lit", "(T l, T h, T m) { return float4(1, max(l, 0), l > 0 && h > 0 ? pow(h, m) : 0, 1); }"),
];

/// Whether an intrinsic writes to all its arguments but the first.
pub fn has_outputs(name: &str) -> bool {
    matches!(name, "modf" | "frexp" | "sincos")
}

impl Lowering<'_> {
    pub(super) fn multiplied_out(&mut self, base: &Code, exponent: &[f64]) -> Option<Code> {
        let [power] = exponent else { return None };
        let ty =
            base.ty.as_ref().filter(|ty| matches!(ty, Type::Scalar(_) | Type::Vector(..)))?.with_scalar(Scalar::Float);
        if power.fract() != 0.0 || !(0.0..=MAX_MULTIPLIED_POWER).contains(power) || base.is_constant {
            return None;
        }
        let (name, product) = (spell(&ty), " * x".repeat(*power as usize));
        self.helpers.insert(format!("{name} lab_pow{power}_{name}({name} x) {{ return ({name})1{product}; }}"));
        Some(Code::new(format!("lab_pow{power}_{name}({})", base.cast(&ty)), Some(ty)))
    }

    /// An intrinsic whose arguments' types are all known, with each converted as Direct3D would.
    pub(super) fn intrinsic(&mut self, name: &str, values: &[Code]) -> Option<Code> {
        if let ("mul", [left, right]) = (name, values) {
            return self.product(left, right);
        }
        let first = values.first()?.ty.clone()?;
        let met = values.iter().try_fold(first.clone(), |met, value| common_type(&met, value.ty.as_ref()?))?;
        if let Type::Matrix(matrix) = met
            && !matrix.is_thin()
            && !matches!(name, "transpose" | "determinant")
        {
            let rows = self.row_by_row(matrix, values, |own, rows| own.intrinsic(name, rows))?;
            return if matches!(name, "any" | "all") { self.intrinsic(name, &[rows]) } else { Some(rows) };
        }
        let at_least = |scalar: Scalar| met.with_scalar(met.scalar().map_or(scalar, |own| own.max(scalar)));
        let (floats, numbers) = (at_least(Scalar::Float), at_least(Scalar::Int));
        let float = |length| Type::vector(Scalar::Float, length);
        let (taken, given) = match (name, &first) {
            ("fmod", _) if values.len() == 2 && !matches!(floats, Type::Matrix(_)) => {
                return Some(self.remainder(&values[0], &values[1], floats));
            }
            ("any" | "all", _) if met.components() == 1 => {
                return Some(Code::new(
                    format!("(({}) != 0)", values[0].cast(&numbers)),
                    Some(Type::Scalar(Scalar::Bool)),
                ));
            }
            ("any" | "all", _) => (met.with_scalar(Scalar::Bool), Type::Scalar(Scalar::Bool)),
            ("isnan" | "isinf" | "isfinite", _) => (floats, met.with_scalar(Scalar::Bool)),
            ("abs" | "min" | "max" | "clamp" | "mad", _) => (numbers.clone(), numbers),
            ("sign", _) => {
                let ty = met.with_scalar(Scalar::Int);
                return Some(Code::new(format!("(({})sign({}))", spell(&ty), values[0].cast(&numbers)), Some(ty)));
            }
            ("dot", _) if met.components() == 1 && values.len() == 2 => return self.product(&values[0], &values[1]),
            ("dot", _) => (numbers.clone(), Type::Scalar(numbers.scalar()?)),
            ("length" | "distance" | "determinant", _) => (floats, float(1)),
            ("normalize", _) if met.components() == 1 && values.len() == 1 => {
                return Some(Code::new(format!("((float)sign({}))", values[0].cast(&floats)), Some(floats)));
            }
            _ if has_outputs(name) => (first.with_scalar(Scalar::Float), first.with_scalar(Scalar::Float)),
            ("cross", _) => (float(3), float(3)),
            ("lit", _) => (float(1), float(4)),
            ("refract", _) if values.len() == 3 => {
                let [ray, normal] = [&values[0], &values[1]].map(|value| value.cast(&floats));
                return Some(Code::new(
                    format!("refract({ray}, {normal}, {})", values[2].cast(&float(1))),
                    Some(floats),
                ));
            }
            ("transpose", Type::Matrix(matrix)) => {
                let ty = Type::Matrix(Matrix { rows: matrix.columns, columns: matrix.rows, ..*matrix });
                return Some(plain_call(if matrix.is_thin() { "" } else { name }, values, Some(ty)));
            }
            ("asfloat", _) => (met.clone(), met.with_scalar(Scalar::Float)),
            ("asint", _) => (met.clone(), met.with_scalar(Scalar::Int)),
            ("asuint", _) if values.len() == 1 => (met.clone(), met.with_scalar(Scalar::Uint)),
            _ if ON_FLOATS.split(' ').any(|known| known == name) => (floats.clone(), floats),
            _ => return None,
        };
        // A vector that is too short is an error in Direct3D, and must stay one.
        if values.iter().any(|own| own.ty.as_ref().is_some_and(|ty| (2..taken.components()).contains(&ty.components())))
        {
            return None;
        }
        if let Some(code) = self.rewritten(name, values, &taken, &given) {
            return Some(code);
        }
        let mut texts: Vec<String> = values.iter().map(|value| value.cast(&taken)).collect();
        // Direct3D 9's instructions for these ignore the sign, where later ones give NaN.
        if matches!(self.shader_model, Some(..4)) && matches!(name, "pow" | "sqrt" | "rsqrt" | "log" | "log2" | "log10")
        {
            texts[0] = format!("abs({})", texts[0]);
        }
        Some(Code::new(format!("{name}({})", joined(texts)), Some(given)))
    }

    /// A call to the lab's own version of an intrinsic, if it has one.
    fn rewritten(&mut self, name: &str, values: &[Code], taken: &Type, given: &Type) -> Option<Code> {
        let (_, definition) = REWRITTEN.iter().find(|(known, _)| *known == name)?;
        (definition.split(')').next()?.split(',').count() == values.len()).then_some(())?;
        let own = format!("{name}_lab_{}", spell(taken));
        self.helpers.insert(format!("{} {own}{}", spell(given), definition.replace('T', &spell(taken))));
        let flow = |index| if index > 0 && has_outputs(name) { Flow::Out } else { Flow::In };
        let arguments = values.iter().enumerate().map(|(index, value)| (value.clone(), taken.clone(), flow(index)));
        Some(self.passing(&own, arguments.collect(), given))
    }
}
