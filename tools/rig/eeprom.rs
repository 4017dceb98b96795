//! A monitor's EEPROM behind `I2C_RDWR`, which notes whatever could harm real hardware.

use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::Instant;

use crate::PATIENCE;
use crate::umockdev::{Call, I2cMessage};

/// What a monitor does with the segment pointer.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Segments {
    #[default]
    Work,
    Refused,
    Ignored,
}

#[derive(Default)]
pub struct State {
    /// `None` while nobody answers.
    pub contents: Option<Vec<u8>>,
    /// How the adapter reports that, if not with `ENXIO`.
    pub errno: Option<i32>,
    pub segments: Segments,
    /// How many of the next reads have a byte changed, each in another way.
    pub noisy_reads: usize,
    /// From this many transfers on, each hangs until [`Eeprom::release`].
    pub hangs_after: Option<usize>,
    /// Whether any use at all is an offence.
    pub forbidden: bool,
    /// The block and the time of each transfer.
    pub transfers: Vec<(usize, Instant)>,
    pub offences: Vec<String>,
    hung: Vec<Call>,
}

#[derive(Clone)]
pub struct Eeprom {
    pub node: String,
    shared: Arc<(Mutex<State>, Condvar)>,
}

impl Eeprom {
    pub(crate) fn new(node: String) -> Self {
        Self { node, shared: Arc::default() }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.shared.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn load(&self, contents: &[u8]) {
        self.state().contents = Some(contents.to_vec());
    }

    /// The block of each transfer so far.
    pub fn blocks_read(&self) -> Vec<usize> {
        self.state().transfers.iter().map(|&(block, _)| block).collect()
    }

    pub fn wait_until_hung(&self) {
        let waited =
            self.shared.1.wait_timeout_while(self.state(), PATIENCE, |state| state.hung.is_empty());
        assert!(!waited.unwrap().1.timed_out(), "no read came to hang");
    }

    pub fn hung_reads(&self) -> usize {
        self.state().hung.len()
    }

    /// Lets the reads that hang go on, with what the EEPROM holds now.
    pub fn release(&self) {
        let mut state = self.state();
        state.hangs_after = None;
        std::mem::take(&mut state.hung).into_iter().for_each(|call| state.answer(call));
    }

    pub(crate) fn take(&self, mut call: Call) {
        let mut state = self.state();
        if state.hangs_after.is_some_and(|after| state.transfers.len() >= after) {
            // The caller's memory can be fetched on this thread only.
            call.messages();
            state.hung.push(call);
        } else {
            state.answer(call);
        }
        self.shared.1.notify_all();
    }
}

impl State {
    fn answer(&mut self, mut call: Call) {
        // With no messages to fetch, the caller has ended in the middle of its call.
        let result = call.messages().map_or(Err(libc::EFAULT), |mut sent| self.transfer(&mut sent));
        call.complete(result);
    }

    fn transfer(&mut self, messages: &mut [I2cMessage]) -> Result<usize, i32> {
        let count = messages.len();
        let (segment, rest) = match messages {
            [I2cMessage { address: 0x30, flags: 0, bytes: [segment] }, rest @ ..] => {
                (Some(usize::from(*segment)), rest)
            }
            rest => (None, rest),
        };
        let [
            I2cMessage { address: 0x50, flags: 0, bytes: [offset] },
            I2cMessage { address: 0x50, flags: 1, bytes },
        ] = rest
        else {
            self.offences.push("a call that is no plain E-DDC read".into());
            return Err(libc::EINVAL);
        };
        if self.forbidden || segment == Some(0) {
            self.offences
                .push("a transfer on a forbidden adapter, or a needless segment pointer".into());
        }
        let wanted = segment.unwrap_or(0) * 256 + usize::from(*offset);
        self.transfers.push((wanted / 128, Instant::now()));
        let contents = self.contents.as_ref().ok_or(self.errno.unwrap_or(libc::ENXIO))?;
        let start = match self.segments {
            Segments::Refused if segment.is_some() => return Err(libc::ENXIO),
            Segments::Ignored => wanted % 256,
            _ => wanted,
        };
        for (at, byte) in (start..).zip(bytes.iter_mut()) {
            *byte = contents.get(at).copied().unwrap_or(0xff);
        }
        if self.noisy_reads > 0 {
            self.noisy_reads -= 1;
            bytes[8 + self.transfers.len() % 100] ^= 0x10;
        }
        Ok(count)
    }
}
