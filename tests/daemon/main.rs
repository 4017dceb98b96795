//! The built daemon on simulated hardware and a private bus.

mod api;
mod clients;
mod diagnose;
mod disconnects;
mod displays;
mod doctor;
mod drivers;
mod examples;
mod flood;
mod generated;
mod grace;
mod hotplug;
mod i2c;
mod journal;
mod library;
mod lifecycle;
mod model;
mod overrides;
mod pending;
mod probe;
mod released;
mod report;
mod scripts;
mod selectors;
mod slow_probe;
mod stories;
mod tokens;
mod tools;
mod units;
mod want;

use edidd_rig::Rig;

const DP1: &str = "card0-DP-1";
const DP2: &str = "card0-DP-2";
const HDMI: &str = "card0-HDMI-A-1";

/// What the manager and the connector signal when a monitor comes or goes.
const PLUGGED: &str = "card0_DP_1 Connector: EdidSource,Status";
const UNPLUGGED: &str = "card0_DP_1 Connector: DisconnectTimesUs,Disconnects,EdidSource,Status";
const COUNTED: &str = "card0_DP_1 Connector: DisconnectTimesUs,Disconnects";
const MONITORS: &str = "Manager: Displays,Monitors";

fn bare_rig() -> Rig {
    Rig::new(env!("CARGO_BIN_EXE_edidd"))
}

fn rig() -> Rig {
    let rig = bare_rig();
    rig.add_card(0, &["DP-1", "DP-2", "HDMI-A-1", "Writeback-1"]);
    rig
}

fn rig_of(driver: &str) -> Rig {
    let rig = bare_rig();
    rig.add_card_of(driver, 0, &["DP-1", "DP-2", "HDMI-A-1"]);
    rig
}

/// Connectors that are in order with no EDID: a driver, a name and a status.
const BARE: [(&str, &str, &str); 18] = [
    ("ast", "VGA-1", "connected"),
    ("mgag200", "VGA-1", "connected"),
    ("simple-framebuffer", "Unknown-1", "connected"),
    ("efi-framebuffer", "Unknown-1", "connected"),
    ("vesa-framebuffer", "Unknown-1", "connected"),
    ("hyperv_drm", "Virtual-1", "connected"),
    ("cirrus", "VGA-1", "connected"),
    ("cirrus-qemu", "Virtual-1", "connected"),
    ("apple-drm", "eDP-1", "connected"),
    ("appletbdrm", "USB-1", "connected"),
    ("tomorrow", "Virtual-1", "connected"),
    ("tomorrow", "Unknown-1", "connected"),
    ("tomorrow", "USB-1", "connected"),
    ("amdgpu", "VGA-1", "connected"),
    ("vc4-drm", "DSI-1", "connected"),
    ("vc4-drm", "DPI-1", "connected"),
    ("imx-drm", "LVDS-1", "connected"),
    ("vc4-drm", "Composite-1", "unknown"),
];

fn alpha() -> Vec<u8> {
    edidd_rig::edid::monitor("ALPHA", "A7")
}

fn beta() -> Vec<u8> {
    edidd_rig::edid::monitor("BETA", "B8")
}

const ALPHA_CAME: [&str; 4] =
    [PLUGGED, "card0_DP_1 +Monitor", MONITORS, "connected card0_DP_1 DEL-ALPHA-A7"];
const ALPHA_LEFT: [&str; 4] =
    ["card0_DP_1 -Monitor", UNPLUGGED, MONITORS, "disconnected card0_DP_1 DEL-ALPHA-A7"];
const ALPHA_BECAME_BETA: [&str; 5] = [
    "card0_DP_1 -Monitor",
    COUNTED,
    "card0_DP_1 +Monitor",
    "disconnected card0_DP_1 DEL-ALPHA-A7",
    "connected card0_DP_1 DEL-BETA-B8",
];

fn from_logind(rig: &Rig, signal: &zbus::Message) {
    let logind = edidd_rig::Client::connect(&rig.bus);
    logind.driver("RequestName", &("org.freedesktop.login1", 4_u32));
    logind.send(signal);
    logind.driver("ReleaseName", &"org.freedesktop.login1");
}

fn logind_signal(member: &'static str) -> zbus::message::Builder<'static> {
    zbus::Message::signal("/org/freedesktop/login1", "org.freedesktop.login1.Manager", member)
}

fn prepare_for_sleep() -> zbus::message::Builder<'static> {
    logind_signal("PrepareForSleep")
}

/// The console sessions of a page of the manual: each command, with the output that it shows.
fn sessions(page: &str) -> Vec<Vec<(String, String)>> {
    let text = std::fs::read_to_string(page).unwrap().replace(" \\\n", " ");
    let step = |step: &str| {
        let (command, output) = step.split_once('\n').unwrap_or((step, ""));
        (command.to_owned(), output.trim().to_owned())
    };
    let blocks = text.split("```").filter(|block| block.starts_with("console"));
    blocks.map(|block| block.split("\n$ ").skip(1).map(step).collect()).collect()
}
