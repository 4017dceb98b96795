//! Reads an EDID over DDC (E-DDC 1.3). It blocks: about 12 ms for each block.
//!
//! The only writes are one byte to the segment pointer and one byte of offset. A longer write would
//! overwrite the EEPROM of a monitor that has no write protection.

use std::fs::{File, TryLockError};
use std::io;
use std::thread;
use std::time::{Duration, Instant};

use edidd_codec::edid::framing::{self, BLOCK_LEN};
use edidd_state::ConnectorName;
pub use edidd_state::DdcError as Error;
use edidd_state::text::printable;
use i2cdev::core::{I2CMessage, I2CTransfer};
use i2cdev::linux::{LinuxI2CBus, LinuxI2CMessage};
use rustix::io::Errno;

use super::{Adapter, sysfs};

/// This is enough time for 256 blocks at 100 kHz.
pub const DEADLINE: Duration = Duration::from_secs(5);
const LOCK_WAIT: Duration = Duration::from_millis(500);
const LOCK_RETRY: Duration = Duration::from_millis(10);
/// The kernel tries each block this many times too.
const TRIES: usize = 5;
/// How many times we try a bus that probably has a monitor, before it has given its first byte.
pub const ATTEMPTS: usize = 3;

const SEGMENT_ADDRESS: u16 = 0x30;
const EDID_ADDRESS: u16 = 0x50;

type Block = [u8; BLOCK_LEN];

fn from_io(node: &str, error: io::Error) -> Error {
    let node = node.to_owned();
    match Errno::from_io_error(&error) {
        Some(Errno::NOENT) => Error::NoNode(node),
        Some(Errno::ACCESS | Errno::PERM) => Error::Permission(node),
        // Adapters differ in how they report an address that is not acknowledged.
        Some(Errno::NXIO | Errno::REMOTEIO) => Error::NoAck(node),
        Some(Errno::TIMEDOUT) => Error::Timeout(node),
        _ => Error::Io(node, error.to_string()),
    }
}

/// The nodes of those buses that may be used, in the order to try them. There is at least one.
pub fn nodes(adapters: &[Adapter]) -> Result<Vec<String>, Error> {
    let (denied, allowed): (Vec<_>, Vec<_>) =
        adapters.iter().cloned().partition(Adapter::is_denied);
    if allowed.is_empty() {
        let refusal = |Adapter { node, name }| {
            Error::Denied(node, printable(&name.unwrap_or_default()).into())
        };
        return Err(denied.into_iter().next().map_or(Error::NoBus, refusal));
    }
    Ok(allowed.into_iter().map(|adapter| adapter.node).collect())
}

/// Tries each of a connector's buses in turn, and blocks until there is a result. A read that hangs
/// is abandoned on its own thread.
pub fn read_connector(connector: &ConnectorName) -> Result<Vec<u8>, Error> {
    let mut failures = Vec::new();
    for node in nodes(&Adapter::all_of(connector))? {
        let (sender, receiver) = std::sync::mpsc::channel();
        let (timeout, connector) = (Error::Timeout(node.clone()), connector.clone());
        std::thread::spawn(move || sender.send(read(&connector, &node, ATTEMPTS)));
        match receiver.recv_timeout(DEADLINE).unwrap_or(Err(timeout)) {
            Ok(bytes) => return Ok(bytes),
            Err(failure) => failures.push(failure),
        }
    }
    Err(Error::most_informative(failures))
}

/// Reads the announced blocks from a node that [`nodes`] gave, or as many of them as can be
/// reached. It gives up after `attempts` tries with no answer.
pub fn read(connector: &ConnectorName, node: &str, attempts: usize) -> Result<Vec<u8>, Error> {
    if sysfs::is_gpu_asleep(connector) {
        return Err(Error::Asleep);
    }
    let deadline = Instant::now() + DEADLINE;
    let _lock = lock(node)?;
    let bus = LinuxI2CBus::new(node).map_err(|error| from_io(node, error.into()))?;
    let mut reader = Reader { bus, node, deadline, attempts: Some(attempts) };

    let base = reader.block(0)?;
    framing::check(&base).map_err(|error| Error::NoEdid(node.to_owned(), error))?;
    let mut bytes = base.to_vec();
    // Block 1 can raise the count, through HDMI's override.
    while bytes.len() < framing::announced_blocks(&bytes) * BLOCK_LEN {
        let index = bytes.len() / BLOCK_LEN;
        match reader.block(index) {
            // The monitor ignores the segment pointer, or refuses it.
            Ok(block) if block == base => break,
            Err(Error::NoAck(_) | Error::Io(..)) if index >= 2 => break,
            block => bytes.extend(block?),
        }
    }
    // If the monitor was swapped during the read, we must not join the blocks of two monitors.
    if bytes.len() > BLOCK_LEN && reader.block(0)? != base {
        return Err(Error::Noise(node.to_owned()));
    }
    Ok(bytes)
}

/// Takes the `flock` that ddcutil holds while it talks.
fn lock(node: &str) -> Result<File, Error> {
    let file = File::open(node).map_err(|error| from_io(node, error))?;
    let deadline = Instant::now() + LOCK_WAIT;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) if Instant::now() < deadline => thread::sleep(LOCK_RETRY),
            Err(TryLockError::WouldBlock) => return Err(Error::Locked(node.to_owned())),
            Err(TryLockError::Error(error)) => return Err(from_io(node, error)),
        }
    }
}

struct Reader<'a> {
    bus: LinuxI2CBus,
    node: &'a str,
    deadline: Instant,
    /// How many attempts are allowed. It becomes `None` once a monitor has answered.
    attempts: Option<usize>,
}

impl Reader<'_> {
    /// Reads a block until its checksum is valid. If two reads give the same bytes, the wrong
    /// checksum is the monitor's own, and the block is accepted.
    fn block(&mut self, index: usize) -> Result<Block, Error> {
        let mut doubted = Vec::new();
        let mut failure = Error::Noise(self.node.to_owned());
        for attempt in 1..=TRIES {
            if Instant::now() >= self.deadline {
                return Err(Error::Timeout(self.node.to_owned()));
            }
            let answer = self.transfer(index);
            self.attempts.take_if(|_| answer.is_ok());
            let is_last_attempt = self.attempts == Some(attempt);
            match answer {
                // If the data line is held low for a moment, we read zeros, and those have a valid
                // checksum.
                Ok(block) if framing::sum(&block) == 0 && block != [0; BLOCK_LEN] => {
                    return Ok(block);
                }
                Ok(block) if doubted.contains(&block) => return Ok(block),
                Ok(block) => doubted.push(block),
                Err(error)
                    if is_last_attempt || Errno::from_io_error(&error) == Some(Errno::NXIO) =>
                {
                    return Err(from_io(self.node, error));
                }
                Err(error) if doubted.is_empty() => failure = from_io(self.node, error),
                Err(_) => {}
            }
        }
        Err(failure)
    }

    /// This must be a single `I2C_RDWR`, since the segment pointer resets at the stop condition.
    fn transfer(&mut self, index: usize) -> io::Result<Block> {
        let (segment, offset) = ([(index / 2) as u8], [(index % 2 * BLOCK_LEN) as u8]);
        let mut block = [0; BLOCK_LEN];
        let mut messages = [
            LinuxI2CMessage::write(&segment).with_address(SEGMENT_ADDRESS),
            LinuxI2CMessage::write(&offset).with_address(EDID_ADDRESS),
            LinuxI2CMessage::read(&mut block).with_address(EDID_ADDRESS),
        ];
        // Many monitors refuse the segment pointer, which the first two blocks do not need.
        let messages = &mut messages[usize::from(index < 2)..];
        if self.bus.transfer(messages)? as usize != messages.len() {
            return Err(Errno::IO.into());
        }
        Ok(block)
    }
}
