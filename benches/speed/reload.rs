//! From a save to its finished frame.

use std::time::Duration;

use crate::floor::Floor;
use crate::stage::{Lab, Project, device, fresh_gain};
use crate::table::{at_most, figure, median, milliseconds, percentile};

const SAVES: usize = 60;

pub fn saves() {
    let (gpu, project) = (device(), Project::new("five-lights"));
    let (mut floor, mut lab) = (Floor::new(&gpu), Lab::open(&gpu, project.folder()));
    let (mut fresh, mut earlier, mut pipelines) = (Vec::new(), Vec::new(), 0);
    // They take turns, so that a change in the machine's speed falls on all alike.
    for save in 0..SAVES {
        floor.sample();
        fresh.push(milliseconds(|| lab.follow(|| project.set_gain(fresh_gain()))));
        lab.rest();
        earlier.push(milliseconds(|| lab.follow(|| project.set_gain(1.0))));
        lab.follow(|| project.write("Gain.hlsli", &format!("// {save}\nstatic const /* new */\nfloat GAIN = 1.0;")));
        pipelines += lab.session.last_reload().unwrap().pipelines;
        lab.rest();
    }
    let floor = floor.report();
    figure("a new constant, median", median(&fresh), "ms");
    at_most("a new constant, median / floor", median(&fresh) / floor, "×", 1.2);
    at_most("a new constant, 95th percentile / floor", percentile(&fresh, 0.95) / floor, "×", 1.5);
    at_most("an earlier version, median / floor", median(&earlier) / floor, "×", 0.5);
    at_most(&format!("pipelines built by {SAVES} saves of comments"), f64::from(pipelines), "", 0.0);
    at_most("of 20 bursts of quick saves, those whose last was lost", lost_saves(&mut lab, &project), "", 0.0);
    slow_compile(&mut lab, &project);
}

fn lost_saves(lab: &mut Lab, project: &Project) -> f64 {
    let mut lost = 0.0;
    for burst in 0..20 {
        for save in 0..5 {
            project.write(
                "Gain.hlsli",
                &format!("#define BURST {}\nstatic const float GAIN = {:?};", burst * 5 + save, fresh_gain()),
            );
            std::thread::sleep(Duration::from_millis(burst));
        }
        lab.rest();
        let unit = &lab.session.prepared().unwrap().program.passes[0].last().unit;
        lost += f64::from(!unit.named_numbers().any(|number| number == ("BURST", (burst * 5 + 4) as f64)));
    }
    lost
}

/// Asks for pictures all through a compile that takes long.
fn slow_compile(lab: &mut Lab, project: &Project) {
    let steps = "x = sin(x) + 1;\n".repeat(4000);
    project.write(
        "Gain.hlsli",
        &format!("float Slow(float x) {{ {steps} return x; }}\nstatic const float GAIN = {:?};", fresh_gain()),
    );
    let (before, mut calls) = (lab.session.last_reload().unwrap().at, Vec::new());
    while lab.session.last_reload().unwrap().at == before {
        calls.push(milliseconds(|| {
            lab.session.picture(crate::stage::SIZE).unwrap();
            lab.session.update();
        }));
        std::thread::sleep(Duration::from_millis(1));
    }
    let compile = lab.session.last_reload().unwrap().took.as_secs_f64() * 1e3;
    figure("a slow compile", compile, "ms");
    figure("the render thread's longest call during it", percentile(&calls, 1.0), "ms");
}

pub fn shared_header() {
    let gpu = device();
    let projects = [1, 20].map(|count| {
        let project = Project::new("five-lights");
        let shader = std::fs::read_to_string(project.path("PixelShader.hlsl")).unwrap();
        (1..count).for_each(|i| {
            project.write(&format!("Other{i}PS.hlsl"), &shader.replace("* GAIN", &format!("* GAIN * 1.{i}")))
        });
        std::fs::remove_file(project.path("lab.toml")).unwrap();
        project
    });
    let mut labs = projects.each_ref().map(|project| Lab::open(&gpu, project.folder()));
    assert_eq!(labs[1].session.catalog().programs.len(), 20);
    // Each has been shown, so the lab holds all twenty.
    for program in labs[1].session.catalog().programs.clone() {
        labs[1].session.settings.program = Some(program.name);
        labs[1].session.settle();
    }
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..30 {
        for ((lab, project), times) in labs.iter_mut().zip(&projects).zip(&mut times) {
            lab.rest();
            times.push(milliseconds(|| lab.follow(|| project.set_gain(fresh_gain()))));
            lab.rest();
        }
    }
    figure("one program", median(&times[0]), "ms");
    at_most("the visible one of 20 / one program", median(&times[1]) / median(&times[0]), "×", 1.3);
}
