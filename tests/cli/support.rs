//! A scratch project, running the lab in it, and validating SPIR-V.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use hlsl_lab::compile::{Compiler, Shader};
use hlsl_lab::hlsl::lower::LowerOptions;
use hlsl_lab::hlsl::{Stage, Unit};
use hlsl_lab::project::with_entry;
use hlsl_lab::source::Diagnostic;

pub use crate::run::Run;

pub const LAB: &str = env!("CARGO_BIN_EXE_hlsl-lab");

pub const VERTEX: &str =
    "float4 main(float4 p : POSITION, out float2 uv : TEXCOORD) : SV_POSITION { uv = p.xy; return p; }\n";
pub const PIXEL: &str = "float4 main(float2 uv : TEXCOORD) : SV_TARGET { return uv.x; }\n";

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(project.path("")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("my prøject").join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A program that runs in the project, with a cache of its own and no Vulkan driver.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("HLSL_LAB_CACHE", self.0.path().join("cache"));
        command.env("VK_ICD_FILENAMES", self.0.path().join("none.json"));
        for variable in ["VK_DRIVER_FILES", "DISPLAY", "WAYLAND_DISPLAY", "NO_COLOR", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(self.command(LAB).args(shlex::split(line).unwrap()))
    }

    /// The validated SPIR-V of `compile` with these arguments.
    #[track_caller]
    pub fn compile(&self, arguments: &str) -> Vec<u8> {
        self.run(&format!("compile {arguments} -o out.spv")).exits(0);
        let bytes = self.read("out.spv");
        assert_eq!(validate(&bytes), "", "{arguments}");
        bytes
    }
}

/// What the validator has against a module.
pub fn validate(spirv: &[u8]) -> String {
    let mut command = Command::new("spirv-val");
    command
        .args(["--scalar-block-layout", "--target-env", "vulkan1.3", "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped());
    let mut validator = command.spawn().expect("the tests need spirv-val, from the package spirv-tools");
    validator.stdin.take().unwrap().write_all(spirv).unwrap();
    let output = validator.wait_with_output().unwrap();
    assert_eq!(output.status.success(), output.stderr.is_empty());
    String::from_utf8_lossy(&output.stderr).into_owned()
}

pub fn compiler() -> Compiler {
    Compiler::new(LAB.into(), None)
}

pub fn pixel_shader(compiler: &mut Compiler, text: &str) -> Result<Shader, Diagnostic> {
    let (unit, entry) = with_entry(Arc::new(Unit::from_text("Shader.hlsl", text)?), None, Stage::Pixel)?;
    compiler.compile(&unit, &entry, &LowerOptions::default())
}

/// A pixel shader with `globals` on line 1 and `body` from line 3.
pub fn shader_with(globals: &str, body: &str) -> String {
    format!("{globals}\nfloat4 main(float4 p : SV_POSITION) : SV_TARGET {{ float4 c = 0;\n{body}\nreturn c; }}")
}
