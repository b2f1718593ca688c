//! A lost device costs neither the scene nor the last good shader.

use hlsl_lab::gpu::{Fault, GpuError};
use hlsl_lab::scene::Setting;

use crate::support::*;

/// Loses the device in the next frame. Events may be handled before the caller reacts.
fn lose_device(lab: &mut Lab) {
    lab.gpu().inject(Fault::DeviceLost);
    assert_eq!(lab.picture([3, 3]).err(), Some(GpuError::DeviceLost));
    lab.update();
    lab.replace_gpu();
}

#[test]
fn the_scene_and_a_proven_shader_stay() {
    alone(|| {
        let project = Project::new(&[("Main_ps.hlsl", &pixel("float gain;", "gain + Shade()"))]);
        let mut lab = project.open();
        lab.set_value("gain", Some(Setting::Numbers(vec![100.0])));
        lab.shows(110);
        let settings = lab.settings.clone();
        for _ in 0..2 {
            lose_device(&mut lab);
            assert_eq!((lab.shade(), lab.problems(), lab.is_unsaved()), (110, Vec::new(), true));
            assert_eq!(lab.settings, settings);
        }
        // A save while there is no device is not lost.
        lab.detach();
        project.write(HEADER, header(11));
        lab.replace_gpu();
        lab.shows(111);
    });
}

#[test]
fn a_shader_that_never_finished_a_frame_gives_way() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        lab.shows(10);
        // The second is saved before the new device has drawn anything.
        for shade in [20, 21] {
            lab.reload_after(|_| project.write(HEADER, header(shade)));
            lose_device(&mut lab);
        }
        assert_eq!(lab.says("it is set aside").location.unwrap().path, project.path("Main_ps.hlsl"));
        assert_eq!(lab.shade(), 10);
        lab.rebuild();
        lab.shows(21);
    });
}

#[test]
fn a_shader_that_loses_every_device_is_not_tried_for_ever() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        lab.shows(10);
        lose_device(&mut lab);
        lose_device(&mut lab);
        lab.says("it is set aside");
        assert!(lab.prepared().is_none());
        project.write(HEADER, header(30));
        lab.shows(30);
    });
}

/// Draws as the window does until the device is lost, and opens another.
fn draw_until_lost(lab: &mut Lab, submissions: usize) {
    lab.gpu().inject(Fault::LostAfter(submissions));
    let draw = |side| lab.picture([side; 2]).and_then(|_| lab.finish_drawing()).err();
    assert_eq!((2..).find_map(draw), Some(GpuError::DeviceLost));
    lab.replace_gpu();
}

#[test]
fn a_hang_is_blamed_on_its_shader_even_where_its_fence_signals() {
    // The second driver hides each loss for several frames.
    alone(|| {
        for (submissions, losses) in [(1, 1), (9, 3)] {
            let project = Project::new(&[]);
            let mut lab = project.open();
            lab.shows(10);
            lab.reload_after(|_| project.replace(HEADER, header(20)));
            for _ in 0..losses {
                assert_eq!(lab.error(), None);
                draw_until_lost(&mut lab, submissions);
            }
            lab.says("it is set aside");
            assert_eq!(lab.shade(), 10);
        }
    });
}

#[test]
fn an_endless_loop_or_a_wild_index_does_not_take_the_lab_down() {
    alone(|| {
        let project = Project::new(&[]);
        let mut lab = project.open();
        let endless = "float zero = 0; float Spin() { float x = 1; while (x > zero) x += 1; return x; }";
        lab.reload_after(|_| project.write("Main_ps.hlsl", pixel(endless, "Spin()")));
        lab.shade();
        assert!(lab.statistics().runaway_pixels > 0);
        let wild = "int far = 100000000; float4 few[2]; float Wild() { float own[2] = { 1, 2 }; own[far] = 3; \
            return own[-far] + few[far].x; }";
        lab.reload_after(|_| project.write("Main_ps.hlsl", pixel(wild, "Wild()")));
        lab.shade();
        project.write_shaders(40);
        lab.shows(40);
    });
}
