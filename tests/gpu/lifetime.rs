//! Choosing a device, dropping things early and losing the device.

use std::sync::Arc;

use hlsl_lab::gpu::*;

use crate::support::*;

#[test]
fn a_device_is_chosen_by_part_of_its_name() {
    let name = adapters().unwrap().remove(0).name;
    let named = |part: &str| Gpu::new(&GpuDesc { device: Some(part), validation: true, window: None });
    let gpu = named(&name[1..].to_uppercase()).unwrap();
    assert_eq!(gpu.name(), name);
    let message = named("abacus").err().unwrap().to_string();
    assert!(message.contains("`abacus`") && message.contains(&name), "{message}");
    close(gpu);
}

#[test]
fn everything_may_be_dropped_while_a_frame_still_needs_it() {
    let gpu = open();
    let watched = Arc::downgrade(&gpu);
    let mut frames = Frames::new(&gpu).unwrap();
    let image = target(&gpu, [512, 512]);
    let tint = Buffer::with_bytes(&gpu, "tint", &floats(GREEN)).unwrap();
    let builder = std::thread::spawn(move || cover(&gpu, TINT, &[binding(0, BindingKind::Uniform)]));
    let pipeline = builder.join().unwrap();
    let mut frame = frames.begin().unwrap();
    fill(&mut frame, &image, &pipeline, &[(0, Resource::Slice(&tint.whole()))]).unwrap();
    let result = frame.read_back(&image, Rect::of_size([1, 1])).unwrap();
    drop((image, pipeline));
    let submission = frame.submit().unwrap();
    // This waits for the frame, which therefore still sees green.
    tint.write(0, &floats(RED)).unwrap();
    assert!(submission.is_done().unwrap());
    drop((frames, tint, submission));
    assert_eq!(result.read().unwrap(), GREEN);
    drop(result);
    assert_eq!(watched.strong_count(), 0);
    assert_eq!(validation_messages(), [""; 0]);
}

#[test]
fn frames_may_be_abandoned_or_overtaken() {
    with_gpu(|gpu, frames| {
        let image = target(gpu, [1, 1]);
        let mut abandoned = frames.begin()?;
        abandoned.upload(&image, &[RED])?;
        let desc = PassDesc { name: "half way", colors: &[cleared(&image)], depth: None };
        assert_eq!(abandoned.render(&desc, |_| Err::<(), _>(GpuError::OutOfMemory)), Err(GpuError::OutOfMemory));
        drop(abandoned);

        let mut overtaken = frames.begin()?;
        let result = overtaken.read_back(&image, Rect::of_size([1, 1]))?;
        let mut other_frames = Frames::new(gpu)?;
        let mut other = other_frames.begin()?;
        other.upload(&image, &[GREEN])?;
        other.submit()?;
        overtaken.submit_and_wait()?;
        assert_eq!(result.read()?, GREEN);
        assert_eq!(frames.pass_times()?, []);
        Ok(())
    });
}

#[test]
fn a_lost_device_stays_lost_and_is_dropped_cleanly() {
    with_gpu(|gpu, frames| {
        let image = target(gpu, [1, 1]);
        let mut upload = || {
            let mut frame = frames.begin()?;
            frame.upload(&image, &[GREEN])?;
            frame.submit().map(drop)
        };
        upload()?;
        gpu.inject(Fault::DeviceLost);
        assert_eq!([upload(), upload()], [Err(GpuError::DeviceLost), Err(GpuError::DeviceLost)]);
        with_gpu(|_, new_frames| {
            let stale = new_frames.begin()?.upload(&image, &[GREEN]);
            assert!(stale.unwrap_err().to_string().contains("another device"));
            Ok(())
        });
        Ok(())
    });
}
