//! The laws of lighting, and the shape of a reflection.

use hlsl_lab::bind::Bench;
use hlsl_lab::inspect::Lobe;
use hlsl_lab::project::examples;

use crate::support::*;

#[test]
fn each_mistake_breaks_its_own_law_at_a_line() {
    let project = Project::copy_of(&repository("tests/cases/audit"));
    for (mistake, law) in project.read("expect.tsv").lines().filter_map(|line| line.split_once('\t')) {
        let json = project.run(&format!("audit -D {mistake} --json"), i32::from(law != "-")).json();
        let broken: Vec<_> = json["laws"].as_array().unwrap().iter().filter(|own| own["verdict"] == "broken").collect();
        let is_it = |own: &&serde_json::Value| own["law"] == law && own["file"] == "Lit.hlsl" && own["line"].is_u64();
        assert!(
            if law == "-" { broken.is_empty() } else { broken.iter().any(is_it) && broken.len() <= 2 },
            "{mistake}: {json}"
        );
    }
}

#[test]
fn a_broken_law_has_pictures_an_annotation_and_can_be_allowed() {
    let project = Project::copy_of(&repository("tests/cases/audit"));
    project.run("audit -D DIRECTION_NOT_NEGATED -o proof --format github", 1).says("::error file=Lit.hlsl,line=");
    let files: Vec<_> = project.path("proof").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let pictures: Vec<_> = files.iter().map(|file| Picture(image::open(file).unwrap().into_rgba8())).collect();
    assert!(pictures.len() == 2 && pictures[0].differences(&pictures[1]) > 100, "{files:?}");
    project.run("audit -D DIRECTION_NOT_NEGATED --allow facing", 0);
    project.write("lab.toml", "allow = ['facing']");
    project.run("audit -D DIRECTION_NOT_NEGATED", 0);
}

#[test]
fn every_example_obeys_the_laws_or_allows_what_it_teaches() {
    examples::all().into_iter().for_each(|example| _ = Project::example(example.name).run("audit", 0));
}

#[test]
fn a_matte_surface_returns_all_its_light_and_an_added_highlight_more() {
    let lobe = |highlight: &str| {
        let lab = Lab::wall(
            "float3 lightDirection, lightColor, cameraPosition;",
            &format!(
                "float3 n = normalize(input.normal), l = -lightDirection, v = normalize(cameraPosition - input.worldPosition);
                return float4(lightColor * (saturate(dot(n, l)) + {highlight} * pow(saturate(dot(reflect(-l, n), v)), 8)), 1);"
            ),
        );
        let prepared = lab.prepared().unwrap();
        Lobe::of(&Bench::new(&prepared.plan, &prepared.program, &lab.settings.scene, &Default::default()).unwrap(), 0.5)
            .unwrap()
    };
    let (matte, shiny) = (lobe("0"), lobe("1"));
    assert!(matte.returned.iter().chain(&matte.brightness).all(|[_, share]| (share - 1.0).abs() < 0.01), "{matte:?}");
    // Under a light from straight above, a Phong lobe of exponent n adds 2 / (n + 2).
    assert!((shiny.returned[0][1] - 1.2).abs() < 0.01, "{shiny:?}");
    assert_eq!((matte.excess(), shiny.excess()), (None, Some([0.0, 80.0])));
    assert_eq!(shiny.brightness.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()[0], 45.0);
}

#[test]
fn shading_that_is_meant_raises_no_alarm() {
    let shader = |globals: &str, color: &str| {
        let text = format!(
            "{globals} float3 lightColor;
            float4 main(float4 clip : SV_POSITION, float3 p : POSITION, float3 normal : NORMAL) : SV_TARGET
            {{ float3 n = normalize(normal); return float4({color}, 1); }}"
        );
        Project::new(&[("Lit.hlsl", &text)])
    };
    let by_slope = "lerp(0.1, 1, saturate(n.y)) * lightColor * saturate(dot(n, -lightDirection)) + lightColor * 0.1";
    shader("float3 lightDirection;", by_slope).run("audit", 0);
    let fading_ambient = "(2 * ambient + lightColor * saturate(dot(n, normalize(lightPosition - p))))
        * saturate(1 - distance(lightPosition, p) / lightRange)";
    shader("float3 lightPosition, ambient; float lightRange;", fading_ambient).run("audit", 0);
    let without_fade = "lightColor * saturate(dot(n, normalize(lightPosition - p)))
        * (0.5 + pow(saturate(dot(n, normalize(lightPosition + cameraPosition - 2 * p))), 16))";
    shader("float3 lightPosition, cameraPosition;", without_fade).run("audit --allow mirror", 0);
}

/// Each changes one line of a right shader: from, to, then the law, a part of the cause and a part of the line to blame.
const SLIPS: [[&str; 5]; 15] = [
    [".rgb * 2 - 1", ".rgb", "behind", "run from 0 to 1", "normalMap.Sample"],
    ["mul(bump, frame)", "bump", "behind", "in tangent space", "normalMap.Sample"],
    ["mul(bump, frame)", "mul(frame, bump)", "behind", "tangent frame", "bump)"],
    ["(T, cross(T, N), N)", "(N, T, cross(T, N))", "behind", "tangent frame", "mul(bump"],
    ["saturate(dot(N, L))", "abs(dot(N, L))", "behind", "loses its sign", "abs("],
    ["mul(world, float4(p, 1)).xyz", "v.clip.xyz", "turn", "different spaces", "toEye ="],
    ["normalize(cameraPosition - v.position)", "cameraPosition - v.position", "mirror", "longer than 1", "pow("],
    ["dot(R, toEye)", "dot(N, L + toEye)", "mirror", "longer than 1", "pow("],
    ["dot(R, toEye)", "dot(R, L)", "mirror", "camera's position", "pow("],
    ["cameraPosition - v.position", "cameraPosition - v.clip.xyz", "mirror", "SV_POSITION", "pow("],
    ["reflect(-L, N)", "reflect(N, -L)", "mirror", "wrong way round", "reflect("],
    ["normalize(light.Position - v.position)", "light.Position - v.position", "distance", "its length", "dot(N, L)"],
    ["(diffuse * color + shine) * fade", "(diffuse * color * fade + shine)", "distance", "only the diffuse", "pow("],
    ["lights[i]", "lights[0]", "sum", "the same light", "total +="],
    ["* light.Intensity;", "* light.Intensity; total = pow(total, 1 / 2.2);", "sum", "gamma", "total +="],
];

#[test]
fn a_slip_in_a_normal_mapped_shader_gets_one_finding_with_its_cause_and_line() {
    let right = include_str!("normal_mapped.hlsl");
    Project::new(&[("Lit.hlsl", right)]).run("audit", 0);
    for [from, to, law, cause, line] in SLIPS {
        let text = right.replace(from, to);
        let json = Project::new(&[("Lit.hlsl", &text)]).run("audit --json", 1).json();
        let broken: Vec<_> = json["laws"].as_array().unwrap().iter().filter(|own| own["verdict"] == "broken").collect();
        let [finding] = broken[..] else { panic!("{to}: {broken:?}") };
        let blamed = text.lines().nth(finding["line"].as_u64().unwrap() as usize - 1).unwrap();
        let has_cause = finding["message"].as_str().unwrap().contains(cause);
        assert!(finding["law"] == law && has_cause && blamed.contains(line), "{to}: {finding}");
    }
}

#[test]
fn a_normal_from_derivatives_is_judged_too() {
    let shader = |normal: &str| {
        let text = format!(
            "float3 lightPosition, lightColor;
            float4 main(float3 p : POSITION) : SV_TARGET {{
                return float4(lightColor * saturate(dot(normalize({normal}), normalize(lightPosition - p))), 1);
            }}"
        );
        Project::new(&[("Lit.hlsl", &text)])
    };
    let (right, wrong) = (shader("cross(ddx(p), ddy(p))"), shader("cross(ddy(p), ddx(p))"));
    right.run("audit", 0);
    wrong.run("audit", 1).says("error[facing]");
    let [right, wrong] = [right, wrong].map(|project| {
        project.run("render -o shot.png --size 160x90", 0);
        project.picture("shot.png").count([0; 3])
    });
    assert!(wrong > 2 * right, "the device takes derivatives the other way round");
}
