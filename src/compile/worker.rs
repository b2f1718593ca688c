//! The process that runs shaderc, so that its crashes and hangs are not the lab's.

use std::io::{self, Read, Write};
use std::sync::mpsc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::hlsl::Stage;
use crate::hlsl::lower::ENTRY;

/// The first argument that makes the lab's binary a worker.
pub const ARGUMENT: &str = "--compile-worker";

pub const MEMORY_LIMIT: u64 = 1 << 30;

/// The file name in the compiler's messages.
const SOURCE_NAME: &str = "lab";

/// The compiler recurses over expressions, and a long sum is a deep one.
const STACK_BYTES: usize = 64 << 20;

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub text: String,
    pub stage: Stage,
}

/// SPIR-V, or the compiler's messages.
pub type Reply = Result<Vec<u32>, String>;

pub fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    pipe.write_all(&[&(bytes.len() as u64).to_le_bytes(), bytes.as_slice()].concat())?;
    pipe.flush()
}

pub fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    pipe.read_exact(&mut length)?;
    pipe.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}

/// shaderc, set up as the lab uses it.
pub struct Shaderc {
    compiler: shaderc::Compiler,
    options: shaderc::CompileOptions<'static>,
}

impl Shaderc {
    pub fn new() -> Result<Self, String> {
        let compiler = shaderc::Compiler::new().map_err(|error| error.to_string())?;
        let mut options = shaderc::CompileOptions::new().map_err(|error| error.to_string())?;
        options.set_source_language(shaderc::SourceLanguage::HLSL);
        options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_1 as u32);
        options.set_auto_bind_uniforms(true);
        // As in Direct3D, `saturate`, `min` and `max` turn NaN into a number.
        options.set_nan_clamp(true);
        Ok(Self { compiler, options })
    }

    pub fn compile(&self, text: &str, stage: Stage, entry: &str) -> Reply {
        let kind = match stage {
            Stage::Vertex => shaderc::ShaderKind::Vertex,
            Stage::Compute => shaderc::ShaderKind::Compute,
            Stage::Pixel => shaderc::ShaderKind::Fragment,
            Stage::Geometry => shaderc::ShaderKind::Geometry,
            Stage::Hull => shaderc::ShaderKind::TessControl,
            Stage::Domain => shaderc::ShaderKind::TessEvaluation,
        };
        match self.compiler.compile_into_spirv(text, kind, SOURCE_NAME, entry, Some(&self.options)) {
            Ok(artifact) => Ok(artifact.as_binary().to_vec()),
            Err(shaderc::Error::CompilationError(_, messages)) => Err(messages),
            Err(other) => Err(other.to_string()),
        }
    }
}

/// Answers requests until standard input closes, which it does however the lab ends. This thread
/// only reads, so that it notices even while the compiler hangs.
pub fn serve() {
    limit_memory();
    let (requests, queue) = mpsc::channel::<Request>();
    let compile_all = move || {
        let shaderc = Shaderc::new();
        let compile = |text: &str, stage| shaderc.as_ref().map_err(String::clone)?.compile(text, stage, ENTRY);
        // The first compile builds the tables of intrinsics, which takes far longer than a shader.
        let _ = compile(&format!("float4 {ENTRY}() : SV_TARGET {{ return 0; }}"), Stage::Pixel);
        for request in queue {
            if send(&mut io::stdout().lock(), &compile(&request.text, request.stage)).is_err() {
                break;
            }
        }
    };
    if std::thread::Builder::new().stack_size(STACK_BYTES).spawn(compile_all).is_ok() {
        while receive(&mut io::stdin().lock()).is_ok_and(|request| requests.send(request).is_ok()) {}
    }
}

/// A lower limit that is already in force stays.
#[cfg(unix)]
fn limit_memory() {
    let _ = rlimit::Resource::AS.set(MEMORY_LIMIT, MEMORY_LIMIT);
    let _ = rlimit::Resource::CORE.set(0, 0);
}

/// Where the system has no such limit to set, a thread ends the process once it is over.
#[cfg(not(unix))]
fn limit_memory() {
    let _ = std::thread::Builder::new().spawn(|| {
        while memory_stats::memory_stats().is_none_or(|used| used.physical_mem as u64 <= MEMORY_LIMIT) {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        std::process::exit(1);
    });
}
