//! Tests of the watcher that need a process to themselves.

use std::process::Command;

use hlsl_lab::live::watch::Watcher;

use crate::watched::Watched;

/// Runs `body` in a new process that runs only the calling test, with `HLSL_LAB_POLL` set to `poll`.
fn alone(poll: &str, body: impl FnOnce()) {
    const MARK: &str = "HLSL_LAB_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return body();
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap()]).env(MARK, "1").env("HLSL_LAB_POLL", poll);
    let report = String::from_utf8(command.output().unwrap().stdout).unwrap();
    assert!(report.contains("ok. 1 passed"), "{report}");
}

#[test]
fn the_environment_can_force_polling() {
    alone("1", || {
        let lab = Watched::with_watcher(Watcher::new);
        assert_eq!(lab.watcher.polling_reason().unwrap(), "HLSL_LAB_POLL is set");
        lab.watch(&["a.hlsl"]);
        lab.expect_save("a.hlsl", "1", || lab.write("a.hlsl", "1"));
    });
}

#[cfg(target_os = "linux")]
#[test]
fn handles_stay_flat_and_dropping_frees_them() {
    use std::fs;

    use crate::watched::wait_until;

    /// Threads, open files and watches.
    fn handles() -> [usize; 3] {
        let entries = |folder| fs::read_dir(folder).unwrap().flatten();
        let details = entries("/proc/self/fdinfo").filter_map(|entry| fs::read_to_string(entry.path()).ok());
        let watches = details.map(|text| text.matches("inotify wd:").count()).sum();
        [entries("/proc/self/task").count(), entries("/proc/self/fd").count(), watches]
    }

    alone("0", || {
        const FILE: &str = "shaders/a.hlsl";
        let before = handles();
        let lab = Watched::with_watcher(Watcher::new);
        lab.write(FILE, "");
        lab.watch(&[FILE]);
        let watching = handles();
        assert!(watching[2] > 0);
        for number in 0..3000 {
            let text = number.to_string();
            match number % 100 {
                0 => fs::remove_dir_all(lab.path("shaders")).unwrap(),
                50 => lab.rename("shaders", &text),
                _ => {}
            }
            let target = if number % 2 == 0 { FILE } else { "a.tmp" };
            lab.write(target, &text);
            lab.rename(target, FILE);
            lab.expect_text(FILE, Some(&text));
        }
        lab.settle();
        wait_until("the handles are as at the start", || handles() == watching);
        assert_eq!(lab.watcher.polling_reason(), None);
        drop(lab);
        wait_until("the handles are freed", || handles() == before);
    });
}
