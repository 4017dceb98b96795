//! What can keep a mode or a feature from being sent. The editor's cautions, `override` and `doctor`
//! all word it from here.

use std::fmt;

use super::{Abilities, Encoding, Khz, Statement};
use crate::edid::timing::ModeName;

type Driver = &'static Abilities;
/// The function of the driver that a fact was read from, or else who has observed it.
type Evidence = &'static str;

crate::statements! {
    /// A limit of the monitor's input, of a driver or of the desktops.
    pub enum Limit;
    /// The EDID has no HDMI block, so the port runs as DVI, which is too slow.
    DviClock "dvi-clock" { mode: ModeName, pixel_clock_khz: Khz, max_clock_khz: Khz }
        => "{mode:.2} needs about {pixel_clock_khz}, and with no HDMI block in the EDID, an HDMI port runs as DVI, up to {max_clock_khz}";
    /// The mode exceeds the clock of the monitor's HDMI input.
    InputClock "input-clock" { mode: ModeName, encoding: Encoding, bits: u32, tmds_clock_khz: Khz, max_clock_khz: Khz }
        => "{mode:.2} needs about {tmds_clock_khz} as {encoding} with {bits} bits, and HDMI goes up to {max_clock_khz} here";
    /// The mode exceeds the fixed-rate link of HDMI 2.1, as far as the monitor and the driver have it.
    LinkRate "link-rate" { mode: ModeName, encoding: Encoding, bits: u32, rate_gbps: f64, frl_gbps: u32, max_rate_gbps: f64 }
        => "{mode:.2} needs about {rate_gbps:.1} Gbit/s as {encoding} with {bits} bits, and this input's {frl_gbps} Gbit/s carry {max_rate_gbps:.1}";
    /// The driver has no fixed-rate link, and refuses so fast a mode in any encoding.
    DriverClock "driver-clock" { mode: ModeName, pixel_clock_khz: Khz, max_clock_khz: Khz, driver: Driver, evidence: Evidence }
        => "{mode:.2} has a pixel clock of {pixel_clock_khz}, and on HDMI {driver} has no fixed-rate link, and refuses a pixel clock above {max_clock_khz} even as 4:2:0";
    /// The mode needs 4:2:0 or the fixed-rate link, and the driver has neither.
    No420 "driver-lacks-420" { mode: ModeName, pixel_clock_khz: Khz, driver: Driver, evidence: Evidence }
        => "{mode:.2} has a pixel clock of {pixel_clock_khz}, and on HDMI {driver} has neither 4:2:0 nor a fixed-rate link";
    /// The driver's fixed-rate link is off, and the mode does not fit as 4:2:0.
    FrlOff "frl-off" { mode: ModeName, pixel_clock_khz: Khz, offers_420: bool, driver: Driver, evidence: Evidence }
        => "{mode:.2} has a pixel clock of {pixel_clock_khz}{}, and on HDMI {driver} has no fixed-rate link by default, so it sends a fast mode only if that fits as 4:2:0",
        if offers_420 { "" } else { " and no 4:2:0" };
    /// The port is empty and forced on, and so is too slow.
    ForcedClock "forced-clock" { mode: ModeName, pixel_clock_khz: Khz, max_clock_khz: Khz, link: &'static str, driver: Driver, evidence: Evidence }
        => "{mode:.2} needs about {pixel_clock_khz}, and with {driver}, an empty {link} port that is forced on carries no more than {max_clock_khz}";
    /// The port is empty and forced on, and so has no HDR.
    ForcedHdr "forced-hdr" { link: &'static str, driver: Driver, evidence: Evidence }
        => "with {driver}, an empty {link} port that is forced on carries no HDR";
    /// The EDID has HDR10, but not BT.2020 RGB.
    NoBt2020 "no-bt2020" => "the EDID has HDR10 but not BT.2020 RGB, which compositors also require";
    /// The HDR block lacks the metadata that mutter requires.
    NoHdrMetadata "no-hdr-metadata" => "the EDID's HDR block lacks static metadata of type 1, which mutter requires";
    /// The HDR data is only inside DisplayID.
    HdrInDisplayId "hdr-in-displayid" => "the EDID states its HDR only inside DisplayID, where most compositors do not look";
    /// The driver has no VRR at all.
    NoVrr "driver-lacks-vrr" { driver: Driver } => "{driver} has no VRR on any connector";
    /// The driver has no VRR behind a dock.
    NoVrrOnDock "no-vrr-on-dock" { driver: Driver, evidence: Evidence } => "{driver} has no VRR behind a dock";
    /// The driver has no VRR on this link, or through a converter.
    NoVrrOnLink "no-vrr-on-link" { driver: Driver, link: &'static str, has_converter: bool, evidence: Evidence }
        => "{driver} has no VRR {}", way(link, has_converter);
    /// The range is not where this driver looks for it.
    VrrNotFound "vrr-not-found" { driver: Driver, link: &'static str, has_converter: bool, evidence: Evidence }
        => "{driver} finds no VRR range in this EDID {}", way(link, has_converter);
    /// Newer kernels need an MCCS code for FreeSync on HDMI.
    NoMccsCode "vrr-needs-mccs" { driver: Driver, since_kernel: String }
        => "from Linux {since_kernel} on, {driver} has VRR on HDMI only for a monitor that switches FreeSync by an MCCS code, and this EDID names none";
    /// Newer kernels need the flag for continuous frequency.
    NotContinuous "vrr-needs-continuous-frequency" { driver: Driver, since_kernel: String }
        => "from Linux {since_kernel} on, {driver} takes the range limits only from an EDID that is marked for continuous frequency";
}

fn way(link: &str, has_converter: bool) -> String {
    if has_converter { format!("through a converter from {link}") } else { format!("on {link}") }
}

impl Limit {
    /// Whether the monitor's own input is the limit, whatever the driver.
    pub fn is_of_input(&self) -> bool {
        matches!(self, Self::DviClock { .. } | Self::InputClock { .. } | Self::LinkRate { .. })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Statement::from(self.clone()).text)
    }
}
