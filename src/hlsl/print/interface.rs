//! What enters and leaves the generated entry point. Every semantic travels as four floats or four integers.

use std::collections::BTreeMap;

use super::code::Code;
use crate::hlsl::{Scalar, SignatureElement, Type};

/// A signature element that has a location.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub location: u32,
    pub element: SignatureElement,
    /// A hull shader gives it once for a whole patch.
    pub is_per_patch: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface {
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
    pub reads_vertex_id: bool,
    pub writes_position: bool,
    /// It chooses the layer of the target that a primitive goes to.
    pub writes_layer: bool,
}

/// The location of the input or output that has this name in shaderc's output.
pub fn slot_of(name: &str) -> Option<u32> {
    name.rsplit_once("lab_slot")?.1.parse().ok()
}

/// shaderc cannot write these semantics in a domain shader, so there each leaves as a plain array of this name.
pub const DISTANCES: [(&str, &str); 2] = [("SV_CLIPDISTANCE", "lab_clip"), ("SV_CULLDISTANCE", "lab_cull")];

/// The structs in which values travel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
    /// A hull shader's output for the whole patch, and a domain shader's input.
    Patch,
}

impl Side {
    /// The name of its variable. The type has that name in capitals.
    pub fn name(self) -> &'static str {
        ["lab_input", "lab_output", "lab_patch"][self as usize]
    }
}

/// The entry point's structs and parameters, as far as they have been asked for.
#[derive(Default)]
pub struct Ports {
    pub interface: Interface,
    /// Each member's declaration, by its name.
    members: BTreeMap<(Side, String), String>,
    /// The system values that it takes.
    parameters: BTreeMap<&'static str, Type>,
}

impl Ports {
    pub fn system_input(&mut self, semantic: &'static str, ty: Type) -> Code {
        Code::variable(format!("lab_{semantic}"), self.parameters.entry(semantic).or_insert(ty))
    }

    /// `declared` is the type with its qualifiers.
    pub fn system_output(&mut self, side: Side, semantic: &str, declared: &str, ty: &Type) -> Code {
        let name = format!("lab_{semantic}");
        self.members.insert(
            (side, name.clone()),
            format!("{declared} {} {name}{} : {semantic};", ty.innermost(), ty.dimensions()),
        );
        Code::variable(format!("{}.{name}", side.name()), ty)
    }

    /// One of the arrays of [`DISTANCES`].
    pub fn distances(&mut self, side: Side, name: &str, count: u32) -> String {
        self.members.insert((side, name.to_owned()), format!("float {name}[{count}] : {};", name.to_uppercase()));
        format!("{}.{name}", side.name())
    }

    /// The member that carries an element, as `.name`. The first call for a semantic gives it the next location, unless
    /// it is a `target`, which has its own.
    pub fn slot(
        &mut self,
        side: Side,
        is_input: bool,
        element: &SignatureElement,
        scalar: Scalar,
        qualifiers: &str,
    ) -> Code {
        let (slots, is_per_patch) =
            (if is_input { &mut self.interface.inputs } else { &mut self.interface.outputs }, side == Side::Patch);
        let is_target = element.semantic.name == "SV_TARGET" && !is_input;
        let known = slots
            .iter()
            .find(|slot| slot.element.semantic == element.semantic && slot.is_per_patch == is_per_patch)
            .cloned();
        let slot = known.unwrap_or_else(|| {
            let location = if is_target { element.semantic.index } else { slots.len() as u32 };
            slots.push_mut(Slot { location, element: element.clone(), is_per_patch }).clone()
        });
        // Two inputs with one semantic share the first one's type.
        let scalar = if is_input && slot.element.scalar.is_float() { Scalar::Float } else { scalar };
        let (name, ty) = (format!("lab_slot{:03}", slot.location), Type::Vector(scalar, 4));
        let semantic = format!("{}{}", if is_target { "SV_TARGET" } else { "SLOT" }, slot.location);
        self.members.entry((side, name.clone())).or_insert_with(|| format!("{qualifiers} {ty} {name} : {semantic};"));
        Code::variable(format!(".{name}"), &ty)
    }

    pub fn has(&self, side: Side) -> bool {
        self.members.keys().any(|(own, _)| *own == side)
    }

    /// shaderc takes no empty struct here. Nothing reads the member that fills one, so it is removed later.
    pub fn structs(&self) -> String {
        let declare = |side: Side| {
            let members: String = self
                .members
                .iter()
                .filter(|((own, _), _)| *own == side)
                .map(|(_, member)| format!("{member}\n"))
                .collect();
            let filler = format!("float4 lab_slot{} : FILLER;\n", 990 + side as u32);
            format!(
                "struct {} {{\n{}}};\n",
                side.name().to_uppercase(),
                if members.is_empty() { filler } else { members }
            )
        };
        [Side::Input, Side::Output, Side::Patch].map(declare).concat()
    }

    pub fn system_parameters(&self) -> Vec<String> {
        self.parameters.iter().map(|(semantic, ty)| format!("{ty} lab_{semantic} : {semantic}")).collect()
    }
}
