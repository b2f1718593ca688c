//! Meshes, images and hosts reload, and caches may be damaged.

use std::sync::Arc;

use crate::support::*;

#[test]
fn an_image_reloads_and_a_broken_one_keeps_the_last() {
    alone(|| {
        let shader = pixel("Texture2D Paint; SamplerState Linear;", "Paint.Sample(Linear, 0.5).r * 255");
        let project = Project::new(&[("Main_ps.hlsl", &shader), ("lab.toml", "textures.Paint = 'paint.png'")]);
        let paint = |red| {
            image::RgbaImage::from_pixel(2, 2, [red, 0, 0, 255].into()).save(project.path("paint.png")).unwrap();
        };
        let mut lab = project.open();
        lab.says("paint.png");
        for red in [100, 101, 102] {
            paint(red);
            lab.shows(red);
        }
        project.write("paint.png", "no image");
        lab.says("paint.png");
        assert_eq!(lab.shade(), 102);
        paint(103);
        lab.shows(103);
    });
}

#[test]
fn a_mesh_reloads_and_a_broken_one_keeps_the_last() {
    alone(|| {
        let quad = |u: f32| format!("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt {u} 0\nf 1/1 2/1 3/1 4/1\n");
        let shader = "float4 main(float2 uv : TEXCOORD) : SV_TARGET { return uv.x; }";
        let project = Project::new(&[
            ("Main_ps.hlsl", shader),
            ("lab.toml", "[[objects]]\nmesh = 'a.obj'"),
            ("a.obj", &quad(0.2)),
        ]);
        project.remove("Main_vs.hlsl");
        let mut lab = project.open();
        lab.shows(51);
        project.write("a.obj", quad(0.4));
        lab.shows(102);
        project.write("a.obj", "v 0 0 0\nf 1 2 3\n");
        lab.says("a.obj");
        assert_eq!(lab.shade(), 102);
        project.write("b.obj", quad(0.6));
        project.write("lab.toml", "[[objects]]\nmesh = 'b.obj'");
        lab.shows(153);
    });
}

#[test]
fn the_host_check_follows_both_sides() {
    alone(|| {
        let shader = |members: &str| pixel(&format!("cbuffer Frame {{ {members} }}"), "Shade()");
        let project = Project::new(&[
            ("Main_ps.hlsl", &shader("float gain; int count;")),
            ("Frame.h", "struct Frame { float gain; int count; float padding[2]; };"),
            ("lab.toml", "hosts = 'Frame.h'"),
        ]);
        let mut lab = project.open();
        let agrees = |lab: &mut Lab, agrees: bool| {
            lab.wait("the verdict", |lab| {
                lab.host_check().is_some_and(|report| report.pairs.len() == 1) && lab.error().is_none() == agrees
            });
        };
        agrees(&mut lab, true);
        project.write("Frame.h", "struct Frame { int count; float gain; float padding[2]; };");
        agrees(&mut lab, false);
        project.write("Main_ps.hlsl", shader("int count; float gain;"));
        agrees(&mut lab, true);
        project.write("lab.toml", "");
        lab.wait("the check goes", |lab| lab.host_check().is_none());
    });
}

#[test]
fn the_light_check_is_of_the_visible_program() {
    alone(|| {
        let swapped = "struct Light { int Type; float3 Position; float Range; float3 Direction; float Intensity; \
            float3 Color; float SpotFalloff; float3 Padding; }; cbuffer C { Light lights[2]; }";
        let project = Project::new(&[("Swapped_ps.hlsl", &pixel(swapped, "1"))]);
        let mut lab = project.open();
        for (name, differs) in [("Swapped_ps", true), ("Main_ps", false)].repeat(2) {
            lab.settings.program = Some(name.to_owned());
            lab.settle();
            assert_eq!(lab.light_check().is_some_and(|findings| !findings.is_empty()), differs, "{name}");
        }
    });
}

#[test]
fn damaged_caches_only_cost_time() {
    alone(|| {
        let (project, cache) = (Project::new(&[]), hlsl_lab::source::cache_folder().unwrap());
        let first = project.open().prepared().unwrap().program.clone();
        let entries = [cache.clone(), cache.join("spirv")].into_iter().flat_map(|own| std::fs::read_dir(own).unwrap());
        let files: Vec<_> = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
        assert!(files.len() > 2);
        for file in files {
            let mut bytes = std::fs::read(&file).unwrap();
            bytes.iter_mut().skip(20).step_by(7).for_each(|byte| *byte ^= 0x55);
            std::fs::write(file, bytes).unwrap();
        }
        let mut lab = project.open();
        let words = |program: &Arc<hlsl_lab::project::Program>| program.passes[0].last().shader.words();
        assert_eq!((words(&lab.prepared().unwrap().program), lab.shade()), (words(&first), 10));

        std::fs::remove_dir_all(&cache).unwrap();
        std::fs::write(&cache, "a file in the folder's place").unwrap();
        project.write(HEADER, header(11));
        lab.shows(11);
    });
}

/// Root may read any file, unless it gives that up.
#[cfg(target_os = "linux")]
const AS_A_USER: &str = r#"[ "$(id -u)" != 0 ] ||
    exec setpriv --bounding-set=-dac_override,-dac_read_search --inh-caps=-all "$0" "$@""#;

#[cfg(target_os = "linux")]
#[test]
fn a_save_that_is_locked_at_first_is_read_once_it_is_let_go() {
    use std::os::unix::fs::PermissionsExt;
    alone_after(AS_A_USER, &[], || {
        let project = Project::new(&[]);
        let mut lab = project.open();
        // The lock changes through a link in a folder that is not watched, so that no event tells of it.
        let elsewhere = tempfile::tempdir().unwrap();
        for (shade, is_brief) in [(20, true), (21, false)] {
            let link = elsewhere.path().join(shade.to_string());
            let allow = |mode| std::fs::set_permissions(&link, std::fs::Permissions::from_mode(mode)).unwrap();
            std::fs::write(&link, header(shade)).unwrap();
            allow(0o200);
            std::fs::hard_link(&link, project.path(".new")).unwrap();
            project.rename(".new", HEADER);
            if is_brief {
                std::thread::sleep(std::time::Duration::from_millis(10));
            } else {
                lab.says("cannot read");
            }
            allow(0o600);
            lab.shows(shade);
        }
    });
}
