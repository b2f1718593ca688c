//! The layout check as a library. It needs no GPU.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::hlsl::{Options, Unit};
pub use crate::host::Field;
#[doc(hidden)]
pub use crate::host::FieldType;
use crate::host::{self, HostStruct, Hosts, Rules};
use crate::layout::Layouts;
use crate::source::{Diagnostic, Reader, SourceFile, absolute};

/// Compares the cbuffers and structs of shaders with a program's own structs, as `hlsl-lab check` does.
///
/// ```
/// use hlsl_lab::{LayoutCheck, host_struct};
///
/// #[repr(C)]
/// struct Lamp {
///     position: [f32; 3],
///     range: f32,
/// }
///
/// let shader = "cbuffer Lamp { float3 position; float range; };";
/// let check = LayoutCheck::new().shader_text("lamp.hlsl", shader);
/// check.host_struct(host_struct!(Lamp { position, range })).run().assert_passed();
///
/// let swapped = "cbuffer Lamp { float range; float3 position; };";
/// let check = LayoutCheck::new().shader_text("lamp.hlsl", swapped);
/// let report = check.host_struct(host_struct!(Lamp { position, range })).run();
/// assert!(!report.passed() && report.to_string().contains("swapped with `position`"));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing is checked until `run` is called"]
pub struct LayoutCheck {
    shaders: Vec<(PathBuf, Option<String>)>,
    options: Options,
    host_files: Vec<PathBuf>,
    structs: Vec<RustStruct>,
    rules: Rules,
}

impl LayoutCheck {
    /// A check of nothing yet, which fails until it has a shader and a host.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an `.hlsl`, `.hlsli` or `.fx` file. It needs no entry point.
    pub fn shader(mut self, path: impl AsRef<Path>) -> Self {
        self.shaders.push((absolute(path.as_ref()), None));
        self
    }

    /// Adds HLSL that is already in memory. Findings call it `name`, and its includes are sought beside that.
    pub fn shader_text(mut self, name: impl AsRef<Path>, text: &str) -> Self {
        self.shaders.push((absolute(name.as_ref()), Some(crate::source::decode(text.as_bytes()))));
        self
    }

    /// Adds a folder to search for the shaders' includes, like `-I`.
    pub fn include_folder(mut self, path: impl AsRef<Path>) -> Self {
        self.options.include_folders.push(absolute(path.as_ref()));
        self
    }

    /// Defines a macro for the shaders, like `-D`.
    pub fn define(mut self, name: &str, value: &str) -> Self {
        self.options.defines.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Adds a C++, Rust or C# source file, or a folder to search for them, like `--host`.
    pub fn host_file(mut self, path: impl AsRef<Path>) -> Self {
        self.host_files.push(path.as_ref().to_owned());
        self
    }

    /// Adds a folder to search for C++, Rust and C# source files. Not every file in it needs a twin.
    pub fn host_folder(self, path: impl AsRef<Path>) -> Self {
        self.host_file(path)
    }

    /// Fails on a cbuffer that is unpaired or only likely paired, like `--strict`.
    pub fn strict(mut self) -> Self {
        self.rules.is_strict = true;
        self
    }

    /// Adds a struct of this program, from [`host_struct!`](crate::host_struct). It fails the check unless it is paired.
    pub fn host_struct(mut self, host: RustStruct) -> Self {
        self.structs.push(host);
        self
    }

    /// Pairs a cbuffer or struct with a host struct of another name, like `--pair`.
    pub fn pair(mut self, hlsl: &str, host: &str) -> Self {
        self.rules.pairs.push((hlsl.to_owned(), host.to_owned()));
        self
    }

    /// Reads the files and compares. A file that cannot be read makes the report fail.
    pub fn run(&self) -> LayoutReport {
        let failed = |error| host::Report { diagnostics: vec![error], ..host::Report::default() };
        LayoutReport(self.compare().unwrap_or_else(failed))
    }

    fn compare(&self) -> Result<host::Report, Diagnostic> {
        if self.host_files.is_empty() && self.structs.is_empty() {
            return Err(Diagnostic::error(
                "nothing was checked: add a `host_file`, a `host_folder` or a `host_struct`",
            ));
        }
        let mut reader = Reader::default();
        let mut layouts = Vec::new();
        for (path, text) in &self.shaders {
            let file = text.clone().map_or_else(|| reader.text(path), |text| Ok(SourceFile::new(path, text)))?;
            layouts.push(Layouts::of(&Unit::from_file(file, &self.options, &mut reader)?)?);
        }
        let mut hosts = Hosts::read(&self.host_files, &mut reader)?;
        self.structs.iter().for_each(|host| hosts.add_struct(host.0.clone()));
        Ok(host::compare(&layouts, &hosts, &Rules { home: absolute(Path::new(".")), ..self.rules.clone() }))
    }
}

/// What a [`LayoutCheck`] found. It displays as the text that `hlsl-lab check` prints.
#[derive(Clone, Debug)]
#[must_use = "a failed check goes unnoticed unless the report is looked at"]
pub struct LayoutReport(host::Report);

impl LayoutReport {
    /// Whether something was compared, and nothing is wrong. Warnings do not count.
    pub fn passed(&self) -> bool {
        self.0.passed()
    }

    /// For a `#[test]`.
    ///
    /// # Panics
    /// With the whole report, unless it passed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "the layout check failed\n\n{self}");
    }

    /// The report as `hlsl-lab check --format json` prints it.
    pub fn to_json(&self) -> String {
        self.0.json()
    }
}

impl fmt::Display for LayoutReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text(false))
    }
}

/// The layout that the compiler gave a struct. [`host_struct!`](crate::host_struct) makes one.
#[derive(Clone, Debug)]
pub struct RustStruct(Arc<HostStruct>);

impl RustStruct {
    #[doc(hidden)]
    pub fn new(name: &str, size: usize, fields: Vec<(&str, usize, FieldType)>, place: (&str, u32, &str)) -> Self {
        Self(Arc::new(HostStruct::native(name, size, fields, place)))
    }

    #[doc(hidden)]
    pub fn into_field(self) -> FieldType {
        FieldType::nested(self.0)
    }

    /// For `host::compare_struct`.
    #[doc(hidden)]
    pub fn definition(&self) -> &HostStruct {
        &self.0
    }
}

/// Describes a struct of this program for [`LayoutCheck::host_struct`], with the offsets that the compiler gave it.
///
/// List the fields in any order; padding may be left out. A field may be a number, a `glam` type, an
/// array, or another struct for which `host_struct!(impl ...)` has been written once.
///
/// ```
/// use hlsl_lab::{LayoutCheck, host_struct};
///
/// #[repr(C)]
/// struct Light {
///     color: [f32; 3],
///     kind: u32,
/// }
/// host_struct!(impl Light { color, kind });
///
/// #[repr(C)]
/// struct Frame {
///     lights: [Light; 5],
/// }
///
/// let shader = "struct Light { float3 color; uint kind; }; cbuffer Frame { Light lights[5]; };";
/// let check = LayoutCheck::new().shader_text("frame.hlsl", shader);
/// check.host_struct(host_struct!(Frame { lights })).run().assert_passed();
/// ```
#[macro_export]
macro_rules! host_struct {
    (impl $name:path { $($field:ident),* $(,)? }) => {
        impl $crate::Field for $name {
            fn describe() -> $crate::FieldType {
                $crate::host_struct!($name { $($field),* }).into_field()
            }
        }
    };
    ($name:path { $($field:ident),* $(,)? }) => {
        $crate::RustStruct::new(
            stringify!($name),
            ::core::mem::size_of::<$name>(),
            ::std::vec![$((
                stringify!($field),
                ::core::mem::offset_of!($name, $field),
                $crate::FieldType::of(|value: &$name| &raw const value.$field),
            )),*],
            (file!(), line!(), stringify!($name { $($field),* })),
        )
    };
}
