//! Finding programs, and pairing their stages.

use hlsl_lab::hlsl::{Options, Stage};
use hlsl_lab::project::{Catalog, Paths, StageSource, Stages, Survey};
use hlsl_lab::scene::Settings;
use hlsl_lab::source::Reader;

use crate::support::*;

fn catalog(project: &Project, path: &str) -> Catalog {
    let paths = Paths::sort(&[project.path(path)], || unreachable!()).unwrap();
    Catalog::find(&paths, &Settings::default(), &Options::default(), &mut Survey::default(), &mut Reader::default())
        .unwrap()
}

/// Each program under `path`, as `vertex + pixel`.
fn pairs(files: &[(&str, &str)], path: &str) -> Vec<String> {
    let project = Project::new(files);
    let shown = |stage: Option<&StageSource>| match stage {
        Some(StageSource { entry: Some(entry), .. }) => entry.to_string(),
        Some(stage) => stage.path.strip_prefix(project.path("")).unwrap().display().to_string().replace('\\', "/"),
        None => "fitted".to_owned(),
    };
    let pair = |stages: &Stages| match stages {
        Stages::Files(files) => format!("{} + {}", shown(files.get(&Stage::Vertex)), shown(files.get(&Stage::Pixel))),
        Stages::Technique { name, .. } => name.to_string(),
    };
    catalog(&project, path).programs.iter().map(|program| pair(&program.stages)).collect()
}

#[test]
fn stages_pair_by_name() {
    for (vertex, pixel) in [
        ("VertexShader.hlsl", "PixelShader.hlsl"),
        ("toon_vs.hlsl", "toon_ps.hlsl"),
        ("ToonVS.hlsl", "ToonPS.hlsl"),
        ("VS_Toon.hlsl", "PS_Toon.hlsl"),
        ("toon.vs", "Toon.ps"),
        ("vertex/toon.hlsl", "pixel/toon.hlsl"),
    ] {
        let files = [("a_vs.hlsl", VERTEX), (vertex, VERTEX), (pixel, PIXEL), ("z_vs.hlsl", VERTEX)];
        assert_eq!(pairs(&files, ""), [format!("{vertex} + {pixel}")]);
    }
}

#[test]
fn stages_pair_by_signature_or_get_one_to_fit() {
    let (vertex, pixel) = (VERTEX.replace("TEXCOORD", "COLOR"), PIXEL.replace("TEXCOORD", "COLOR"));
    let lone = PIXEL.replace("TEXCOORD", "NORMAL");
    let files = [("a.hlsl", VERTEX), ("b.hlsl", &vertex), ("c.hlsl", &pixel), ("d.hlsl", &lone)];
    assert_eq!(pairs(&files, ""), ["b.hlsl + c.hlsl", "fitted + d.hlsl"]);
}

#[test]
fn a_pixel_shader_named_alone_finds_its_namesake() {
    let files = [("a_vs.hlsl", VERTEX), ("b_vs.hlsl", VERTEX), ("b_ps.hlsl", PIXEL), ("a_ps.hlsl", PIXEL)];
    assert_eq!(pairs(&files, "b_ps.hlsl"), ["b_vs.hlsl + b_ps.hlsl"]);
}

#[test]
fn another_project_does_not_lend_its_vertex_shader() {
    let wrong = VERTEX.replace("TEXCOORD", "COLOR");
    let files = [("one/a.vs", VERTEX), ("two/a.vs", &wrong), ("two/a.ps", PIXEL), ("two/bin/a.ps", PIXEL)];
    assert_eq!(pairs(&files, ""), ["two/a.vs + two/a.ps"]);
}

#[test]
fn entry_points_of_one_file_pair_by_their_names() {
    let vertices = ["VSPlain", "VSVertexLit", "VSSkin"].map(|name| VERTEX.replace("main", name)).concat();
    let pixels = ["PSVertexLit", "PSSkinNoFog"].map(|name| PIXEL.replace("main", name)).concat();
    assert_eq!(pairs(&[("a.hlsl", &(vertices + &pixels))], ""), ["VSVertexLit + PSVertexLit", "VSSkin + PSSkinNoFog"]);
}

#[test]
fn a_geometry_shader_joins_its_namesakes() {
    let geometry = "struct V { float4 p : SV_POSITION; };
        [maxvertexcount(3)] void main(point V v[1], inout TriangleStream<V> stream) {}";
    let pixel = PIXEL.replace("TEXCOORD", "NORMAL");
    let files = [("grass_vs.hlsl", VERTEX), ("grass_gs.hlsl", geometry), ("grass_ps.hlsl", &pixel)];
    assert_eq!(pairs(&files, ""), ["grass_vs.hlsl + grass_ps.hlsl"]);
    let found = catalog(&Project::new(&files), "");
    assert!(found.programs[0].files()[1].ends_with("grass_gs.hlsl"));
}

#[test]
fn the_first_program_shown_is_a_lighting_one() {
    let lit = "float3 lightDirection; float4 main(float3 normal : NORMAL) : SV_TARGET { return dot(normal, lightDirection); }";
    let found = catalog(&Project::new(&[("a.hlsl", PIXEL), ("m.hlsl", lit), ("z.hlsl", PIXEL)]), "");
    assert_eq!(found.programs[found.best].name, "m");
}

#[test]
fn a_shadow_caster_without_a_pixel_shader_is_a_program() {
    let caster = "float4 main(float4 p : POSITION) : SV_POSITION { return p; }";
    let files = [("LitVS.hlsl", VERTEX), ("LitPS.hlsl", PIXEL), ("ShadowVS.hlsl", caster), ("OldVS.hlsl", caster)];
    assert_eq!(pairs(&files, ""), ["LitVS.hlsl + LitPS.hlsl", "ShadowVS.hlsl + fitted"]);
}
