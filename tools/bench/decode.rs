//! The decoder and `edidctl decode`, over a folder of EDID files or else the project's own.

mod common;

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use common::*;
use edidd::{Edid, Monitor};

fn main() {
    let own = tempfile::tempdir().unwrap();
    let folder = std::env::args().nth(1);
    let files = match folder {
        Some(folder) => fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect(),
        None => write_samples(own.path()),
    };
    println!("{} EDIDs", files.len());
    library(&files.iter().map(|file| fs::read(file).unwrap()).collect::<Vec<_>>());
    program(&files);
}

fn write_samples(folder: &Path) -> Vec<PathBuf> {
    let samples = edidd_rig::edid::samples();
    let write = |(index, bytes): (usize, &Vec<u8>)| {
        let file = folder.join(format!("{index}.bin"));
        fs::write(&file, bytes).unwrap();
        file
    };
    samples.iter().cycle().take(5000).enumerate().map(write).collect()
}

fn fnv_1a(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

/// The time for one EDID, dropping the result included.
fn mean<T>(edids: &[Vec<u8>], work: impl Fn(&[u8]) -> T) -> Duration {
    time(|| edids.iter().for_each(|bytes| drop(black_box(work(black_box(bytes))))))
        / edids.len() as u32
}

fn library(edids: &[Vec<u8>]) {
    let answers = |bytes: &[u8]| Edid::parse(bytes).map(|edid| Monitor::from(&edid));
    // The best round repeats to within a few percent, where the median does not.
    let [hash, parse, answer] = in_turns(
        500,
        [
            &mut |_| mean(edids, fnv_1a),
            &mut |_| mean(edids, |bytes| Edid::parse(bytes).map(|edid| drop(black_box(edid)))),
            &mut |_| mean(edids, answers),
        ],
    )
    .map(|times| times[0]);
    ratio("Edid::parse / FNV-1a", parse, hash, Some(3.5));
    ratio("and Monitor::from / FNV-1a", answer, hash, Some(10.0));
}

fn run(command: &mut Command) -> Duration {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    time(|| _ = command.status().unwrap())
}

fn program(files: &[PathBuf]) {
    let file = |round: usize| &files[round % files.len()];
    let peer = |file| run(Command::new("edid-decode").arg(file));
    let [theirs, ours] = side_by_side(
        1001,
        [&mut |round| peer(file(round)), &mut |round| {
            run(Command::new(built("edidctl")).arg("decode").arg(file(round)))
        }],
    );
    ratio("edidctl decode / edid-decode", ours, theirs, None);

    let [theirs, ours] = side_by_side(
        3,
        [&mut |_| files.iter().map(peer).sum(), &mut |_| {
            run(Command::new(built("edidctl")).args(["decode", "--json"]).args(files))
        }],
    );
    ratio("all as JSON / edid-decode on each", ours, theirs, None);

    let [few, all] = [&files[..files.len().div_ceil(10)], files].map(peak_kilobytes);
    println!("peak memory: {few} kB for a tenth of the files, {all} kB for all");
}

fn peak_kilobytes(files: &[PathBuf]) -> u64 {
    let mut command = Command::new("time");
    command
        .args(["-f", "%M"])
        .arg(built("edidctl"))
        .args(["decode", "--json"])
        .args(files)
        .stdout(Stdio::null());
    let report = String::from_utf8(command.output().unwrap().stderr).unwrap();
    report.lines().last().unwrap().parse().unwrap()
}
