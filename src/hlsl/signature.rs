//! Entry points: which stage a function is for, and what goes in and out of it.

use std::fmt;
use std::sync::Arc;

use super::{Declarations, Field, Flow, Function, Scalar, Semantic, Type};
use crate::source::Span;

/// Far more than Direct3D's 32; it only keeps a huge array from being walked.
const MAX_PORTS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum Stage {
    Vertex,
    Pixel,
    Geometry,
    Hull,
    Domain,
    Compute,
}

impl Stage {
    pub const ALL: [Self; 6] = [Self::Vertex, Self::Pixel, Self::Geometry, Self::Hull, Self::Domain, Self::Compute];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vertex => "vertex",
            Self::Pixel => "pixel",
            Self::Geometry => "geometry",
            Self::Hull => "hull",
            Self::Domain => "domain",
            Self::Compute => "compute",
        }
    }

    /// Whether the lab draws with users' shaders of this stage.
    pub fn is_run(self) -> bool {
        matches!(self, Self::Vertex | Self::Pixel)
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One scalar or vector that enters or leaves a stage. Each row of a matrix is one.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub semantic: Semantic,
    /// The member or parameter, as the user named it.
    pub name: Arc<str>,
    pub scalar: Scalar,
    pub length: u32,
    pub matrix_row: Option<u32>,
    pub interpolation: Vec<Arc<str>>,
    pub span: Span,
    /// Which parameter holds it; none for the return value.
    pub(super) parameter: Option<usize>,
    /// How to reach it from there, such as `.tbn[1]`.
    pub(super) access: String,
}

impl Port {
    pub fn is_system_value(&self) -> bool {
        self.semantic.name.starts_with("SV_")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signature {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

/// Why a function cannot be an entry point.
pub struct NoSignature {
    pub span: Span,
    pub message: String,
}

impl Function {
    pub fn signature(&self) -> Result<Signature, NoSignature> {
        let mut signature = Signature::default();
        for (index, parameter) in self.parameters.iter().enumerate() {
            if parameter.is_bound() {
                continue;
            }
            if parameter.flow != Flow::Out {
                collect_ports(&parameter.field, Some(index), &mut signature.inputs)?;
            }
            if parameter.flow != Flow::In {
                collect_ports(&parameter.field, Some(index), &mut signature.outputs)?;
            }
        }
        if self.returns != Type::Void {
            let (name, ty, semantic) = (self.name.clone(), self.returns.clone(), self.semantic.clone());
            let result = Field { name, ty, semantic, interpolation: Vec::new(), span: self.span };
            collect_ports(&result, None, &mut signature.outputs)?;
        }
        Ok(signature)
    }

    /// The stage that its attributes or semantics mark it for, if it can be an entry point at all.
    pub fn stage(&self) -> Option<Stage> {
        self.body.as_ref().filter(|_| self.owner.is_none())?;
        let marks = [
            ("numthreads", Stage::Compute),
            ("maxvertexcount", Stage::Geometry),
            ("patchconstantfunc", Stage::Hull),
            ("domain", Stage::Domain),
        ];
        if let Some((_, stage)) = marks.iter().find(|(mark, _)| self.attributes.iter().any(|own| own == mark)) {
            return Some(*stage);
        }
        let outputs = self.signature().ok()?.outputs;
        let has = |names: &[&str]| outputs.iter().any(|port| names.contains(&port.semantic.name.as_str()));
        if has(&["SV_TESSFACTOR"]) {
            Some(Stage::Hull)
        } else if has(&["SV_POSITION", "POSITION"]) && !has(&["SV_TARGET"]) {
            Some(Stage::Vertex)
        } else if has(&["SV_TARGET", "SV_DEPTH"])
            || has(&["COLOR"]) && outputs.iter().all(|port| matches!(port.semantic.name.as_str(), "COLOR" | "DEPTH"))
        {
            Some(Stage::Pixel)
        } else {
            None
        }
    }
}

impl Declarations {
    /// The functions that could be entry points, with their stages.
    pub fn staged_functions(&self) -> impl Iterator<Item = (&Function, Stage)> {
        self.functions.iter().filter_map(|function| Some((function, function.stage()?)))
    }
}

fn collect_ports(root: &Field, parameter: Option<usize>, ports: &mut Vec<Port>) -> Result<(), NoSignature> {
    let mut walk =
        PortWalk { parameter, ports, next: root.semantic.clone(), interpolation: root.interpolation.clone() };
    walk.visit(root, &root.ty, String::new())
}

struct PortWalk<'a> {
    parameter: Option<usize>,
    ports: &'a mut Vec<Port>,
    /// A semantic on a struct, array or matrix counts up through all that it holds.
    next: Option<Semantic>,
    interpolation: Vec<Arc<str>>,
}

impl PortWalk<'_> {
    fn visit(&mut self, field: &Field, ty: &Type, access: String) -> Result<(), NoSignature> {
        match ty {
            Type::Struct(definition) => {
                let inherits = self.next.is_some();
                for member in &definition.fields {
                    if !inherits {
                        self.next.clone_from(&member.semantic);
                    }
                    self.visit(member, &member.ty, format!("{access}.{}", member.name))?;
                }
                if !inherits {
                    self.next = None;
                }
                Ok(())
            }
            Type::Array(element, count) => {
                (0..*count).try_for_each(|i| self.visit(field, element, format!("{access}[{i}]")))
            }
            Type::Matrix(matrix) if !matrix.is_thin() => (0..matrix.rows).try_for_each(|row| {
                self.add(field, matrix.scalar, matrix.columns, Some(row), format!("{access}[{row}]"))
            }),
            _ => match ty.scalar() {
                Some(scalar) => self.add(field, scalar, ty.components() as u32, None, access),
                None => Err(NoSignature { span: field.span, message: format!("`{ty}` cannot pass between stages") }),
            },
        }
    }

    fn add(
        &mut self,
        field: &Field,
        scalar: Scalar,
        length: u32,
        matrix_row: Option<u32>,
        access: String,
    ) -> Result<(), NoSignature> {
        let failure = |message: String| Err(NoSignature { span: field.span, message });
        let Some(next) = &mut self.next else {
            return failure(format!("`{}` needs a semantic, such as `: TEXCOORD0` or `: SV_TARGET`", field.name));
        };
        if self.ports.len() == MAX_PORTS {
            return failure(format!("more than {MAX_PORTS} values pass between the stages"));
        }
        let semantic = next.clone();
        next.index = next.index.saturating_add(1);
        let interpolation =
            if field.interpolation.is_empty() { &self.interpolation } else { &field.interpolation }.clone();
        let (name, span, parameter) = (field.name.clone(), field.span, self.parameter);
        self.ports.push(Port { semantic, name, scalar, length, matrix_row, interpolation, span, parameter, access });
        Ok(())
    }
}
