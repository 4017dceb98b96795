//! Child processes that never outlive their test.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use crate::{PATIENCE, until};

pub struct Process {
    child: Child,
    stdout: Receiver<String>,
    stderr: Receiver<String>,
}

#[derive(Debug)]
pub struct Finished {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The output of a run that succeeded, as JSON Lines.
    #[track_caller]
    pub fn json(&self) -> Vec<serde_json::Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).expect("a line of JSON"))
            .collect()
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }
}

/// Runs a command to its end.
pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child = spawn(command.stdin(Stdio::piped()));
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The child may well stop reading.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    Finished { status: output.status.code(), bytes: output.stdout, stdout, stderr }
}

fn spawn(command: &mut Command) -> Child {
    // SAFETY: prctl is async-signal-safe, and touches no memory of ours.
    unsafe { command.pre_exec(|| Ok(_ = libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL))) };
    // Ctrl-C goes to the parent alone, which then ends its children.
    let child = command.process_group(0).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    child.unwrap_or_else(|error| {
        panic!("cannot run {:?}: {error} (see `make deps`)", command.get_program())
    })
}

fn lines(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        BufReader::new(pipe).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self::start_reading(command, Stdio::null())
    }

    pub fn start_reading(command: &mut Command, input: impl Into<Stdio>) -> Self {
        let mut child = spawn(command.stdin(input));
        let (stdout, stderr) =
            (lines(child.stdout.take().unwrap()), lines(child.stderr.take().unwrap()));
        Self { child, stdout, stderr }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    #[track_caller]
    pub fn line(&self) -> String {
        let errors = || self.stderr.try_iter().collect::<Vec<_>>();
        self.stdout
            .recv_timeout(PATIENCE)
            .unwrap_or_else(|error| panic!("no line: {error}; {:?}", errors()))
    }

    #[track_caller]
    pub fn error_line(&self) -> String {
        self.stderr.recv_timeout(PATIENCE).expect("a line on standard error")
    }

    /// The lines of output that have come and are not taken yet.
    pub fn lines_so_far(&self) -> Vec<String> {
        self.stdout.try_iter().collect()
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: no memory is involved, and the child has not been reaped, so the id is its own.
        unsafe { libc::kill(self.id() as i32, signal) };
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn wait(mut self) -> Finished {
        until("the process has ended", || self.has_ended());
        let [stdout, stderr] = [&self.stdout, &self.stderr]
            .map(|lines| lines.iter().map(|line| line + "\n").collect());
        Finished { status: self.child.wait().unwrap().code(), bytes: Vec::new(), stdout, stderr }
    }

    /// A number from `/proc/PID/status`, such as `VmRSS` in kB or `Threads`.
    pub fn statistic(&self, name: &str) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.id())).unwrap();
        let value =
            status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap();
        value.split_whitespace().next().unwrap().parse().unwrap()
    }

    /// How often its threads have gone to sleep or been set aside.
    pub fn is_sleeping(&self, thread: &str) -> bool {
        let mut threads =
            std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().flatten();
        threads.any(|it| {
            let read = |name| std::fs::read_to_string(it.path().join(name)).unwrap_or_default();
            read("comm").trim() == thread
                && read("syscall").starts_with(&format!("{} ", libc::SYS_clock_nanosleep))
        })
    }

    pub fn wake_ups(&self) -> u64 {
        let lines = self.thread_statuses().concat();
        let counts = lines.lines().filter_map(|line| line.split_once("ctxt_switches:"));
        counts.map(|(_, count)| count.trim().parse::<u64>().unwrap()).sum()
    }

    /// Whether there was a moment at which all its threads slept.
    pub fn is_asleep(&self) -> bool {
        let sleeps = || self.thread_statuses().iter().all(|status| status.contains("State:\tS"));
        let before = self.wake_ups();
        sleeps() && sleeps() && self.wake_ups() == before
    }

    pub fn threads_named(&self, name: &str) -> usize {
        let line = format!("Name:\t{name}\n");
        self.thread_statuses().iter().filter(|status| status.starts_with(&line)).count()
    }

    fn thread_statuses(&self) -> Vec<String> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.id())).unwrap().flatten();
        threads.flat_map(|thread| std::fs::read_to_string(thread.path().join("status"))).collect()
    }

    pub fn descriptors(&self) -> usize {
        std::fs::read_dir(format!("/proc/{}/fd", self.id())).unwrap().count()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if thread::panicking() {
            self.stderr.try_iter().for_each(|line| eprintln!("[{}] {line}", self.id()));
        }
    }
}
