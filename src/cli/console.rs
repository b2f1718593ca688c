//! The console that Windows opens for a program that is started from Explorer, and closes when that ends.

/// Waits for Enter if the console would otherwise vanish with the error in it.
#[cfg(windows)]
pub fn hold_open() {
    use std::io::IsTerminal;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(processes: *mut u32, count: u32) -> u32;
    }
    let mut processes = [0; 2];
    // SAFETY: the array has room for as many as the call is told.
    let is_alone = unsafe { GetConsoleProcessList(processes.as_mut_ptr(), 2) } == 1;
    if is_alone && std::io::stdin().is_terminal() {
        eprintln!("\nPress Enter to close this window.");
        let _ = std::io::stdin().read_line(&mut String::new());
    }
}

#[cfg(not(windows))]
pub fn hold_open() {}
