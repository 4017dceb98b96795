//! A pseudo-terminal, for programs that ask a person.

use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;

use rustix::pty::{self, OpenptFlags};

/// The person's end. Dropping it hangs up.
pub struct Terminal(File);

impl Terminal {
    /// With the program's end.
    pub fn open() -> (Self, OwnedFd) {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let ours = pty::openpt(flags).unwrap();
        pty::unlockpt(&ours).unwrap();
        let theirs = pty::ioctl_tiocgptpeer(&ours, flags).unwrap();
        (Self(ours.into()), theirs)
    }

    pub fn typing(mut self, keys: &str) -> Self {
        self.0.write_all(keys.as_bytes()).unwrap();
        self
    }
}
