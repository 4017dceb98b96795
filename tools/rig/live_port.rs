//! A connector that answers each write to its `status` as the kernel does, by probing or by
//! forcing. Unlike a [`Loader`](crate::Loader), it can have many readers, so the daemon may run.
//!
//! A write must have had its effect by the time the writer reads again. So we hold a lease on
//! `status`, which stops a writer at its `open`. We then put a new file in its place, with a lease
//! that stops every reader until we have acted on the write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use crate::loader::firmware_edid;

const POLL_GAP: Duration = Duration::from_millis(3);

pub struct LivePort(Arc<Mutex<Port>>);

struct Port {
    root: PathBuf,
    folder: PathBuf,
    name: String,
    monitor: Option<Vec<u8>>,
    force: Option<bool>,
    status: Option<File>,
    has_changed: bool,
}

fn lease(file: &File, kind: libc::c_int) -> io::Result<()> {
    // SAFETY: this command takes an int, and touches no memory.
    match unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLEASE, kind) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

impl LivePort {
    /// It fails on a file system that has no leases.
    pub(crate) fn start(root: PathBuf, folder: PathBuf, name: String) -> io::Result<Self> {
        // SAFETY: no handler is involved. This signal tells of a broken lease, and would end us.
        unsafe { libc::signal(libc::SIGIO, libc::SIG_IGN) };
        let mut port = Port {
            root,
            folder,
            name,
            monitor: None,
            force: None,
            status: None,
            has_changed: false,
        };
        port.probe()?;
        let port = Arc::new(Mutex::new(port));
        let own: Weak<_> = Arc::downgrade(&port);
        std::thread::spawn(move || {
            while own.upgrade().is_some_and(|port| port.lock().unwrap().serve_writer().is_ok()) {
                std::thread::sleep(POLL_GAP);
            }
        });
        Ok(Self(port))
    }

    /// Plugs a monitor in or out. It sends no event.
    pub fn set_monitor(&self, edid: Option<&[u8]>) {
        let mut port = self.0.lock().unwrap();
        port.monitor = edid.map(Into::into);
        port.probe().unwrap();
    }

    /// Whether the EDID has changed since the last call.
    pub fn has_changed(&self) -> bool {
        std::mem::take(&mut self.0.lock().unwrap().has_changed)
    }
}

impl Port {
    fn serve_writer(&mut self) -> io::Result<()> {
        // SAFETY: this command takes no argument.
        let is_broken = |file: &mut File| unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETLEASE) } != libc::F_RDLCK;
        let Some(written) = self.status.take_if(is_broken) else { return Ok(()) };
        let mut barrier = File::create(self.folder.join("next"))?;
        lease(&barrier, libc::F_WRLCK)?;
        fs::rename(self.folder.join("next"), self.folder.join("status"))?;
        lease(&written, libc::F_UNLCK)?;
        crate::until("the writer has closed the file", || lease(&written, libc::F_RDLCK).is_ok());
        let mut word = [0; 16];
        let len = written.read_at(&mut word, 0)?;
        match &word[..len] {
            b"on" | b"on-digital" => self.force = Some(true),
            b"off" => self.force = Some(false),
            b"detect" => self.force = None,
            _ => {}
        }
        barrier.write_all(self.probe()?.as_bytes())
    }

    /// Returns the new contents of `status`.
    fn probe(&mut self) -> io::Result<&'static str> {
        let is_connected = self.force.unwrap_or(self.monitor.is_some());
        let edid = firmware_edid(&self.root, &self.name)
            .or(self.monitor.clone())
            .filter(|_| is_connected)
            .unwrap_or_default();
        let [status, enabled] = if is_connected {
            ["connected\n", "enabled\n"]
        } else {
            ["disconnected\n", "disabled\n"]
        };
        self.has_changed |= fs::read(self.folder.join("edid"))? != edid;
        let next = self.folder.join("next");
        for (name, bytes) in
            [("edid", &edid[..]), ("enabled", enabled.as_bytes()), ("dpms", b"On\n")]
        {
            fs::write(&next, bytes)?;
            fs::rename(&next, self.folder.join(name))?;
        }
        fs::write(&next, status)?;
        let file = File::open(&next)?;
        // A process that is being started may still have a copy of the descriptor that wrote it.
        (0..100)
            .find_map(|_| {
                lease(&file, libc::F_RDLCK).inspect_err(|_| std::thread::sleep(POLL_GAP)).ok()
            })
            .map_or_else(|| lease(&file, libc::F_RDLCK), Ok)?;
        fs::rename(next, self.folder.join("status"))?;
        self.status = Some(file);
        Ok(status)
    }
}
