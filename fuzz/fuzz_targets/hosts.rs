//! Host structs in C++, C# and Rust, and their comparison with a cbuffer.
#![no_main]

use std::sync::LazyLock;

use hlsl_lab::hlsl::Unit;
use hlsl_lab::host::{Hosts, compare_struct};
use hlsl_lab::layout::Layouts;
use hlsl_lab::source::decode;

const SHADER: &str = "struct Light { int type; float3 direction; float range; };
cbuffer Frame { float4x4 world; float3 color; float time; Light lights[2]; float weights[3]; }";

static LAYOUTS: LazyLock<Layouts> =
    LazyLock::new(|| Layouts::of(&Unit::from_text("Fuzz.hlsl", SHADER).unwrap()).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    let kinds = [("repr", "a.rs"), ("using System", "a.cs"), ("StructLayout", "a.cs")];
    let name = kinds.iter().find(|(sign, _)| text.contains(sign)).map_or("a.h", |kind| kind.1);
    let findings = match Hosts::from_text(name, &text) {
        Ok(hosts) => hosts.structs().take(4).flat_map(|host| compare_struct(&LAYOUTS.cbuffers[0], host)).collect(),
        Err(error) => vec![error],
    };
    for finding in findings {
        finding.render(false);
    }
});
