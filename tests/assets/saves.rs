//! Every way of saving, by events and by polling.

use std::fs::{self, File};
use std::io::Write;
use std::time::Duration;

use hlsl_lab::live::watch::{CHECK_INTERVAL, system_events};

use crate::watched::Watched;

/// Runs a story both ways. A last save to `file` then shows that no watch was lost.
fn both_ways(file: &str, story: impl Fn(&Watched) + Sync) {
    std::thread::scope(|scope| {
        scope.spawn(|| story(&Watched::with_events(|_| Err("of a test".to_owned()))));
        let lab = Watched::by_events_alone();
        story(&lab);
        lab.expect_save(file, "last", || lab.write(file, "last"));
        assert_eq!(lab.watcher.polling_reason(), None);
    });
}

#[test]
fn every_way_that_editors_save_is_seen() {
    both_ways("a.hlsl", |lab| {
        let path = lab.path("a.hlsl");
        lab.write("a.hlsl", "0");
        lab.watch(&["a.hlsl"]);
        lab.expect_save("a.hlsl", "1", || File::options().write(true).open(&path).unwrap().write_all(b"1").unwrap());
        lab.expect_save("a.hlsl", "2", || {
            let mut truncated = File::create(&path).unwrap();
            std::thread::sleep(Duration::from_millis(200));
            truncated.write_all(b"2").unwrap();
        });
        lab.expect_save("a.hlsl", "3", || {
            lab.write("a.tmp", "3");
            lab.rename("a.tmp", "a.hlsl");
        });
        lab.expect_save("a.hlsl", "4", || {
            lab.rename("a.hlsl", "a.hlsl~");
            lab.write("a.hlsl", "4");
        });
        lab.expect_save("a.hlsl", "5", || {
            fs::remove_file(&path).unwrap();
            lab.write("a.hlsl", "5");
        });
        let mut left_open = File::options().append(true).open(&path).unwrap();
        lab.expect_save("a.hlsl", "56", || left_open.write_all(b"6").unwrap());
    });
}

#[test]
fn the_last_save_of_a_burst_wins() {
    both_ways("a.hlsl", |lab| {
        lab.watch(&["a.hlsl"]);
        std::thread::scope(|scope| {
            let path = lab.path("a.hlsl");
            scope.spawn(move || (100..400).for_each(|number| fs::write(&path, number.to_string()).unwrap()));
            lab.expect_text("a.hlsl", Some("399"));
        });
    });
}

#[test]
fn folders_may_be_replaced_deleted_and_restored() {
    const FILE: &str = "my project/шейдеры/a.hlsl";
    both_ways(FILE, |lab| {
        lab.write(FILE, "0");
        lab.watch(&[FILE]);
        // Windows lets nobody rename a folder above one that is watched.
        #[cfg(unix)]
        lab.expect_save(FILE, "1", || {
            lab.write("new/шейдеры/a.hlsl", "1");
            lab.rename("my project", "old");
            lab.rename("new", "my project");
        });
        lab.expect_save(FILE, "2", || lab.write(FILE, "2"));
        lab.settle();
        fs::remove_dir_all(lab.path("my project")).unwrap();
        lab.expect_text(FILE, None);
        lab.expect_save(FILE, "3", || lab.write(FILE, "3"));
        lab.expect_save(FILE, "4", || {
            fs::remove_dir_all(lab.path("my project")).unwrap();
            lab.write(FILE, "4");
        });
    });
}

#[test]
fn the_periodic_check_finds_a_replaced_folder_far_above_and_blames_no_file_system() {
    const FILE: &str = "a/b/c/d/e/a.hlsl";
    let lab = Watched::with_events(system_events);
    lab.write(FILE, "0");
    lab.watch(&[FILE]);
    lab.expect_save(FILE, "1", || {
        lab.rename("a", "old");
        lab.write(FILE, "1");
    });
    lab.expect_save(FILE, "2", || lab.write(FILE, "2"));
    std::thread::sleep(CHECK_INTERVAL * 5 / 2);
    assert_eq!(lab.watcher.polling_reason(), None);
}

#[test]
fn a_missing_include_may_appear_in_any_case_and_in_a_new_folder() {
    both_ways("LIB/Deep/C.hlsli", |lab| {
        lab.watch(&["a.hlsli", "b.hlsli", "lib/deep/c.hlsli"]);
        lab.expect_save("a.hlsli", "a", || lab.write("a.hlsli", "a"));
        lab.expect_save("b.hlsli", "b", || lab.write("B.HLSLI", "b"));
        fs::create_dir(lab.path("LIB")).unwrap();
        lab.expect_save("lib/deep/c.hlsli", "c", || lab.write("LIB/Deep/C.hlsli", "c"));
    });
}

#[test]
fn a_folder_stands_for_its_entries() {
    both_ways("shaders/c.hlsl", |lab| {
        lab.write("shaders/a.hlsl", "0");
        lab.watch(&["shaders"]);
        lab.write("shaders/a.hlsl", "1");
        assert!(lab.is_quiet());
        lab.write("shaders/b.hlsl", "");
        lab.expect_call();
        lab.settle();
        fs::remove_file(lab.path("shaders/a.hlsl")).unwrap();
        lab.expect_call();
    });
}

#[test]
fn a_new_set_replaces_the_old() {
    both_ways("sub/b.hlsl", |lab| {
        lab.write("sub/b.hlsl", "0");
        lab.watch(&["a.hlsl", "other/c.hlsl", "sub/b.hlsl"]);
        lab.watch(&["sub/b.hlsl"]);
        lab.write("a.hlsl", "1");
        lab.watcher.watch(&[lab.path("sub/b.hlsl")].into());
        assert!(lab.is_quiet());
    });
}

#[test]
fn reads_and_other_files_are_no_change() {
    both_ways("a.hlsl", |lab| {
        lab.write("a.hlsl", "0");
        lab.watch(&["a.hlsl", "missing.hlsli", &"too/deep/".repeat(5000)]);
        assert_eq!(fs::read(lab.path("a.hlsl")).unwrap(), b"0");
        assert_eq!(fs::read_dir(lab.path("")).unwrap().count(), 1);
        lab.write("out.png", "");
        assert!((0..6).all(|_| lab.is_quiet()));
    });
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_linked_file_is_followed_and_may_be_retargeted() {
        both_ways("second/a.hlsl", |lab| {
            lab.write("first/a.hlsl", "0");
            lab.write("second/a.hlsl", "2");
            fs::create_dir(lab.path("project")).unwrap();
            symlink("first/a.hlsl", lab.path("middle")).unwrap();
            symlink("../middle", lab.path("project/a.hlsl")).unwrap();
            lab.watch(&["project/a.hlsl"]);
            lab.expect_save("project/a.hlsl", "1", || {
                lab.write("first/a.tmp", "1");
                lab.rename("first/a.tmp", "first/a.hlsl");
            });
            lab.expect_save("project/a.hlsl", "2", || {
                fs::remove_file(lab.path("middle")).unwrap();
                symlink(lab.path("second/a.hlsl"), lab.path("middle")).unwrap();
            });
        });
    }

    #[test]
    fn a_linked_folder_is_followed_and_may_be_retargeted() {
        both_ways("second/a.hlsl", |lab| {
            symlink("first", lab.path("shaders")).unwrap();
            lab.watch(&["shaders/a.hlsl"]);
            lab.expect_save("shaders/a.hlsl", "0", || lab.write("first/a.hlsl", "0"));
            lab.expect_save("shaders/a.hlsl", "1", || lab.write("shaders/a.hlsl", "1"));
            lab.expect_save("shaders/a.hlsl", "2", || {
                lab.write("second/a.hlsl", "2");
                symlink("second/", lab.path("new")).unwrap();
                lab.rename("new", "shaders");
            });
        });
    }

    #[test]
    fn a_ring_of_links_may_be_mended() {
        both_ways("b", |lab| {
            symlink("b", lab.path("a")).unwrap();
            symlink("./a", lab.path("b")).unwrap();
            lab.watch(&["a"]);
            lab.expect_save("a", "0", || {
                fs::remove_file(lab.path("b")).unwrap();
                lab.write("b", "0");
            });
        });
    }
}
