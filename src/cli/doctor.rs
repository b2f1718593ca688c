//! `hlsl-lab doctor`

use std::fmt::Write;
use std::path::Path;

use super::{DeviceArgs, Failure, Outcome, output};
use crate::compile::Compiler;
use crate::gpu::{self, Gpu, GpuDesc, GpuError};
use crate::hlsl::lower::LowerOptions;
use crate::hlsl::{Entry, Stage, Unit};
use crate::source::{Diagnostic, cache_folder, plain};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Outcome {
    let mut text = format!("hlsl-lab {}\n", env!("CARGO_PKG_VERSION"));
    let mut line = |topic: &str, finding: &str| {
        let _ = writeln!(text, "{topic:<12}{}", plain(finding));
    };
    let (trial, entry) = (
        Unit::of_lab("float4 main() : SV_TARGET { return 1; }")?,
        Entry { name: "main".into(), stage: Stage::Pixel, pass: None },
    );
    let compiled = Compiler::of_this_program(None).compile(&trial, &entry, &LowerOptions::default());
    let which =
        if cfg!(feature = "pinned-shaderc") { "the pinned shaderc, built from source" } else { "the system's shaderc" };
    line(
        "compiler",
        &format!("{which}; {}", if compiled.is_ok() { "its worker process answers" } else { "it does not work" }),
    );
    let adapters = gpu::adapters().unwrap_or_default();
    for adapter in &adapters {
        let verdict =
            adapter.rejection.as_ref().map_or("usable".to_owned(), |reason| format!("not usable: it {reason}"));
        line("device", &format!("{} ({}), {verdict}", adapter.name, adapter.kind));
        line("  driver", &format!("{}, Vulkan {}", adapter.driver.trim(), adapter.vulkan_version));
    }
    if adapters.is_empty() {
        line("device", "none; `layout`, `check` and `compile` work without one");
    }
    let validation = match gpu::try_validation() {
        Ok(()) => "installed",
        Err(GpuError::BrokenValidationLayer) => "installed, but it fails to load; VK_LOADER_DEBUG=error shows why",
        Err(GpuError::NoValidationLayer) => {
            "not installed; only the lab's own tests need it (the Vulkan SDK, or `vulkan-validationlayers`)"
        }
        Err(_) => "cannot be tried without a driver",
    };
    line("validation", validation);
    line("display", &display());
    line("cache", &cache_folder().map_or("none; set HLSL_LAB_CACHE to a folder".to_owned(), |folder| cache(&folder)));
    output::print(&text)?;
    compiled.map_err(|cause| Failure::usage(Diagnostic { location: None, ..cause }))?;
    Gpu::new(&GpuDesc { device: args.device.name.as_deref(), ..GpuDesc::default() })?;
    Ok(())
}

#[cfg(all(unix, not(target_os = "macos")))]
fn display() -> String {
    let named = |(kind, variable): (&str, &str)| {
        let value = std::env::var(variable).ok().filter(|value| !value.is_empty())?;
        Some(format!("{kind} ({variable}={value})"))
    };
    let found = [("Wayland", "WAYLAND_DISPLAY"), ("X11", "DISPLAY")].into_iter().find_map(named);
    found.unwrap_or("none, as neither WAYLAND_DISPLAY nor DISPLAY is set; only the window needs one".to_owned())
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
fn display() -> String {
    "the desktop".to_owned()
}

/// Tries the folder, or the one that it would be made in, and leaves nothing behind.
fn cache(folder: &Path) -> String {
    let existing = folder.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    match tempfile::tempfile_in(existing) {
        Ok(_) => folder.display().to_string(),
        Err(cause) => format!("{} cannot be written ({cause}); set HLSL_LAB_CACHE to another folder", folder.display()),
    }
}
