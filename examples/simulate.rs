//! Runs the daemon on a private bus and a simulated card, for working without hardware.
//!
//! It needs the built `edidd` and `edidctl` in the folder above its own, as `make run` leaves them.

use std::error::Error;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::Parser;
use edidd_rig::{Daemon, Process, Rig, edid};
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{Signal, SignalKind, signal};

/// Long enough for a person to follow.
const PACE: Duration = Duration::from_millis(1500);

/// Plug, swap and unplug monitors on a simulated card, and show `edidctl watch`
///
/// On a terminal it runs until Ctrl-C. Otherwise it ends after one round.
#[derive(Parser)]
#[command(name = "simulate")]
struct Args {
    /// EDIDs to plug in, binary or as text; by default, three examples
    files: Vec<PathBuf>,
    /// Leave them all plugged in, until Ctrl-C
    #[arg(long)]
    steady: bool,
    /// Show this machine's own monitors if it has a DRM device and no file is given
    #[arg(long)]
    prefer_real: bool,
}

fn main() -> ExitCode {
    let Err(error) = run(&Args::parse()) else { return ExitCode::SUCCESS };
    eprintln!("simulate: {error}");
    ExitCode::FAILURE
}

fn run(args: &Args) -> Result<(), Box<dyn Error>> {
    let mut edids = read(&args.files)?;
    let mut pace = Pace::new(io::stdout().is_terminal() || args.steady)?;
    let rig = Rig::new(std::env::current_exe()?.with_file_name("../edidd"));
    let is_real = args.prefer_real && edids.is_empty() && has_connectors();
    if edids.is_empty() {
        edids = [edid::SONY_TV, edid::LONTIUM, edid::INVECAS].map(Vec::from).into();
    }
    let names: Vec<String> = (1..=edids.len()).map(|number| format!("HDMI-A-{number}")).collect();
    rig.add_card(0, &names.iter().map(String::as_str).collect::<Vec<_>>());

    let command = |name: &str| {
        let mut real = Command::new(rig.program(name));
        rig.bus.attach(&mut real);
        if is_real { real } else { rig.command(rig.program(name)) }
    };
    match (is_real, args.prefer_real && args.files.is_empty()) {
        (true, _) => println!("Showing this machine's monitors."),
        (false, true) => println!("This machine has no DRM device, so here is a simulated card."),
        (false, false) => println!("Here is a simulated card."),
    }
    println!(
        "Other programs can join with:\n  export DBUS_SYSTEM_BUS_ADDRESS={}\n",
        rig.bus.address
    );

    let connectors: Vec<String> = names.iter().map(|name| format!("card0-{name}")).collect();
    connectors.iter().for_each(|name| rig.light(name));
    let at_start = if args.steady { edids.len() } else { 1 };
    connectors
        .iter()
        .zip(&edids)
        .take(at_start)
        .for_each(|(name, edid)| rig.set(name, "connected", edid));
    let daemon = rig.start_with(&mut command("edidd"));
    let watch = Process::start(command("edidctl").arg("watch"));
    let present = daemon.get("", "Manager.Monitors").as_array().map_or(0, Vec::len);
    (0..present).for_each(|_| println!("{}", watch.line()));

    let steps = if is_real || args.steady { Vec::new() } else { round(&connectors, &edids) };
    loop {
        for (connector, edid) in &steps {
            if !pace.wait() {
                return Ok(());
            }
            edid.map_or_else(|| rig.unplug(connector), |edid| rig.plug(connector, edid));
            relay(&daemon, &watch);
        }
        if !pace.is_endless || steps.is_empty() && !pace.wait() {
            return Ok(());
        }
        relay(&daemon, &watch);
    }
}

fn read(files: &[PathBuf]) -> Result<Vec<Vec<u8>>, String> {
    let mut edids = Vec::new();
    for file in files {
        let named = |error: &dyn Error| format!("{}: {error}", file.display());
        for found in edidd::dump::find(&std::fs::read(file).map_err(|error| named(&error))?) {
            edids.push(found.map_err(|error| named(&error))?.bytes);
        }
    }
    Ok(edids)
}

/// With the first monitor on the first connector: each other one is plugged in and unplugged, then
/// swapped for the first, which in the end is unplugged and comes back.
fn round<'a>(
    connectors: &'a [String],
    edids: &'a [Vec<u8>],
) -> Vec<(&'a String, Option<&'a Vec<u8>>)> {
    let others = || connectors.iter().zip(edids).skip(1);
    let plugs = others().map(|(connector, edid)| (connector, Some(edid)));
    let unplugs = others().map(|(connector, _)| (connector, None));
    let on_first = edids[1..]
        .iter()
        .map(Some)
        .chain([None, Some(&edids[0])])
        .map(|edid| (&connectors[0], edid));
    plugs.chain(unplugs).chain(on_first).collect()
}

/// Prints the line that `watch` has for each `MonitorChanged` so far.
fn relay(daemon: &Daemon, watch: &Process) {
    let signals = daemon.settled_signals();
    let is_event = |signal: &&String| {
        ["connected ", "disconnected ", "changed "].iter().any(|word| signal.starts_with(word))
    };
    signals.iter().filter(is_event).for_each(|_| println!("{}", watch.line()));
}

/// The pauses between steps, during which a signal ends the run in good order.
struct Pace {
    is_endless: bool,
    signals: [Signal; 3],
    runtime: Runtime,
}

impl Pace {
    fn new(is_endless: bool) -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let context = runtime.enter();
        let signals = [
            signal(SignalKind::interrupt())?,
            signal(SignalKind::terminate())?,
            signal(SignalKind::hangup())?,
        ];
        drop(context);
        Ok(Self { is_endless, signals, runtime })
    }

    /// Whether to go on.
    fn wait(&mut self) -> bool {
        let pause = if self.is_endless { PACE } else { Duration::ZERO };
        let [interrupt, terminate, hangup] = &mut self.signals;
        self.runtime.block_on(async {
            tokio::select! {
                () = tokio::time::sleep(pause) => true,
                _ = interrupt.recv() => false,
                _ = terminate.recv() => false,
                _ = hangup.recv() => false,
            }
        })
    }
}

fn has_connectors() -> bool {
    let mut entries = std::fs::read_dir("/sys/class/drm").into_iter().flatten().flatten();
    entries.any(|entry| entry.path().join("edid").exists())
}
