//! The release daemon on simulated hardware, beside the floor program.

mod common;

use std::thread::sleep;
use std::time::Duration;

use common::*;
use edidd_rig::{Client, Daemon, NAME, Process, ROOT, Rig, Source};

const EDIDD: &str = "edidd";
const FLOOR: &str = "floor";

fn main() {
    hotplug();
    start();
    property();
    during_probe();
    flood();
    memory();
    idle();
}

fn full_machine(cards: usize, ports: usize) -> Rig {
    let (rig, names) = machine(cards, ports);
    names
        .iter()
        .zip(0..)
        .for_each(|(name, number)| rig.set(name, "connected", &television(number)));
    rig.source.set(Source::Udevd);
    rig
}

/// Starts a program, with a client that asks for `MonitorChanged` alone.
fn serve<'a>(rig: &'a Rig, program: &str) -> Daemon<'a> {
    let daemon = rig.start_with(&mut command(rig, program));
    daemon.driver("RemoveMatch", &format!("type='signal',path_namespace='{ROOT}'"));
    daemon.driver("AddMatch", &"type='signal',member='MonitorChanged'");
    daemon
}

/// Plugs in a monitor that the daemon has never seen.
fn plug(rig: &Rig, daemon: &Daemon, round: usize) -> Duration {
    const PORT: &str = "card0-DP-1";
    let card = rig.folder("card0");
    rig.unplug(PORT);
    daemon.next_signal().unwrap();
    rig.set(PORT, "connected", &television(1000 + round as u32));
    // A monitor is plugged into a machine at rest.
    sleep(Duration::from_millis(2));
    time(|| {
        rig.event("change", &card, "drm");
        assert!(daemon.next_signal().unwrap().starts_with("connected"));
    })
}

fn hotplug() {
    let rigs = [full_machine(1, 4), full_machine(1, 4), full_machine(8, 8)];
    let programs = [FLOOR, EDIDD, EDIDD];
    let daemons = [0, 1, 2].map(|side| serve(&rigs[side], programs[side]));
    let side = |side: usize, round| plug(&rigs[side], &daemons[side], round);
    let [floor, small, large] =
        side_by_side(501, [&mut |n| side(0, n), &mut |n| side(1, n), &mut |n| side(2, n)]);
    ratio("hotplug / floor", small, floor, Some(2.2));
    ratio("hotplug, 64 connectors / 4", large, small, None);
}

fn start() {
    let start = |program: &str| {
        let rig = full_machine(1, 4);
        let (client, mut command) = (Client::connect(&rig.bus), command(&rig, program));
        let mut process = None;
        time(|| {
            process = Some(Process::start(&mut command));
            client.wait_for_owner(NAME);
        })
    };
    let [floor, ours] = side_by_side(101, [&mut |_| start(FLOOR), &mut |_| start(EDIDD)]);
    ratio("start to name owned / floor", ours, floor, None);
}

fn property() {
    let rig = full_machine(1, 4);
    let daemon = serve(&rig, EDIDD);
    let name = ("org.edidd.Edid1.Monitor", "DisplayName");
    let call = |message| time(|| drop(daemon.exchange(&message).unwrap()));
    let [ping, get] = side_by_side(
        5001,
        [&mut |_| call(Client::message("", "Peer.Ping", &())), &mut |_| {
            call(Client::message("card0-DP-1", "Properties.Get", &name))
        }],
    );
    ratio("one property / Ping", get, ping, None);
}

/// Two daemons alike, of which one has a read of sysfs blocked.
fn during_probe() {
    let rigs = [full_machine(1, 4), full_machine(1, 4)];
    let [idle, busy] = [0, 1].map(|side| serve(&rigs[side], EDIDD));
    let mut probe = rigs[1].start_probe("card0-DP-2");
    rigs[1].hotplug("card0-DP-2");
    probe.wait_for_reader();
    let get = |daemon: &Daemon| time(|| drop(daemon.get("card0-DP-1", "Monitor.DisplayName")));
    let [at_rest, during] = side_by_side(5001, [&mut |_| get(&idle), &mut |_| get(&busy)]);
    ratio("one property, slow probe / at rest", during, at_rest, None);
}

/// Three callers each send 200 calls of `Decode` and of `Diagnose` at once, with an
/// EDID of 32 KiB. Meanwhile an ordinary caller asks for a property and a diagnosis in turn.
fn flood() {
    let (rig, largest) = (full_machine(1, 4), edidd_rig::edid::largest());
    rig.set("card0-DP-2", "connected", &largest);
    let daemon = serve(&rig, EDIDD);
    let (mut slowest, mut refused) = (Duration::ZERO, 0);
    std::thread::scope(|scope| {
        let flooder = |client: Client| {
            for _ in 0..200 {
                client.send(&Client::message("", "Manager.Decode", &largest));
                client.send(&Client::diagnosis_call("card0-DP-2", &[]));
            }
            let replies = std::iter::from_fn(|| client.receive());
            assert_eq!(
                replies.filter(|it| it.header().reply_serial().is_some()).take(400).count(),
                400
            );
        };
        let flooders =
            [(); 3].map(|()| Client::connect(&rig.bus)).map(|it| scope.spawn(move || flooder(it)));
        for round in (0..).take_while(|_| !flooders.iter().all(|it| it.is_finished())) {
            slowest = slowest.max(time(|| drop(daemon.get("card0-DP-1", "Monitor.DisplayName"))));
            refused += u32::from(round % 20 == 0 && daemon.diagnose("card0-DP-1", &[]).is_err());
            sleep(Duration::from_millis(2));
        }
    });
    let (ms, peak) =
        (slowest.as_secs_f64() * 1e3, daemon.process.statistic("VmHWM") as f64 * 1.024e-3);
    row("slowest property in a flood", &format!("{ms:.0} ms"), ms, Some(100.0));
    row("ordinary Diagnose calls refused", &refused.to_string(), refused.into(), Some(0.0));
    row("peak memory in a flood", &format!("{peak:.0} MB"), peak, Some(100.0));
}

/// In kB. Where the libraries happen to be mapped moves one start's figure by 150 kB either way.
fn resident(cards: usize, ports: usize) -> f64 {
    let rig = full_machine(cards, ports);
    let start = |_| {
        let daemon = serve(&rig, EDIDD);
        drop(daemon.objects());
        daemon.process.statistic("VmRSS")
    };
    let mut sizes: Vec<u64> = (0..51).map(start).collect();
    sizes.sort_unstable();
    sizes[sizes.len() / 2] as f64 * 1.024
}

fn memory() {
    // The kernel maps the cached pages around each one that is used, and a file that has just been
    // linked is cached whole, in large pieces. After a boot it is not.
    let program = std::fs::File::open(built(EDIDD)).unwrap();
    program.sync_all().unwrap();
    rustix::fs::fadvise(&program, 0, None, rustix::fs::Advice::DontNeed).unwrap();
    let (few, many) = (resident(1, 4), resident(8, 8));
    let (total, each) = (few / 1000.0, (many - few) / 60.0);
    row("resident, 4 monitors", &format!("{total:.2} MB"), total, Some(6.0));
    row("resident, each further monitor", &format!("{each:.1} kB"), each, None);
    let size = std::fs::metadata(built(EDIDD)).unwrap().len() as f64 / 1e6;
    row("stripped edidd", &format!("{size:.2} MB"), size, None);
}

fn idle() {
    let rig = full_machine(1, 4);
    let daemon = serve(&rig, EDIDD);
    // The follow-up reads of the start take about ten seconds.
    sleep(Duration::from_secs(15));
    let process = &daemon.process;
    let before = process.wake_ups();
    sleep(Duration::from_secs(60));
    let count = process.wake_ups() - before;
    row("context switches in an idle minute", &count.to_string(), count as f64, Some(0.0));
}
