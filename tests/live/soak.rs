//! Many mixed saves, with resizes and edits to passes and targets among them. `HLSL_LAB_SOAK` says how many.

use std::time::Duration;

use hlsl_lab::live::SessionDesc;

use crate::support::*;

/// Enough to fill the caches of pipelines and SPIR-V, which grow until then.
const WARM_UP: u32 = 140;
const SHORT_SOAK: u32 = 120;
const MOST_PASSES: u32 = 5;

/// What the allocators may keep for themselves.
const SLACK_KIB: usize = 16 << 10;

/// The cache is trimmed while an old frame may still hold a pipeline or two, of four objects each.
const SLACK_OBJECTS: usize = 8;

#[derive(Debug)]
struct Footprint {
    vulkan_objects: usize,
    threads_handles_and_workers: [usize; 3],
    memory_kib: usize,
}

#[cfg(target_os = "linux")]
fn of_process() -> ([usize; 3], usize) {
    let entries = |folder| std::fs::read_dir(folder).unwrap().flatten();
    // Mesa adds threads for its disk cache, up to four, whenever the machine is busy.
    let is_of_cache = |thread: &std::fs::DirEntry| {
        std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.contains("disk$"))
    };
    let threads = entries("/proc/self/task").filter(|thread| !is_of_cache(thread)).count();
    let resident = |id: u32| {
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
        status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.trim().strip_suffix(" kB")?.parse::<usize>().ok())
    };
    let memory = children().into_iter().chain([std::process::id()]).filter_map(resident).sum();
    ([threads, entries("/proc/self/fd").count(), children().len()], memory)
}

/// Other systems have no `/proc` to ask.
#[cfg(not(target_os = "linux"))]
fn of_process() -> ([usize; 3], usize) {
    Default::default()
}

fn footprint(lab: &mut Lab) -> Footprint {
    // New code is compiled once more, a moment later.
    lab.wait("the numbers are lifted", |lab| {
        lab.prepared().unwrap().program.passes[0].last().shader.has_lifted_numbers()
    });
    // Each frame in flight holds on to what it last used.
    for side in [7, 8, 9, 8, 8, 8] {
        lab.screenshot([side; 2]).unwrap();
    }
    let (threads_handles_and_workers, memory_kib) = of_process();
    Footprint { vulkan_objects: lab.gpu().live_objects(), threads_handles_and_workers, memory_kib }
}

/// Shaders that each show `number` modulo 256. An even one differs from the next in its numbers alone, and from all
/// others in its code and cbuffer.
fn numbered(number: u32) -> String {
    let cbuffer = format!("cbuffer C {{ float4 spare[{}]; float added = {}; }}", number / 2 % 9 + 1, number % 256);
    pixel(&cbuffer, &format!("added + Shade() * {number}e-9 + (asuint(added) == {}u)", number / 2 + 1))
}

/// A chain of other passes and targets, which may be wrong.
fn edited_frame(random: &mut fastrand::Rng) -> String {
    let format = random.choice(["rgba8", "rgba16f", "r32f", "rgba32ui", "depth"]).unwrap();
    let edits = [
        ("format =", "scale = 0.5\nformat ="),
        ("format =", "keep = true\nformat ="),
        ("format =", "size = 64\nmips = 3\nformat ="),
        ("write = 't0'", "write = 't0'\nfrom = 'light[0]'"),
        ("draw =", "blend = 'add'\ndraw ="),
        ("Source = 't0'", "Source = 't1'"),
    ];
    let (old, new) = random.choice(edits).unwrap();
    chain_toml(random.u32(2..=MOST_PASSES), format).replace(old, new)
}

#[test]
fn mixed_saves_end_right_and_leak_nothing() {
    alone(|| {
        let saves = std::env::var("HLSL_LAB_SOAK").map_or(SHORT_SOAK, |count| count.parse().unwrap());
        let (project, mut random) = (Project::chain(MOST_PASSES), fastrand::Rng::with_seed(7));
        let mut lab = project.open_with(SessionDesc { watches: true, is_interactive: true, ..SessionDesc::default() });
        let finish = |lab: &mut Lab, number: u32| {
            project.write(HEADER, header(1));
            project.write("Main_ps.hlsl", numbered(number));
            project.write("lab.toml", chain_toml(3, "rgba32f"));
            (1..MOST_PASSES).for_each(|pass| project.write(&format!("Add{pass}.hlsl"), adder(pass, 1)));
            lab.shows((number as u8).saturating_add(2));
        };
        (0..WARM_UP).for_each(|number| finish(&mut lab, number));
        let before = footprint(&mut lab);
        for number in WARM_UP..WARM_UP + saves {
            let text = numbered(number);
            match random.u8(..12) {
                0 => project.write("Main_ps.hlsl", text.replace("return", "retrun")),
                1 => project.write("Main_ps.hlsl", &text[..random.usize(..text.len())]),
                2 => project.write(HEADER, &header(2)[..random.usize(..20)]),
                3 => project.write("lab.toml", format!("background = 0.{number}")),
                4 => project.replace("Main_ps.hlsl", text),
                5 | 6 => project.write("lab.toml", edited_frame(&mut random)),
                7 => project.write(&format!("Add{}.hlsl", random.u32(1..MOST_PASSES)), adder(number, 3)),
                8 => project.write("Add1.hlsl", adder(number, 3).replace("Source;", "Other;")),
                _ => finish(&mut lab, number),
            }
            std::thread::sleep(Duration::from_millis(random.u64(..12)));
            lab.update();
            lab.take_news();
            lab.picture([random.u32(1..96), random.u32(1..96)]).unwrap();
        }
        // The cache of pipelines then holds the same kinds as it did before.
        (0..WARM_UP / 2).for_each(|number| finish(&mut lab, WARM_UP + saves + number));
        // A worker that was just replaced may still be on its way out.
        let is_level = comes_true(|| {
            let now = footprint(&mut lab);
            now.vulkan_objects <= before.vulkan_objects + SLACK_OBJECTS
                && now.threads_handles_and_workers.iter().zip(before.threads_handles_and_workers).all(|(a, b)| *a <= b)
        });
        let after = footprint(&mut lab);
        println!("before {saves} saves: {before:?}\nafter: {after:?}");
        assert!(is_level && after.memory_kib <= before.memory_kib + SLACK_KIB);
    });
}
