//! What only a whole process shows: its start, its memory and its rest. It reads /proc, so it needs Linux.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use hlsl_lab::live::Session;

use crate::floor::Floor;
use crate::stage::{Project, SIZE, desc, device};
use crate::table::{at_most, figure, median, milliseconds};

/// Does one thing as a child of the benchmark, says so, and waits to be let go. False if `role` is none.
pub fn play(role: &str, arguments: &[String]) -> bool {
    let _held = match role {
        "be-a-device" => (device(), None),
        "be-a-lab" => {
            let mut session = Session::open(desc(Path::new(&arguments[0]), true), || {});
            let gpu = device();
            session.attach(&gpu).unwrap();
            session.settle();
            session.picture(SIZE).and_then(|_| session.finish_drawing()).unwrap();
            (gpu, Some(session))
        }
        "be-a-window" => {
            crate::blank::present_on_request([0, 1].map(|side| arguments[side].parse().unwrap()));
            return true;
        }
        _ => return false,
    };
    println!("ready");
    _ = std::io::stdin().read(&mut [0]);
    true
}

/// Dropping it ends it.
pub struct Process(pub Child);

impl Process {
    /// Returns once the child has played its role.
    pub fn playing(role: &str, folder: &Path) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut process =
            Self(command.arg(role).arg(folder).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        BufReader::new(process.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        process
    }

    /// Sends it a line.
    pub fn poke(&mut self) {
        writeln!(self.0.stdin.as_mut().unwrap()).unwrap();
    }

    /// Its id and those of its children.
    fn family(&self) -> Vec<String> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        let children: String =
            threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("children")).ok()).collect();
        children.split_whitespace().map(str::to_owned).chain([self.0.id().to_string()]).collect()
    }

    fn sum(&self, file: &str, number: impl Fn(&str) -> f64) -> f64 {
        self.family().iter().map(|id| number(&std::fs::read_to_string(format!("/proc/{id}/{file}")).unwrap())).sum()
    }

    /// Resident memory, with what parent and child share counted in both.
    pub fn megabytes(&self) -> f64 {
        self.sum("status", |status| {
            status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap() * 1024e-6
        })
    }

    /// User and system time, in ticks of a hundredth of a second.
    pub fn ticks(&self) -> f64 {
        self.sum("stat", |stat| {
            stat.rsplit(") ")
                .next()
                .unwrap()
                .split(' ')
                .skip(11)
                .take(2)
                .map(|ticks| ticks.parse::<f64>().unwrap())
                .sum()
        })
    }

    /// Lets it end by itself, so that it saves its caches.
    fn release(mut self) {
        drop(self.0.stdin.take());
        self.0.wait().unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn start() {
    let (project, mut floor) = (Project::new("five-lights"), Floor::new(&device()));
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..16 {
        floor.sample();
        for (role, times) in ["be-a-device", "be-a-lab"].into_iter().zip(&mut times) {
            let mut process = None;
            times.push(milliseconds(|| process = Some(Process::playing(role, project.folder()))));
            process.unwrap().release();
        }
    }
    let ([device, lab], floor) = (times.map(|times| median(&times[1..])), floor.report());
    figure("a process that creates the device", device, "ms");
    figure("start to first picture", lab, "ms");
    at_most("start / (device + floor)", lab / (device + floor), "×", 1.5);
}
