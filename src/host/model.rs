//! Host types with every size and offset worked out.

use std::path::PathBuf;
use std::sync::Arc;

use crate::host::Language;
use crate::source::{Diagnostic, Location};

/// What the bytes of a host scalar mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Float,
    /// Signed or not: both have the same bits for every value that they share.
    Integer,
    Bool,
    Pointer,
}

#[derive(Clone, Debug)]
pub enum HostShape {
    Scalar(Number),
    /// An array, or a library's vector or matrix.
    Array(Arc<HostType>, u32),
    Struct(Arc<HostStruct>),
}

#[derive(Clone, Debug)]
pub struct HostType {
    /// As a message shows it.
    pub name: Arc<str>,
    pub size: u32,
    pub align: u32,
    /// The alignment that was asked for, which MSVC's `#pragma pack` does not lower.
    pub required_align: u32,
    pub shape: HostShape,
}

#[derive(Clone, Debug)]
pub struct HostField {
    pub name: Arc<str>,
    pub offset: u32,
    pub ty: HostType,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct HostStruct {
    pub name: Arc<str>,
    /// The namespaces, modules and classes around it, outermost first.
    pub scope: Vec<String>,
    pub language: Language,
    pub size: u32,
    /// By offset. Those of bases and of anonymous structs and unions are among them.
    pub fields: Vec<HostField>,
    /// It has private data or virtual methods, so it is unlikely to be meant for a buffer.
    pub is_object: bool,
    /// Why its layout is unknown. Only the names of its fields mean anything then.
    pub problem: Option<Diagnostic>,
    pub location: Location,
    /// For each field, the furthest end of it and all before it.
    reach: Vec<u32>,
    depth: u32,
}

impl HostType {
    pub fn scalar(name: &str, number: Number, size: u32) -> Self {
        Self { name: name.into(), size, align: size, required_align: 1, shape: HostShape::Scalar(number) }
    }

    /// The caller sees to it that the size fits; a larger one saturates.
    pub fn array(self, count: u32) -> Self {
        let (base, dimensions) = self.name.split_at(self.name.find('[').unwrap_or(self.name.len()));
        let name = format!("{base}[{count}]{dimensions}").into();
        let (size, align, required_align) = (self.size.saturating_mul(count), self.align, self.required_align);
        Self { name, size, align, required_align, shape: HostShape::Array(Arc::new(self), count) }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// With the alignment of a SIMD type, and the padding that it brings.
    pub fn aligned(self, align: u32) -> Self {
        Self { size: self.size.next_multiple_of(align), align, required_align: align, ..self }
    }

    /// Itself, then its element, then that one's element, and so on.
    pub fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |ty| match &ty.shape {
            HostShape::Array(element, _) => Some(element),
            _ => None,
        })
    }

    /// The type under all array dimensions.
    pub fn innermost(&self) -> &Self {
        self.levels().last().unwrap_or(self)
    }

    /// How many of the innermost type it holds.
    pub fn count(&self) -> u32 {
        let count = |ty: &Self| if let HostShape::Array(_, count) = ty.shape { count } else { 1 };
        self.levels().map(count).fold(1, u32::saturating_mul)
    }

    pub fn as_struct(&self) -> Option<&Arc<HostStruct>> {
        if let HostShape::Struct(definition) = &self.shape { Some(definition) } else { None }
    }

    /// How deeply arrays and structs nest in it.
    pub fn depth(&self) -> u32 {
        self.levels().count() as u32 + self.innermost().as_struct().map_or(0, |definition| definition.depth)
    }
}

impl HostField {
    pub fn end(&self) -> u32 {
        self.offset.saturating_add(self.ty.size)
    }
}

impl HostStruct {
    pub fn new(name: &str, language: Language, size: u32, mut fields: Vec<HostField>, location: Location) -> Self {
        fields.sort_by_key(|field| field.offset);
        let furthest = |reach: &mut u32, field: &HostField| {
            *reach = field.end().max(*reach);
            Some(*reach)
        };
        Self {
            name: name.into(),
            scope: Vec::new(),
            language,
            size,
            is_object: false,
            problem: None,
            location,
            reach: fields.iter().scan(0, furthest).collect(),
            depth: fields.iter().map(|field| field.ty.depth()).max().unwrap_or(0),
            fields,
        }
    }

    /// The indices of the fields that may hold the byte at `offset`: several, in a union.
    pub fn around(&self, offset: u32) -> std::ops::Range<usize> {
        let end = self.fields.partition_point(|field| field.offset <= offset);
        self.reach[..end].partition_point(|reach| *reach <= offset)..end
    }

    /// Whether `written` is its name, with as much of its scope as the user cared to give.
    pub fn is_called(&self, written: &str) -> bool {
        let mut own = self.scope.iter().map(String::as_str).chain([&*self.name]).rev();
        let mut parts = written.rsplit([':', '.']).filter(|part| !part.is_empty()).peekable();
        parts.peek().is_some() && parts.all(|part| own.next() == Some(part))
    }
}

/// What a host does with a struct, least telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Vertices,
    /// Copies it to a buffer of any kind.
    Upload,
    Structured,
    Constants,
    /// Creates a constant buffer of exactly its size.
    ConstantsOfItsSize,
}

/// One place where a host hands a struct to the GPU.
#[derive(Clone, Debug)]
pub struct Usage {
    pub purpose: Purpose,
    /// Which of the hosts' files.
    pub file: usize,
    pub location: Location,
}

/// How a file came to be read, the most deliberate first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Named,
    /// In a folder that was named.
    Found,
    /// By another host, which may need its types. Its own structs are not paired.
    Included,
}

#[derive(Clone, Debug)]
pub struct HostFile {
    pub path: PathBuf,
    pub origin: Origin,
    /// The files that include it, at any remove, in order.
    pub includers: Vec<usize>,
    /// The files that use its types, constants or macros, or whose structs it uploads.
    pub served: Vec<usize>,
    /// Its strings and includes that may name a shader, in lower case and with forward slashes.
    pub shader_names: Vec<String>,
    /// It asks Direct3D for a shader's layouts, so its project can set variables by name.
    pub reflects: bool,
    /// The first struct that the parser could not follow.
    pub unreadable: Option<Location>,
}

/// A struct that may be a shader's twin.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub definition: Arc<HostStruct>,
    /// Which of the hosts' files.
    pub file: usize,
    pub usages: Vec<Usage>,
}

/// All that was read of a program.
#[derive(Clone, Debug, Default)]
pub struct Hosts {
    /// By path, so that files near each other in the tree are near each other here.
    pub files: Vec<HostFile>,
    /// By file. A struct is here under each name that it has.
    pub candidates: Vec<Candidate>,
    /// The folders that were searched.
    pub folders: Vec<PathBuf>,
    /// The folders of vendored libraries within those.
    pub vendored: Vec<PathBuf>,
    /// Why files that were found could not be read.
    pub unread: Vec<Diagnostic>,
}

impl HostFile {
    pub fn new(path: PathBuf, origin: Origin) -> Self {
        let (includers, served, shader_names) = Default::default();
        Self { path, origin, includers, served, shader_names, reflects: false, unreadable: None }
    }
}

impl Hosts {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }

    pub fn structs(&self) -> impl Iterator<Item = &Arc<HostStruct>> {
        self.candidates.iter().map(|candidate| &candidate.definition)
    }

    /// Adds a struct that no file was read for, as a host of its own.
    pub fn add_struct(&mut self, definition: Arc<HostStruct>) {
        let path = format!("{} ({})", definition.location.path.display(), definition.name).into();
        self.candidates.push(Candidate { definition, file: self.files.len(), usages: Vec::new() });
        self.files.push(HostFile::new(path, Origin::Named));
    }
}
