//! Talks to the worker, and replaces it when it dies or hangs.

use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::cache::Cache;
use super::worker::{self, Reply, Request};
use crate::hlsl::Stage;

pub const TIME_LIMIT: Duration = Duration::from_secs(10);

/// An outdated compile is left this long to finish, which is cheaper than starting a new worker.
const PATIENCE: Duration = Duration::from_millis(100);

pub enum Failure {
    /// The compiler's own messages.
    Refused(String),
    /// What became of the worker.
    Broke(String),
}

/// When a shader reads its float constants from a buffer, so that a change of those needs no compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifting {
    Never,
    /// Only if that takes no compile either. A driver takes longer over such a shader, so new code shows sooner without.
    IfKnown,
    Always,
}

pub struct Compiler {
    program: PathBuf,
    worker: Option<Worker>,
    cache: Cache,
    pub time_limit: Duration,
    /// Set from another thread to give up on a slow compile that a newer save has outdated.
    pub outdated: Arc<AtomicBool>,
    pub lifting: Lifting,
    /// A shader has had its numbers compiled in under [`Lifting::IfKnown`].
    pub owes_lifting: bool,
    /// How many texts went to the worker.
    pub compiles: u64,
}

impl Compiler {
    /// Starts `program`, the lab's own binary, as a worker. Results are also kept in `cache_folder`.
    pub fn new(program: PathBuf, cache_folder: Option<PathBuf>) -> Self {
        Self {
            worker: Worker::start(&program).ok(),
            program,
            cache: Cache::new(cache_folder),
            time_limit: TIME_LIMIT,
            outdated: Arc::default(),
            lifting: Lifting::Never,
            owes_lifting: false,
            compiles: 0,
        }
    }

    /// A compiler whose worker is the running binary.
    pub fn of_this_program(cache_folder: Option<PathBuf>) -> Self {
        Self::new(std::env::current_exe().unwrap_or_else(|_| "hlsl-lab".into()), cache_folder)
    }

    #[cfg(feature = "internals")]
    pub fn worker_id(&self) -> Option<u32> {
        self.worker.as_ref().map(|worker| worker.process.id())
    }

    pub(super) fn knows(&mut self, text: &str, stage: Stage) -> bool {
        self.cache.get(Cache::key(text, stage)).is_some()
    }

    pub(super) fn spirv(&mut self, text: &str, stage: Stage) -> Result<Arc<[u32]>, Failure> {
        let key = Cache::key(text, stage);
        if let Some(words) = self.cache.get(key) {
            return Ok(words);
        }
        self.compiles += 1;
        // A worker may have been killed from outside, so one death is not yet the shader's fault.
        let reply = match self.ask(text, stage) {
            Err(Stop::Died(_)) => self.ask(text, stage),
            first => first,
        };
        let words: Arc<[u32]> = reply.map_err(|stop| Failure::Broke(stop.explain()))?.map_err(Failure::Refused)?.into();
        self.cache.put(key, words.clone());
        Ok(words)
    }

    fn ask(&mut self, text: &str, stage: Stage) -> Result<Reply, Stop> {
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => Worker::start(&self.program).map_err(|error| Stop::Unstarted(self.program.clone(), error))?,
        };
        let _ = worker.requests.send(Request { text: text.to_owned(), stage });
        let start = Instant::now();
        let stop = loop {
            match worker.replies.recv_timeout(PATIENCE) {
                Ok(reply) => {
                    self.worker = Some(worker);
                    return Ok(reply);
                }
                Err(RecvTimeoutError::Disconnected) => break Stop::Died(worker.end()),
                Err(_) if self.outdated.load(Ordering::Relaxed) => break Stop::Outdated,
                Err(_) if start.elapsed() > self.time_limit => break Stop::TimedOut(self.time_limit),
                Err(_) => {}
            }
        };
        // Started now, the next one is warm by the next save.
        self.worker = Worker::start(&self.program).ok();
        Err(stop)
    }
}

enum Stop {
    Unstarted(PathBuf, std::io::Error),
    Died(String),
    TimedOut(Duration),
    Outdated,
}

impl Stop {
    fn explain(self) -> String {
        match self {
            Self::Unstarted(program, error) => format!("cannot start the compiler {}: {error}", program.display()),
            Self::Died(status) => format!(
                "the compiler crashed on this shader, or needed more than {} MiB ({status})",
                worker::MEMORY_LIMIT >> 20
            ),
            Self::TimedOut(limit) => format!("the compiler did not finish this shader in {limit:?}"),
            Self::Outdated => "a newer save outdated this compile".to_owned(),
        }
    }
}

struct Worker {
    process: Child,
    requests: Sender<Request>,
    replies: Receiver<Reply>,
}

impl Worker {
    fn start(program: &PathBuf) -> std::io::Result<Self> {
        let mut command = Command::new(program);
        command.arg(worker::ARGUMENT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = command.spawn()?;
        let pipes = process.stdin.take().zip(process.stdout.take());
        let ((requests, queue), (answers, replies)) = (mpsc::channel::<Request>(), mpsc::channel());
        let worker = Self { process, requests, replies };
        let (mut input, output) = pipes.ok_or(std::io::ErrorKind::BrokenPipe)?;
        // The pipes block if the worker stops, so they get a thread, which ends when the worker does.
        std::thread::Builder::new().name("compiler pipe".to_owned()).spawn(move || {
            let mut output = BufReader::new(output);
            for request in queue {
                let reply = worker::send(&mut input, &request).and_then(|()| worker::receive(&mut output));
                if !reply.is_ok_and(|reply| answers.send(reply).is_ok()) {
                    break;
                }
            }
        })?;
        Ok(worker)
    }

    /// Ends the process, and tells how it went.
    fn end(&mut self) -> String {
        let _ = self.process.kill();
        self.process.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end();
    }
}
