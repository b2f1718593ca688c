//! Saves to the passes and targets of a frame.

use crate::support::*;

#[test]
fn a_save_to_one_pass_of_many_builds_that_pipeline_alone() {
    alone(|| {
        // More passes than the cache keeps idle pipelines.
        let project = Project::chain(30);
        let mut lab = project.open();
        assert_eq!(lab.shade(), 10 + 29);
        let before = lab.prepared().unwrap().source.clone();
        let reload = lab.reload_after(|_| project.replace("Add7.hlsl", adder(7, 50)));
        assert_eq!((reload.pipelines, reload.file, lab.shade()), (1, Some(project.path("Add7.hlsl")), 10 + 28 + 50));
        let rebuilt: Vec<_> = lab
            .prepared()
            .unwrap()
            .source
            .programs()
            .filter(|program| !before.runs(program))
            .map(|program| &program.source.name)
            .collect();
        assert_eq!(rebuilt, ["Add7"]);
    });
}

#[test]
fn a_broken_frame_leaves_the_last_good_one() {
    alone(|| {
        let project = Project::chain(3);
        let (mut lab, good) = (project.open(), project.read("lab.toml"));
        for (old, new, said) in [
            ("Source = 't0'", "Source = 't1'", "while it writes to it"),
            ("Add1.hlsl", "Missing.hlsl", "Missing.hlsl"),
            ("write = 't1'", "write = 'screen'", "which no pass writes"),
        ] {
            project.replace("lab.toml", good.replace(old, new));
            let error = lab.says(said);
            assert!(error.is_error() && error.location.unwrap().path == project.path("lab.toml"));
            assert_eq!(lab.shade(), 12);
            assert_eq!(lab.reload_after(|_| project.replace("lab.toml", &good)).pipelines, 0);
        }
    });
}
