//! A socket filter that keeps other devices' kernel events from waking us. libudev's own filter
//! passes every message that does not come from udevd.
//!
//! A message is `action@path`, `ACTION=action`, `DEVPATH=path`, `SUBSYSTEM=name` and more, each
//! ended by a NUL (`kobject_uevent_env`). With the first NUL at n, the name is at 2n + 27. Classic
//! BPF cannot loop, so the search for that NUL is unrolled. What the filter cannot place passes.

use std::io;
use std::os::fd::AsFd;

use rustix::io::Errno;
use socket2::{SockFilter, SockRef};

/// How many bytes to search. The kernel's whole message has at most 2,048 after its first line.
const REACH: u32 = 2048;
/// A conditional jump goes at most 255 instructions, and a word takes four.
const WORDS_PER_RUN: u32 = 16;

// The instructions of linux/filter.h that are needed. A and X are its registers, K the operand.
const A_IS_K: u16 = 0x00;
const X_IS_K: u16 = 0x01;
const A_IS_WORD_AT_X_PLUS_K: u16 = 0x40;
const A_IS_BYTE_AT_X_PLUS_K: u16 = 0x50;
const ADD_X: u16 = 0x0c;
const SUBTRACT_K: u16 = 0x14;
const X_IS_A: u16 = 0x07;
const SKIP_K: u16 = 0x05;
const IF_EQUAL: u16 = 0x15;
const IF_ANY_BIT: u16 = 0x45;
const KEEP_K_BYTES: u16 = 0x06;

const PASS: SockFilter = plain(KEEP_K_BYTES, u32::MAX);
const DROP: SockFilter = plain(KEEP_K_BYTES, 0);

/// `net.core.optmem_max` limits the size of a filter. Since Linux 6.9, its default allows the whole
/// `REACH`. Before that, it allows paths of about 700 bytes.
pub(super) fn attach(socket: &impl AsFd) -> io::Result<()> {
    let mut runs = REACH / 4 / WORDS_PER_RUN;
    loop {
        match SockRef::from(socket).attach_filter(&program(runs)) {
            Err(error) if Errno::from_io_error(&error) == Some(Errno::NOMEM) && runs > 1 => {
                runs -= 1
            }
            result => return result,
        }
    }
}

fn program(runs: u32) -> Vec<SockFilter> {
    const RUN_LEN: u32 = 4 * WORDS_PER_RUN + 2;
    let mut program = Vec::new();
    for run in 0..runs {
        for word in 0..WORDS_PER_RUN {
            // Taking 1 from each byte of ASCII text sets a top bit only if there is a NUL.
            let to_exit = 4 * (WORDS_PER_RUN - word) - 3;
            program.extend([
                plain(X_IS_K, 4 * (run * WORDS_PER_RUN + word)),
                plain(A_IS_WORD_AT_X_PLUS_K, 0),
                plain(SUBTRACT_K, 0x0101_0101),
                branch(IF_ANY_BIT, 0x8080_8080, to_exit as u8, 0),
            ]);
        }
        let to_end_of_search = (runs - run - 1) * RUN_LEN + 1;
        program.extend([plain(SKIP_K, 1), plain(SKIP_K, to_end_of_search)]);
    }
    program.push(PASS);

    // X is at the word with the NUL. This moves it to the end of `SUBSYSTEM=`, at 2n + 23.
    for byte in 0..4 {
        program.extend([
            plain(A_IS_BYTE_AT_X_PLUS_K, byte),
            branch(IF_EQUAL, 0, 0, 2),
            plain(A_IS_K, 2 * byte + 23),
            plain(SKIP_K, 4 * (3 - byte) + 1),
        ]);
    }
    program.extend([PASS, plain(ADD_X, 0), plain(ADD_X, 0), plain(X_IS_A, 0)]);

    let word = |text: &[u8; 4]| u32::from_be_bytes(*text);
    program.extend([
        plain(A_IS_WORD_AT_X_PLUS_K, 0),
        branch(IF_EQUAL, word(b"TEM="), 0, 5),
        plain(A_IS_WORD_AT_X_PLUS_K, 4),
        branch(IF_EQUAL, word(b"drm\0"), 3, 0),
        branch(IF_EQUAL, word(b"i2c-"), 0, 3),
        plain(A_IS_WORD_AT_X_PLUS_K, 8),
        branch(IF_EQUAL, word(b"dev\0"), 0, 1),
        PASS,
        DROP,
    ]);
    program
}

const fn plain(code: u16, k: u32) -> SockFilter {
    SockFilter::new(code, 0, 0, k)
}

/// Makes a jump that skips `if_so` instructions if the test holds, and `if_not` instructions
/// otherwise.
fn branch(code: u16, k: u32, if_so: u8, if_not: u8) -> SockFilter {
    SockFilter::new(code, if_so, if_not, k)
}

#[cfg(test)]
mod tests {
    use std::os::unix::net::UnixDatagram;

    use super::*;

    /// The kernel runs the program, on a socket of our own.
    fn judge(attach: impl Fn(&UnixDatagram)) -> impl Fn(&str, &str, &str) -> bool {
        let (sender, receiver) = UnixDatagram::pair().unwrap();
        receiver.set_nonblocking(true).unwrap();
        attach(&receiver);
        move |action, path, subsystem| {
            let keys =
                format!("ACTION={action}\0DEVPATH={path}\0SUBSYSTEM={subsystem}\0SEQNUM=1\0");
            sender.send(format!("{action}@{path}\0{keys}").as_bytes()).unwrap();
            receiver.recv(&mut [0; 8]).is_ok()
        }
    }

    #[test]
    fn ours_pass_at_every_length_and_the_others_are_dropped() {
        let passes = judge(|socket| attach(socket).unwrap());
        for len in 1..1900 {
            let path: String = "/LNXSYSTM:00/drm/i2c-dev".chars().cycle().take(len).collect();
            for action in ["add", "change"] {
                assert!(passes(action, &path, "drm") && passes(action, &path, "i2c-dev"), "{len}");
                for other in ["usb", "i2c", "drm_dp_aux_dev", "i2c-devices"] {
                    assert!(len > 600 || !passes(action, &path, other), "{len} {other}");
                }
            }
        }
    }

    #[test]
    fn what_the_search_cannot_place_passes() {
        let passes = judge(|socket| SockRef::from(socket).attach_filter(&program(1)).unwrap());
        assert!(!passes("add", "/short", "usb"));
        assert!(passes("add", &"/long".repeat(20), "drm"));
        assert!(passes("add", "/écran/card0", "drm"));
    }
}
