//! Runs the daemon on a private bus and a simulated card, for working without hardware.
//!
//! It needs the built `edidd` and `edidctl` in the folder above its own, as `make run` leaves them.

mod monitors;
mod simulator;

use std::collections::BTreeSet;
use std::error::Error;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use clap::Parser;
use edidd_rig::{Process, Rig};
use monitors::MODELS;
use simulator::Simulator;
use tokio::signal::unix::{SignalKind, signal};

/// The output of `edidctl watch` is passed on this often.
const RELAY: Duration = Duration::from_millis(100);
/// These commands run when nobody is there to type any.
const TOUR: [&str; 4] = ["unplug DP-1", "plug DP-1 gaming", "swap HDMI-A-1 office", "quit"];

/// Run the daemon on a simulated card, and show `edidctl watch`
///
/// On a terminal, or with --steady, it takes commands on standard input until `quit` or Ctrl-C.
/// Otherwise it ends after a short tour.
#[derive(Parser)]
#[command(name = "simulate")]
struct Args {
    /// EDIDs to plug in, binary or as text; by default, made-up modern monitors
    files: Vec<PathBuf>,
    /// Keep running and take commands, even with no terminal
    #[arg(long)]
    steady: bool,
    /// Show this machine's own monitors if it has any, unless a file or --steady is given
    #[arg(long)]
    prefer_real: bool,
}

fn main() -> ExitCode {
    let Err(error) = run(&Args::parse()) else { return ExitCode::SUCCESS };
    eprintln!("simulate: {error}");
    ExitCode::FAILURE
}

fn run(args: &Args) -> Result<(), Box<dyn Error>> {
    let (sender, commands) = mpsc::channel();
    quit_at_a_signal(sender.clone())?;
    let is_real = args.prefer_real && !args.steady && args.files.is_empty() && has_connectors();
    let mut machine = set_up(&args.files, is_real)?;
    machine.start();
    let watch = Process::start(machine.command("edidctl").arg("watch"));

    println!(
        "{}",
        if is_real { "Showing this machine's monitors." } else { "Here is a simulated card." }
    );
    if !is_real && !machine.has_overrides() {
        println!("Overrides do not work in it, since this machine allows no user namespaces.");
    }
    let address = &machine.rig.bus.address;
    println!("Other programs can join with:\n  export DBUS_SYSTEM_BUS_ADDRESS={address}\n");
    if io::stdout().is_terminal() || args.steady {
        simulator::print_help();
        println!();
        thread::spawn(move || {
            io::stdin().lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
    } else {
        let tour = if is_real { &["quit"][..] } else { &TOUR };
        tour.iter().try_for_each(|&command| sender.send(command.into()))?;
    }
    loop {
        let command = commands.recv_timeout(RELAY).ok();
        if command.is_some() {
            // The lines about the last command come first.
            thread::sleep(RELAY);
        }
        machine.keep_up();
        watch.lines_so_far().iter().for_each(|line| println!("{line}"));
        let Some(command) = command else { continue };
        match Vec::from_iter(command.split_whitespace()).as_slice() {
            ["quit"] => return Ok(()),
            words => match machine.run(words) {
                Ok(()) => println!("ok"),
                Err(why) => println!("error: {why}"),
            },
        }
    }
}

/// The files go to HDMI ports. With none, each made-up monitor goes to its own connector.
fn set_up(files: &[PathBuf], is_real: bool) -> Result<Simulator, Box<dyn Error>> {
    let rig = Rig::new(std::env::current_exe()?.with_file_name("edidd"));
    let mut plugged = Vec::new();
    for file in files {
        for edid in monitors::read(file)? {
            plugged.push((format!("HDMI-A-{}", plugged.len() + 1), edid));
        }
    }
    for model in MODELS.iter().filter(|_| files.is_empty()) {
        let edids = model.edids(&rig.program("edidctl"));
        plugged.extend(model.connectors.iter().map(|&it| it.into()).zip(edids.into_iter().cycle()));
    }
    let usual = MODELS.iter().flat_map(|model| model.connectors).copied().chain(["HDMI-A-2"]);
    let names = BTreeSet::from_iter(usual.chain(plugged.iter().map(|(name, _)| name.as_str())));
    let machine = Simulator::new(rig, &Vec::from_iter(names), is_real)?;
    plugged.into_iter().try_for_each(|(name, edid)| machine.plug(&name, vec![edid]))?;
    Ok(machine)
}

/// An orderly end removes the simulated hardware from the disk.
fn quit_at_a_signal(commands: mpsc::Sender<String>) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    for kind in [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()] {
        let (mut signals, commands) = (runtime.block_on(async { signal(kind) })?, commands.clone());
        runtime.spawn(async move { signals.recv().await.map(|()| commands.send("quit".into())) });
    }
    thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
    Ok(())
}

fn has_connectors() -> bool {
    let mut entries = std::fs::read_dir("/sys/class/drm").into_iter().flatten().flatten();
    entries.any(|entry| entry.path().join("edid").exists())
}
