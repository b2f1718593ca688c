//! The audit and the trace.

use hlsl_lab::bind::Bench;
use hlsl_lab::inspect::audit::audit;
use hlsl_lab::live::TraceRequest;

use crate::frames::orbit;
use crate::stage::{Lab, Project, SIZE, device, fresh_gain};
use crate::table::{at_most, figure, median, milliseconds};

const SAMPLES: u32 = 20;

pub fn run() {
    let (gpu, project) = (device(), Project::new("five-lights"));
    let mut lab = Lab::open(&gpu, project.folder());
    let (mut reloads, mut audits) = (Vec::new(), Vec::new());
    for _ in 0..SAMPLES {
        reloads.push(milliseconds(|| lab.follow(|| project.set_gain(fresh_gain()))));
        lab.rest();
        let (prepared, scene) = (lab.session.prepared().unwrap(), &lab.session.settings.scene);
        audits.push(milliseconds(|| {
            let bench = Bench::new(&prepared.plan, &prepared.program, scene, &Default::default()).unwrap();
            assert_eq!(audit(&bench, &[], &|| true).len(), 11);
        }));
    }
    figure("a whole audit", median(&audits), "ms");
    at_most("a whole audit / a reload", median(&audits) / median(&reloads), "×", 10.0);

    let frames: Vec<f64> = (0..SAMPLES).map(|_| orbit(&mut lab)).collect();
    let mut click = |x: u32| {
        lab.session.probed = Some([x, 360]);
        let time = milliseconds(|| {
            let trace = lab.session.trace_now(TraceRequest { pass: 0, at: [x, 360, 0] }, SIZE).unwrap().unwrap();
            assert_eq!(trace.runs.len(), 4);
        });
        (time, std::sync::Arc::as_ptr(lab.session.prepared().unwrap()))
    };
    let (first, compiled) = click(640);
    let (times, frames_used): (Vec<f64>, Vec<_>) = (1..=SAMPLES).map(|step| click(640 + step)).unzip();
    figure("the first trace, with its pipelines", first, "ms");
    figure("the probe and trace of another pixel", median(&times), "ms");
    at_most("that / a frame", median(&times) / median(&frames), "×", 2.0);
    at_most(
        "clicks that compiled anything",
        frames_used.iter().filter(|own| **own != compiled).count() as f64,
        "",
        0.0,
    );
}
