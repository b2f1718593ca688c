//! Entry points: which stage a function is for, and what goes in and out of it.

use std::sync::Arc;

use super::{Field, Function, Module, ObjectKind, Order, ParamDirection, Parameter, Scalar, Semantic, Stage, Type};
use crate::source::Span;

/// Direct3D has 32 registers of four numbers each.
const MAX_ELEMENTS: usize = 128;

/// One scalar or vector that enters or leaves a stage. A matrix has one for each column, or if it is `row_major`, for
/// each row.
#[derive(Clone, Debug, PartialEq)]
pub struct SignatureElement {
    pub semantic: Semantic,
    /// The member or parameter, as the user named it.
    pub name: Arc<str>,
    pub scalar: Scalar,
    pub length: u32,
    /// Which row or column of a matrix it is.
    pub matrix_row: Option<u32>,
    pub is_column: bool,
    /// It is one of an array or a matrix, whose elements take a register each.
    pub is_in_array: bool,
    /// There is one for each vertex of a primitive or patch.
    pub is_per_vertex: bool,
    pub interpolation: Vec<Arc<str>>,
    pub span: Span,
    /// Which parameter holds it; none for the return value.
    pub parameter: Option<usize>,
    /// Which components of that it is; of one vertex, where the parameter holds or takes several.
    pub components: Vec<usize>,
}

impl SignatureElement {
    /// One float that belongs to no parameter.
    pub(super) fn single(semantic: Semantic) -> Self {
        Self {
            name: semantic.name.as_str().into(),
            semantic,
            scalar: Scalar::Float,
            length: 1,
            matrix_row: None,
            is_column: false,
            is_in_array: false,
            is_per_vertex: false,
            interpolation: Vec::new(),
            span: Span::default(),
            parameter: None,
            components: vec![0],
        }
    }

    pub fn is_system_value(&self) -> bool {
        self.semantic.name.starts_with("SV_")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signature {
    pub inputs: Vec<SignatureElement>,
    pub outputs: Vec<SignatureElement>,
}

/// Why a function cannot be an entry point.
pub struct NoSignature {
    pub span: Span,
    pub message: String,
    pub code: &'static str,
}

impl Parameter {
    /// The type and number of the vertices, if it is a patch or a geometry shader's primitive.
    pub fn vertices(&self) -> Option<(Type, u32)> {
        let is_patch = matches!(&self.field.ty, Type::Object(object) if object.kind == ObjectKind::Patch);
        self.field
            .ty
            .element()
            .filter(|_| is_patch || self.primitive.is_some() && matches!(self.field.ty, Type::Array(..)))
    }

    /// The type of the vertices, if it is a geometry shader's output.
    pub fn stream(&self) -> Option<Type> {
        self.field.ty.object().filter(|object| object.kind == ObjectKind::Stream).map(super::Object::texel)
    }
}

impl Function {
    pub fn signature(&self) -> Result<Signature, NoSignature> {
        let mut signature = Signature::default();
        for (index, parameter) in self.parameters.iter().enumerate().filter(|(_, parameter)| !parameter.is_bound()) {
            let (vertex, stream) = (parameter.vertices().map(|(vertex, _)| vertex), parameter.stream());
            let ty = vertex.as_ref().or(stream.as_ref()).unwrap_or(&parameter.field.ty);
            if parameter.direction != ParamDirection::Out && stream.is_none() {
                let first = signature.inputs.len();
                // Visual Studio's template puts `SV_POSITION` on a geometry shader's vertices. fxc numbers the members
                // from that, and the stages then link by register, so the members' own semantics say what is meant.
                let is_labelled = matches!(&vertex, Some(Type::Struct(own)) if own.fields.iter().all(|field| field.semantic.is_some()));
                let semantic = parameter.field.semantic.clone().filter(|_| !is_labelled);
                let field = Field { semantic, ..parameter.field.clone() };
                collect(&field, ty, Some(index), "X3502", &mut signature.inputs)?;
                signature.inputs[first..].iter_mut().for_each(|element| element.is_per_vertex = vertex.is_some());
            }
            if parameter.direction != ParamDirection::In && vertex.is_none() || stream.is_some() {
                collect(&parameter.field, ty, Some(index), "X3503", &mut signature.outputs)?;
            }
        }
        if self.returns != Type::Void {
            let (name, ty, semantic) = (self.name.clone(), self.returns.clone(), self.semantic.clone());
            let result = Field { name, ty, semantic, interpolation: Vec::new(), span: self.span };
            collect(&result, &self.returns, None, "X3503", &mut signature.outputs)?;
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
        if let Some((_, stage)) = marks.iter().find(|(mark, _)| self.attribute(mark).is_some()) {
            return Some(*stage);
        }
        if self.parameters.iter().any(|parameter| parameter.vertices().is_some() || parameter.stream().is_some()) {
            return None;
        }
        let outputs = self.signature().ok()?.outputs;
        let has = |names: &[&str]| outputs.iter().any(|element| names.contains(&element.semantic.name.as_str()));
        if has(&["SV_POSITION", "POSITION"]) && !has(&["SV_TARGET"]) {
            Some(Stage::Vertex)
        } else if has(&["SV_TARGET", "SV_DEPTH"])
            || has(&["COLOR"])
                && outputs.iter().all(|element| matches!(element.semantic.name.as_str(), "COLOR" | "DEPTH"))
        {
            Some(Stage::Pixel)
        } else {
            None
        }
    }
}

impl Module {
    /// The functions that could be entry points, with their stages.
    pub fn staged_functions(&self) -> impl Iterator<Item = (&Function, Stage)> {
        self.functions.iter().filter_map(|function| Some((function, function.stage()?)))
    }
}

/// `code` is fxc's for a missing semantic.
fn collect(
    root: &Field,
    ty: &Type,
    parameter: Option<usize>,
    code: &'static str,
    elements: &mut Vec<SignatureElement>,
) -> Result<(), NoSignature> {
    let (next, interpolation) = (root.semantic.clone(), root.interpolation.clone());
    Walk { parameter, code, elements, next, interpolation, component: 0 }.visit(root, ty, false)
}

struct Walk<'a> {
    parameter: Option<usize>,
    code: &'static str,
    elements: &'a mut Vec<SignatureElement>,
    /// A semantic on a struct, array or matrix counts up through all that it holds.
    next: Option<Semantic>,
    interpolation: Vec<Arc<str>>,
    component: usize,
}

impl Walk<'_> {
    fn visit(&mut self, field: &Field, ty: &Type, is_in_array: bool) -> Result<(), NoSignature> {
        let first = self.component;
        match ty {
            _ if ty.components() == 0 => {}
            Type::Struct(definition) => {
                let inherits = self.next.is_some();
                for member in &definition.fields {
                    if !inherits {
                        self.next.clone_from(&member.semantic);
                    }
                    self.visit(member, &member.ty, is_in_array)?;
                }
                self.next = self.next.take().filter(|_| inherits);
            }
            Type::Array(element, count) => (0..*count).try_for_each(|_| self.visit(field, element, true))?,
            Type::Matrix(matrix) => {
                let ((count, length), columns) = (matrix.stored_vectors(), matrix.columns as usize);
                let is_column = matrix.order == Order::ColumnMajor;
                let (stride, step) = if is_column { (1, columns) } else { (columns, 1) };
                for vector in 0..count {
                    let components = (0..length as usize).map(|i| first + vector as usize * stride + i * step);
                    let element = self.add(field, matrix.scalar, components.collect())?;
                    (element.matrix_row, element.is_column, element.is_in_array) = (Some(vector), is_column, true);
                }
            }
            Type::Scalar(scalar) | Type::Vector(scalar, _) => {
                self.add(field, *scalar, (first..first + ty.components() as usize).collect())?.is_in_array =
                    is_in_array;
            }
            _ => {
                let message = format!("`{ty}` cannot pass between stages");
                return Err(NoSignature { span: field.span, message, code: self.code });
            }
        }
        self.component = first + ty.components() as usize;
        Ok(())
    }

    fn add(
        &mut self,
        field: &Field,
        scalar: Scalar,
        components: Vec<usize>,
    ) -> Result<&mut SignatureElement, NoSignature> {
        let failure = |code, message: String| Err(NoSignature { span: field.span, message, code });
        let Some(next) = &mut self.next else {
            return failure(
                self.code,
                format!("`{}` needs a semantic, such as `: TEXCOORD0` or `: SV_TARGET`", field.name),
            );
        };
        if self.elements.len() == MAX_ELEMENTS {
            return failure("X4571", format!("more than {MAX_ELEMENTS} values pass between the stages"));
        }
        let semantic = next.clone();
        next.index = next.index.saturating_add(1);
        Ok(self.elements.push_mut(SignatureElement {
            name: field.name.clone(),
            scalar,
            length: components.len() as u32,
            interpolation: if field.interpolation.is_empty() { &self.interpolation } else { &field.interpolation }
                .clone(),
            span: field.span,
            parameter: self.parameter,
            components,
            ..SignatureElement::single(semantic)
        }))
    }
}
