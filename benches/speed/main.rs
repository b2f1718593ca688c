//! Measures each speed target as a ratio within one run. docs/performance.md gives the method.
//!
//! `cargo bench` runs all parts; `cargo bench -- lights` runs those with that word in their name.

mod blank;
mod checks;
#[path = "../../tests/window/display.rs"]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod display;
mod floor;
mod frames;
mod front_end;
mod inspection;
mod lights;
mod processes;
mod reload;
mod stage;
mod table;
mod window;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [role, rest @ ..] = arguments.as_slice()
        && processes::play(role, rest)
    {
        return;
    }
    let parts: [(&str, fn()); 9] = [
        ("front-end", front_end::run),
        ("reload", reload::saves),
        ("shared-header", reload::shared_header),
        ("frames", frames::run),
        ("inspection", inspection::run),
        ("lights", lights::run),
        ("start", processes::start),
        ("window", window::run),
        ("check", checks::run),
    ];
    let cores = std::thread::available_parallelism().map_or(0, usize::from);
    println!("{}, {cores} cores", stage::device().name());
    for (name, run) in parts {
        if arguments.is_empty() || arguments.iter().any(|word| name.contains(word.as_str())) {
            println!("\n{name}");
            run();
        }
    }
}
