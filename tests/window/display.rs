//! An X server of the test's own, with its pointer, keyboard and screen.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::{Rgb, RgbImage};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{AtomEnum, PropMode};
use x11rb::wrapper::ConnectionExt;

pub struct Display {
    server: Child,
    pub name: String,
}

impl Display {
    pub fn start([width, height]: [u32; 2]) -> Self {
        let screen = format!("{width}x{height}x24");
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", &screen]);
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed");
        let number = BufReader::new(server.stdout.as_mut().unwrap()).lines().next().expect("Xvfb starts").unwrap();
        Self { server, name: format!(":{number}") }
    }

    fn run(&self, program: &str, words: &str) -> Vec<u8> {
        let output = Command::new(program).args(words.split(' ')).env("DISPLAY", &self.name).output();
        output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}")).stdout
    }

    pub fn xdotool(&self, words: &str) -> String {
        String::from_utf8_lossy(&self.run("xdotool", words)).trim().to_owned()
    }

    /// As a desktop's settings do.
    pub fn set_dots_per_inch(&self, dots: u32) {
        let (server, screen) = x11rb::connect(Some(&self.name)).unwrap();
        let (root, text) = (server.setup().roots[screen].root, format!("Xft.dpi:\t{dots}\n"));
        let (property, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        server.change_property8(PropMode::REPLACE, root, property, kind, text.as_bytes()).unwrap().check().unwrap();
    }

    pub fn screen(&self) -> RgbImage {
        let dump = self.run("xwd", "-root -silent");
        let header = |index: usize| u32::from_be_bytes(dump[4 * index..][..4].try_into().unwrap());
        let (width, height, row_bytes) = (header(4), header(5), header(12));
        let pixels = &dump[dump.len() - (height * row_bytes) as usize..];
        RgbImage::from_fn(width, height, |x, y| {
            let pixel = &pixels[(y * row_bytes + x * 4) as usize..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this lets the server remove its socket.
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        let _ = self.server.wait();
    }
}
