//! A probe that takes long. For as long as it lasts, the connector's `edid` is a pipe.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::process::Command;

use crate::until;

pub struct Probe {
    path: PathBuf,
    edid: Vec<u8>,
    pipe: Option<File>,
}

impl Probe {
    pub(crate) fn start(path: PathBuf) -> Self {
        let (edid, pipe) = (fs::read(&path).unwrap(), path.with_extension("next"));
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        fs::rename(pipe, &path).unwrap();
        Self { path, edid, pipe: None }
    }

    /// Call this or [`Probe::wait_for_reader`]. Until then a reader blocks in `open`, where umockdev
    /// holds a lock that stops its other threads too.
    pub fn held(mut self) -> Self {
        self.pipe = File::options().read(true).write(true).open(&self.path).ok();
        self
    }

    pub fn wait_for_reader(&mut self) {
        until("a read waits for the probe", || {
            self.pipe =
                File::options().write(true).custom_flags(libc::O_NONBLOCK).open(&self.path).ok();
            self.pipe.is_some()
        });
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        let file = self.path.with_extension("next");
        fs::write(&file, &self.edid).and_then(|()| fs::rename(file, &self.path)).unwrap();
        if let Some(pipe) = &mut self.pipe {
            pipe.write_all(&self.edid).ok();
        }
    }
}
