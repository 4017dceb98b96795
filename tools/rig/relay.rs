//! A second way into the bus, for programs in a user namespace. They claim the uid that they have in
//! there, and the bus would refuse that, since it sees the real one.

use std::io::{self, BufRead, BufReader, Write};
use std::net::Shutdown;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::thread;

/// Its thread ends with the process.
pub(crate) fn start(at: &Path, bus: PathBuf) {
    let listener = UnixListener::bind(at).unwrap();
    thread::spawn(move || {
        for program in listener.incoming().flatten() {
            let bus = UnixStream::connect(&bus);
            thread::spawn(move || relay(&program, &bus?));
        }
    });
}

fn relay(program: &UnixStream, mut bus: &UnixStream) -> io::Result<()> {
    let mut from_program = BufReader::new(program);
    from_program.skip_until(b'\n')?;
    let uid = rustix::process::geteuid().as_raw().to_string();
    write!(
        bus,
        "\0AUTH EXTERNAL {}\r\n",
        String::from_iter(uid.bytes().map(|digit| format!("{digit:02x}")))
    )?;
    thread::scope(|scope| {
        scope.spawn(move || {
            (io::copy(&mut { bus }, &mut { program }).ok(), program.shutdown(Shutdown::Both))
        });
        io::copy(&mut from_program, &mut { bus }).ok();
        bus.shutdown(Shutdown::Both)
    })
}
