//! Declares the globals that the printed code mentions, and numbers those that the application binds.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use super::code::Code;
use super::types::{Types, plain};
use crate::hlsl::{Module, Object, ObjectKind, Scalar, Storage, Type};

/// Which cbuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Block {
    /// The loose globals.
    Globals,
    /// An index into the module's `buffers`.
    Buffer(usize),
    /// A variable that is a `ConstantBuffer<T>`.
    Template(usize),
}

/// What one binding number stands for. `variable` is an index into the module's `variables`.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    Cbuffer(Block),
    /// A variable has one for each way in which it is used: a Direct3D 9 sampler is also a texture, and a texture may be
    /// read both with and without comparing.
    Object {
        variable: usize,
        object: Arc<Object>,
        compares: bool,
    },
    /// The hidden count of a structured buffer.
    Counter {
        variable: usize,
    },
    /// A long table of constants, which a software driver would take minutes to compile as an array.
    Table(Arc<[u8]>),
    /// The shader's float constants, as a cbuffer of vectors.
    Numbers(Arc<[u8]>),
    /// A `uint` that counts the invocations in which a loop ran away.
    Runaways,
}

/// One resource: a variable, and if that is an array, which of all its elements.
#[derive(Clone, Debug)]
pub struct Choice {
    pub variable: usize,
    pub element: Option<String>,
}

#[derive(Default)]
pub struct Resources {
    pub text: String,
    pub bindings: Vec<Binding>,
    /// The printed name of each variable that holds data.
    names: HashMap<usize, String>,
    /// The handle of each bound variable's first element. The others follow, and 0 stands for none.
    handles: HashMap<usize, u32>,
    taken_handles: u32,
}

/// The texels of a texture or `Buffer<T>` as they are declared to shaderc. Atomics need a single integer.
pub fn declared_texel(object: &Object) -> Type {
    let scalar = object.texel().leaves().first().and_then(Type::scalar).unwrap_or(Scalar::Float);
    let scalar = if scalar.is_float() { Scalar::Float } else { scalar.max(Scalar::Int) };
    Type::vector(scalar, if object.is_writable() && object.texel().components() == 1 { 1 } else { 4 })
}

impl Resources {
    /// The name of a binding. `declaration` is given that name the first time.
    fn bind(&mut self, binding: Binding, declaration: impl FnOnce(&str) -> String) -> String {
        let known = self.bindings.iter().position(|known| *known == binding);
        let name = format!("r{}", known.unwrap_or(self.bindings.len()));
        if known.is_none() {
            let _ = writeln!(self.text, "[[vk::binding({})]] {};", self.bindings.len(), declaration(&name));
            self.bindings.push(binding);
        }
        name
    }

    /// A global that holds data or handles. `ty` is the type that a mention of it has.
    pub fn global(&mut self, types: &mut Types, module: &Module, index: usize, ty: &Type) -> Code {
        if !self.names.contains_key(&index) {
            let variable = &module.variables[index];
            let (name, in_block) = (format!("g{}", self.names.len()), |block| format!("r{}_", block));
            match (variable.storage, ty) {
                (Storage::Uniform, _) if variable.is_uniform_data() => {
                    let all = variable
                        .buffer
                        .map_or(0..module.variables.len(), |buffer| module.buffers[buffer].variables.clone());
                    let members = all.filter(|other| {
                        module.variables[*other].is_uniform_data() && module.variables[*other].buffer == variable.buffer
                    });
                    let mut text = String::new();
                    for (position, member) in members.enumerate() {
                        let name = format!("{}{position}", in_block(self.bindings.len()));
                        text += &(types.declare(&module.variables[member].ty, &name) + "; ");
                        self.names.insert(member, name);
                    }
                    let block = variable.buffer.map_or(Block::Globals, Block::Buffer);
                    self.bind(Binding::Cbuffer(block), |name| format!("cbuffer {name} {{ {text}}}"));
                }
                (Storage::Uniform, _) => {
                    let name = format!("{}0", in_block(self.bindings.len()));
                    self.bind(Binding::Cbuffer(Block::Template(index)), |block| {
                        format!("cbuffer {block} {{ {}; }}", types.declare(ty, &name))
                    });
                    self.names.insert(index, name);
                }
                (storage, _) => {
                    let keyword = if storage == Storage::GroupShared { "groupshared" } else { "static" };
                    let _ = writeln!(self.text, "{keyword} {};", types.declare(ty, &name));
                    self.names.insert(index, name);
                }
            }
        }
        Code::variable(self.names.get(&index).cloned().unwrap_or_default(), ty)
    }

    pub fn handle(&mut self, module: &Module, variable: usize) -> u32 {
        *self.handles.entry(variable).or_insert_with(|| {
            let first = self.taken_handles + 1;
            self.taken_handles =
                self.taken_handles.saturating_add(module.variables[variable].ty.components() as u32).min(1 << 30);
            first
        })
    }

    fn one_of(&mut self, module: &Module, choice: &Choice, binding: Binding, keyword: &str) -> String {
        let count = choice.element.as_ref().map(|_| format!("[{}]", module.variables[choice.variable].ty.components()));
        let name = self.bind(binding, |name| format!("{keyword} {name}{}", count.unwrap_or_default()));
        choice.element.as_ref().map_or(name.clone(), |element| format!("{name}[{element}]"))
    }

    /// The resource, for use as an `object`.
    pub fn object(
        &mut self,
        types: &mut Types,
        module: &Module,
        choice: &Choice,
        object: &Arc<Object>,
        compares: bool,
    ) -> String {
        let access = if object.is_writable() { "RW" } else { "" };
        let keyword = match object.kind {
            ObjectKind::Sampler(_) => if compares { "SamplerComparisonState" } else { "SamplerState" }.to_owned(),
            ObjectKind::StructuredBuffer => format!("{access}StructuredBuffer<{}>", types.spell(&object.texel())),
            ObjectKind::ByteBuffer => format!("{access}StructuredBuffer<uint>"),
            // What a pass reads has one sample.
            _ => format!("{}<{}>", object.keyword.replace("MS", ""), declared_texel(object)),
        };
        let declared = module.variables[choice.variable].ty.innermost();
        let object = match declared {
            Type::Object(declared)
                if matches!(declared.kind, ObjectKind::Sampler(_)) == matches!(object.kind, ObjectKind::Sampler(_)) =>
            {
                declared
            }
            _ => object,
        };
        self.one_of(
            module,
            choice,
            Binding::Object { variable: choice.variable, object: object.clone(), compares },
            &keyword,
        )
    }

    /// The `uint` that counts the elements of a structured buffer.
    pub fn counter(&mut self, module: &Module, choice: &Choice) -> String {
        self.one_of(module, choice, Binding::Counter { variable: choice.variable }, "RWStructuredBuffer<uint>") + "[0]"
    }

    /// An array that holds `vectors`, which must be the same at each call.
    pub fn numbers(&mut self, vectors: &[[f32; 4]]) -> String {
        if !self.bindings.iter().any(|binding| matches!(binding, Binding::Numbers(_))) {
            let binding = Binding::Numbers(bytemuck::cast_slice(vectors).into());
            self.bind(binding, |name| format!("cbuffer {name} {{ float4 numbers[{}]; }}", vectors.len()));
        }
        "numbers".to_owned()
    }

    pub fn runaways(&mut self) -> String {
        self.bind(Binding::Runaways, |name| format!("RWStructuredBuffer<uint> {name}")) + "[0]"
    }

    /// A buffer that holds `numbers` as scalars or vectors of type `element`.
    pub fn table(&mut self, element: &Type, numbers: &[f64]) -> String {
        let (length, is_float) = (element.components() as usize, element.scalar().is_some_and(Scalar::is_float));
        let bits = |number: &f64| if is_float { (*number as f32).to_bits() } else { *number as i64 as u32 };
        // shaderc pads an element of three numbers to four.
        let words = numbers.chunks(length).flat_map(|row| row.iter().map(bits).chain((length == 3).then_some(0)));
        // Two tables of other types may have the same bytes, so the type's name follows them.
        let bytes = words.flat_map(u32::to_le_bytes).chain(format!("{:16}", plain(element).to_string()).into_bytes());
        self.bind(Binding::Table(bytes.collect()), |name| format!("StructuredBuffer<{}> {name}", plain(element)))
    }
}
