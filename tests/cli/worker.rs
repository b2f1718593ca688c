//! The compiler survives its worker and its cache, and leaves no process behind.

use hlsl_lab::compile::Compiler;

use crate::support::*;

#[test]
fn a_worker_that_cannot_start_is_an_error() {
    let error = pixel_shader(&mut Compiler::new("no-such-program".into(), None), PIXEL).unwrap_err();
    assert!(error.message.contains("cannot start the compiler no-such-program"), "{error}");
}

#[test]
fn a_corrupt_cache_only_costs_a_compile() {
    let cache = tempfile::tempdir().unwrap();
    let compile = || {
        let mut compiler = Compiler::new(LAB.into(), Some(cache.path().to_owned()));
        (pixel_shader(&mut compiler, PIXEL).unwrap().words(), compiler.compiles)
    };
    let (words, _) = compile();
    assert_eq!(compile(), (words.clone(), 0));
    let file = std::fs::read_dir(cache.path().join("spirv")).unwrap().next().unwrap().unwrap().path();
    let whole = std::fs::read(&file).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&[][..], &whole[..9], &whole[..whole.len() - 4], &flipped] {
        std::fs::write(&file, damaged).unwrap();
        assert_eq!(compile(), (words.clone(), 1));
    }
}

/// These read `/proc` and use the shell.
#[cfg(target_os = "linux")]
mod processes {
    use std::process::{Command, Stdio};
    use std::sync::atomic::Ordering;
    use std::time::{Duration, Instant};

    use super::*;

    fn signal(name: &str, process: u32) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
    }

    /// The fields of a process's status that follow its name.
    fn status(process: u32) -> Option<Vec<String>> {
        let text = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        Some(text.rsplit_once(") ")?.1.split(' ').map(String::from).collect())
    }

    fn is_running(process: u32) -> bool {
        status(process).is_some_and(|fields| fields[0] != "Z")
    }

    fn wait_for<T>(mut found: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(value) = found() {
                return value;
            }
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    #[test]
    fn a_killed_worker_is_replaced_unnoticed() {
        let mut compiler = compiler();
        signal("KILL", compiler.worker_id().unwrap());
        pixel_shader(&mut compiler, PIXEL).unwrap();
        let second = compiler.worker_id().unwrap();
        drop(compiler);
        assert!(!is_running(second));
    }

    #[test]
    fn a_worker_that_always_dies_is_reported() {
        let error = pixel_shader(&mut Compiler::new("false".into(), None), PIXEL).unwrap_err();
        assert!(error.message.contains("the compiler crashed"), "{error}");
    }

    #[test]
    fn a_hanging_worker_is_ended_and_the_next_compile_works() {
        for (is_outdated, words) in [(false, "did not finish"), (true, "outdated")] {
            let mut compiler = compiler();
            let hanging = compiler.worker_id().unwrap();
            signal("STOP", hanging);
            compiler.time_limit = Duration::from_millis(150);
            compiler.outdated.store(is_outdated, Ordering::Relaxed);
            let error = pixel_shader(&mut compiler, PIXEL).unwrap_err();
            assert!(error.message.contains(words) && !is_running(hanging), "{error}");
            compiler.time_limit = Duration::from_secs(60);
            compiler.outdated.store(false, Ordering::Relaxed);
            pixel_shader(&mut compiler, PIXEL).unwrap();
        }
    }

    #[test]
    fn a_busy_worker_ends_with_its_killed_parent() {
        // Inlining these takes the compiler far longer than the test waits.
        let call = |i: usize| format!("float F{i}(float x) {{ return F{0}(F{0}(x)); }}", i - 1);
        let functions = "float F0(float x) { return sin(x); }".to_owned() + &(1..30).map(call).collect::<String>();
        let project = Project::new(&[("a.hlsl", &shader_with(&functions, "c = F29(p.x);"))]);
        let mut lab = project.command(LAB).arg("check").stdout(Stdio::null()).spawn().unwrap();
        let children = format!("/proc/{0}/task/{0}/children", lab.id());
        let worker = wait_for(|| std::fs::read_to_string(&children).ok()?.split(' ').next()?.parse::<u32>().ok());
        let ticks = || status(worker).unwrap()[11].parse::<u32>().unwrap();
        wait_for(|| (ticks() > 30).then_some(()));
        lab.kill().unwrap();
        lab.wait().unwrap();
        wait_for(|| (!is_running(worker)).then_some(()));
    }
}
