//! `render` and `probe` through the real executable.

use std::process::{Child, Command, Stdio};

use crate::support::*;

fn in_project(project: &Project, mut command: Command, line: &str) -> Command {
    housed(&mut command, project.0.path()).current_dir(project.path("")).args(shlex::split(line).unwrap());
    // Otherwise escape codes would be stripped on the way to a pipe, and never seen here.
    command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    command
}

/// The exit code, the output and the messages.
fn finish(mut command: Command) -> (Option<i32>, String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!stderr.contains("vulkan validation"), "{stderr}");
    (output.status.code(), stdout, stderr)
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn render_follows_saves_with_watch() {
    let project = Project::new(&[(HEADER, "broken from the start")]);
    let log = std::fs::File::create(project.path("../log")).unwrap();
    let mut command = in_project(&project, Command::new(LAB), "render --watch --size 8x8 -o 'my shot.png'");
    let _running = Running(command.stdout(Stdio::null()).stderr(log).spawn().unwrap());
    let shade = || image::open(project.path("my shot.png")).ok().map(|picture| picture.into_rgba8()[(4, 4)][0]);
    let says =
        |words: &str| assert!(comes_true(|| project.read("../log").contains(words)), "{}", project.read("../log"));
    says("broken from the start");
    assert_eq!(shade(), None);
    for red in [20, 21] {
        project.write(HEADER, header(red));
        assert!(comes_true(|| shade() == Some(red)), "{}", project.read("../log"));
    }
    says("reloaded include");
    project.write("Main_ps.hlsl", pixel("", "mistyped"));
    says("Main_ps.hlsl:5");
    assert_eq!(shade(), Some(21));
    project.write("lab.toml", "values.gain = 22");
    project.write("Main_ps.hlsl", pixel("float gain;", "gain"));
    assert!(comes_true(|| shade() == Some(22)));
    assert!(!project.read("../log").contains("vulkan validation"));
}

#[test]
fn with_watch_a_lost_device_is_waited_for_and_not_reset_without_end() {
    let project = Project::new(&[]);
    let log = std::fs::File::create(project.path("../log")).unwrap();
    let mut command = in_project(&project, Command::new(LAB), "render --watch --size 8x8 -o shot.png");
    command.env("HLSL_LAB_INJECT", "lost-after-0,no-device-1");
    let mut running = Running(command.stdout(Stdio::null()).stderr(log).spawn().unwrap());
    let mut shade = 0;
    let rests = comes_true(|| {
        shade = shade % 200 + 1;
        project.write(HEADER, header(shade));
        std::thread::sleep(std::time::Duration::from_millis(100));
        project.read("../log").contains("keeps being lost")
    });
    assert!(rests && running.0.try_wait().unwrap().is_none(), "{}", project.read("../log"));
}

#[test]
fn names_stay_plain_text() {
    const NAME: &str = "%s%n ## \"'\0\u{1b}[2J\u{9b}\u{7}";
    const WRITTEN: &str = r#""%s%n ## \"'\u0000\u001b[2J\u009b\u0007""#;
    let lab_toml = format!(
        "values.{WRITTEN} = 1\ntextures.{WRITTEN} = 'white'\nbindings.{WRITTEN} = {WRITTEN}\n\
        [[programs]]\nname = {WRITTEN}\npixel = 'Main_ps.hlsl'\n[[objects]]\nmesh = 'sphere'\nname = {WRITTEN}\n\
        [[lights]]\nname = {WRITTEN}\nonly = [{WRITTEN}, 'nothing']\n"
    );
    let shader = "float3 lightColor; float3 lightDirection; float4 main(float3 n : NORMAL) : SV_TARGET \
        { return float4(lightColor * saturate(dot(n, -lightDirection)), 1); }";
    let project = Project::new(&[("lab.toml", &lab_toml), ("Main_ps.hlsl", shader)]);
    let run = |line: &str, expected: i32| {
        let (code, stdout, stderr) = finish(in_project(&project, Command::new(LAB), &format!("{line} --size 9x9")));
        let text = format!("{stdout}{stderr}");
        assert!(code == Some(expected) && text.contains("%s%n ## "), "{line}: {text}");
        assert!(!text.contains(['\0', '\u{7}', '\u{9b}']) && !text.contains("\u{1b}[2J"), "{line}: {text:?}");
        stdout
    };
    run("render -o '光 %d.png'", 0);
    assert!(project.path("光 %d.png").is_file());
    run("render -o a.png --technique absent", 2);
    run("probe --pixel 4,4", 0);
    let json: serde_json::Value = serde_json::from_str(&run("probe --pixel 4,4 --json", 0)).unwrap();
    assert_eq!([&json["program"], &json["object"], &json["lights"][0]["name"]], [NAME; 3]);
    project.write("Main_ps.hlsl", format!("#error {NAME}\"\n"));
    run("render -o a.png", 1);
}

#[cfg(unix)]
#[test]
fn under_a_memory_cap_there_is_a_picture_or_a_clear_message() {
    let project = Project::new(&[]);
    let run = |arguments: &str| {
        let capped = after("ulimit -v 2000000 && ulimit -t 120", LAB);
        let mut command = in_project(&project, capped, &format!("render -o a.png {arguments}"));
        // Each thread reserves address space, and the software driver starts two for each core.
        command.env("LP_NUM_THREADS", "2");
        finish(command)
    };
    let refuses = |arguments: &str, words: &str| {
        let (code, _, stderr) = run(arguments);
        assert!(code == Some(2) && stderr.contains(words), "{arguments}: {code:?} {stderr}");
    };
    assert_eq!(run("--size 64x64").0, Some(0));
    for size in ["16385x1", "16384x16384", "0x1"] {
        refuses(&format!("--size {size}"), "each side must be from 1 to 16384");
    }
    project.write("lab.toml", "msaa = 4");
    refuses("--size 7680x4320", "ran out of memory");
    project.write("lab.toml", "swarm.count = 2000000");
    refuses("", "1048576");
    project.write("lab.toml", "");
    for name in ["huge.obj", "huge.png"] {
        std::fs::File::create(project.path(name)).unwrap().set_len(3 << 30).unwrap();
        refuses(&format!(". {name}"), "larger than the limit");
    }
}
