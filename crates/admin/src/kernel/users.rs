//! Finds out whether a program, such as a desktop whose outputs are all asleep, has a card open.

use std::fs;
use std::path::Path;

/// Returns `None` if debugfs is not there and other processes are hidden from us.
pub fn is_card_open(card: &str) -> Option<bool> {
    in_debugfs(card.trim_start_matches("card")).or_else(|| in_proc(card))
}

/// Each line has a command, a pid, the device's minor number, and `y` or `n` for the master. A
/// program that only renders has another minor number. Lockdown leaves this file readable.
fn in_debugfs(minor: &str) -> Option<bool> {
    let clients = fs::read(format!("/sys/kernel/debug/dri/{minor}/clients")).ok()?;
    let clients = String::from_utf8_lossy(&clients);
    let words: Vec<_> = clients.split_whitespace().collect();
    Some(words.windows(2).any(|pair| pair[0] == minor && matches!(pair[1], "y" | "n")))
}

fn in_proc(card: &str) -> Option<bool> {
    // A process that can see the files of init can see those of every process.
    fs::read_link("/proc/1/fd/0").ok()?;
    let node = Path::new("/dev/dri").join(card);
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut descriptors = entries("/proc".as_ref()).flat_map(|it| entries(&it.path().join("fd")));
    Some(descriptors.any(|it| fs::read_link(it.path()).is_ok_and(|target| target == node)))
}
