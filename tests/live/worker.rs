//! The compiler's process is killed or stopped in the middle of a session.

use std::process::Command;
use std::time::Duration;

use crate::support::*;

/// Signals the session's worker, which is this process's only child.
fn signal_worker(name: &str) -> u32 {
    let [worker] = children()[..] else { panic!("the children are {:?}", children()) };
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {worker}")]).status().unwrap().success());
    worker
}

#[test]
fn a_killed_worker_is_replaced_unnoticed() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        for shade in [20, 21] {
            signal_worker("KILL");
            lab.reload_after(|_| project.replace(HEADER, header(shade)));
            assert_eq!((lab.shade(), lab.told()), (shade, Vec::new()));
        }
        drop(lab);
        assert_eq!(children(), [0; 0]);
    });
}

#[test]
fn a_hung_compile_gives_way_to_the_next_save() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        let (stopped, mut shade) = (signal_worker("STOP"), 20);
        while children().contains(&stopped) {
            shade += 1;
            project.write(HEADER, header(shade));
            std::thread::sleep(Duration::from_millis(200));
        }
        lab.shows(shade);
        let told = lab.told();
        assert!(!told.iter().any(|own| own.contains("did not finish") || own.contains("outdated")), "{told:?}");
    });
}

#[test]
fn a_hung_compile_is_an_error_however_busy_the_folder_is() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        project.write(HEADER, header(20));
        lab.shows(20);
        signal_worker("STOP");
        project.replace(HEADER, header(21));
        lab.wait("the time limit", |lab| {
            project.write("build.log", "");
            project.remove("build.log");
            lab.error().is_some_and(|error| error.message.contains("did not finish"))
        });
        assert_eq!(lab.shade(), 20);
        lab.rebuild();
        lab.shows(21);
    });
}
