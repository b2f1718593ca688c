//! An X server of the test's own, with its pointer, keyboard and screen.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::RgbImage;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt as _, ImageFormat, PropMode};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt;

pub struct Display {
    server: Child,
    connection: RustConnection,
    size: [u32; 2],
    pub name: String,
}

impl Display {
    pub fn start([width, height]: [u32; 2]) -> Self {
        let screen = format!("{width}x{height}x24");
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", &screen]);
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb is installed");
        let number = BufReader::new(server.stdout.as_mut().unwrap()).lines().next().expect("Xvfb starts").unwrap();
        let name = format!(":{number}");
        Self { server, connection: x11rb::connect(Some(&name)).unwrap().0, size: [width, height], name }
    }

    pub fn xdotool(&self, words: &str) -> String {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.name).output();
        String::from_utf8_lossy(&output.expect("xdotool is installed").stdout).trim().to_owned()
    }

    /// As a desktop's settings do. With no settings daemon, an open window is told through its own property.
    pub fn set_dots_per_inch(&self, dots: u32, open: Option<u32>) {
        let (property, kind, text) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING, format!("Xft.dpi:\t{dots}\n"));
        for window in [root(&self.connection)].into_iter().chain(open) {
            let change = self.connection.change_property8(PropMode::REPLACE, window, property, kind, text.as_bytes());
            change.unwrap().check().unwrap();
        }
    }

    pub fn screen(&self) -> RgbImage {
        area(&self.connection, [0, 0], self.size)
    }

    pub fn pixel(&self, at: [u32; 2]) -> [u8; 3] {
        area(&self.connection, at, [1, 1])[(0, 0)].0
    }
}

fn root(connection: &RustConnection) -> u32 {
    connection.setup().roots[0].root
}

pub fn area(connection: &RustConnection, [x, y]: [u32; 2], [width, height]: [u32; 2]) -> RgbImage {
    let (format, root) = (ImageFormat::Z_PIXMAP, root(connection));
    let asked = connection.get_image(format, root, x as i16, y as i16, width as u16, height as u16, !0);
    let bytes = asked.unwrap().reply().unwrap().data;
    RgbImage::from_raw(width, height, bytes.chunks(4).flat_map(|own| [own[2], own[1], own[0]]).collect()).unwrap()
}

impl Drop for Display {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this lets the server remove its socket.
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.server.id())]).status();
        let _ = self.server.wait();
    }
}
