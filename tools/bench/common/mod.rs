//! Timing and reporting.

#![allow(dead_code, reason = "each benchmark needs only some")]

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use edidd_rig::Rig;

/// A program of the release build, whatever the profile of the benchmark itself.
pub fn built(name: &str) -> PathBuf {
    let this = std::env::current_exe().unwrap();
    this.ancestors().nth(2).unwrap().join("release").join(name)
}

pub fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The times of each side, shortest first. They take turns, so that a busy machine slows all alike.
pub fn in_turns<const N: usize>(
    rounds: usize,
    mut sides: [&mut dyn FnMut(usize) -> Duration; N],
) -> [Vec<Duration>; N] {
    let mut times = [const { Vec::new() }; N];
    for round in 0..rounds {
        times.iter_mut().zip(&mut sides).for_each(|(times, side)| times.push(side(round)));
    }
    times.iter_mut().for_each(|times| times.sort_unstable());
    times
}

/// The median time of each side.
pub fn side_by_side<const N: usize>(
    rounds: usize,
    sides: [&mut dyn FnMut(usize) -> Duration; N],
) -> [Duration; N] {
    in_turns(rounds, sides).map(|times| times[rounds / 2])
}

pub fn ratio(what: &str, ours: Duration, other: Duration, budget: Option<f64>) {
    let ratio = ours.div_duration_f64(other);
    row(what, &format!("{ours:.1?} / {other:.1?} = {ratio:.2}"), ratio, budget);
}

/// A row with no budget is only reported.
pub fn row(what: &str, figure: &str, value: f64, budget: Option<f64>) {
    let verdict = budget.map(|most| {
        format!("{} the budget of {most}", if value <= most { "within" } else { "OVER" })
    });
    println!("{what:<38} {figure:<30} {}", verdict.unwrap_or_default());
}

/// A machine with `cards` cards of `ports` connectors each, and the connectors' names.
pub fn machine(cards: usize, ports: usize) -> (Rig, Vec<String>) {
    let rig = Rig::new(built("edidd"));
    let mut names = Vec::new();
    for card in 0..cards {
        rig.add_card(card, &[]);
        names.extend((1..=ports).map(|port| format!("card{card}-DP-{port}")));
    }
    names.iter().for_each(|name| rig.add_connector(name));
    (rig, names)
}

/// A program on that machine, without the start-up time of umockdev's shell script.
pub fn command(rig: &Rig, program: &str) -> Command {
    let mut command = Command::new(built(program));
    command.env("LD_PRELOAD", "libumockdev-preload.so.0").env("UMOCKDEV_DIR", rig.root());
    rig.bus.attach(&mut command);
    command
}

/// The EDID of a TV with HDR and audio. Each number gives another monitor.
pub fn television(number: u32) -> Vec<u8> {
    let mut bytes = edidd_rig::edid::INVECAS.to_vec();
    bytes[12..16].copy_from_slice(&(number + 0x0200_0000).to_le_bytes());
    edidd_rig::edid::sealed(bytes)
}
