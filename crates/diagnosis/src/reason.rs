//! Everything that a finding can say. Each message is written from its variant, and
//! `docs/reasons.md` is generated from these two lists, the codec's `Limit` and its warnings.

use edidd_codec::drivers::kernel::Refusal;
use edidd_codec::drivers::{Abilities, Encoding, Khz, Modes};
use edidd_codec::edid::timing::ModeName;
use edidd_codec::statements;

use crate::want::needs::Need;

type Driver = &'static Abilities;
type Word = &'static str;

statements! {
    /// The exact cause of a finding.
    pub enum Reason;
    /// The daemon could not be asked.
    NoDaemon "no-daemon" { error: String } => "{error}";
    /// A card has not answered the daemon.
    PendingCard "pending-card" => "the card has not answered since the daemon started, so its monitors are not known";
    /// There is no graphics driver.
    NoDrm "no-drm" => "this machine has no DRM connectors";
    /// No connector has a monitor.
    NoMonitors "no-monitors" => "no monitor was found on any connector";
    /// Xorg may hide every plug from the kernel.
    UnderXorg "maybe-under-xorg" => "if Xorg drives this card, NVIDIA's driver tells the kernel of no plug or unplug, so what is shown may be out of date";
    /// This driver needs a probe, and nothing probes.
    NeedsProbe "needs-probe" { driver: String }
        => "{driver} updates sysfs only at a probe, and has no I²C bus from which edidd could read the EDID instead, so what is shown may be out of date";
    /// Nothing has probed the card.
    NeverProbed "never-probed" => "nothing seems to have probed this card, so what is shown may be out of date";
    /// The kernel's module for I²C is not loaded.
    NoI2cModule "no-i2c-module" => "there is no I²C access, so an EDID that the kernel misses cannot be read";
    /// This user may not read over I²C.
    NoI2cPermission "no-i2c-permission" => "this user has no I²C access, so the monitors' own EDIDs were not read";

    /// The connector is empty.
    Empty "empty" { status: Word } => "the kernel sees no monitor here: the status is {status}";
    /// The connector is forced off.
    ForcedOff "forced-off" => "the kernel sees no monitor here, since the connector is forced off";
    /// A dock is plugged into the connector.
    DockRoot "dock-root" => "the kernel sees no monitor here, since a dock is plugged into this port";
    /// The kernel sees no monitor, and the EDID cannot be read over DDC.
    Unreadable "unreadable-monitor" => "the kernel sees no monitor here. A monitor does answer, but the read of its EDID fails after the header";
    /// The driver refuses the monitor for its checksum.
    RefusedChecksum "refused-checksum" => "the kernel sees no monitor here. A monitor does answer, but the driver refuses it for the bad checksum of its EDID";
    /// A monitor answers that the kernel has not noticed.
    Unnoticed "unnoticed-monitor" { parameter: String }
        => "the kernel sees no monitor here. A monitor does answer, so nothing has probed yet, or the hotplug pin is missing. For a missing pin, boot with {parameter}";
    /// Something is connected, but has no EDID.
    NoEdid "no-edid" { status: Word, error: String } => "{status}, but {error}";
    /// The monitor keeps dropping out.
    Flapping "flapping" { recent_losses: u32, is_lower_bound: bool, period_minutes: u64, losses: u32 }
        => "it has lost its monitor {}{recent_losses} times in {period_minutes} minutes, out of {losses} losses since the daemon started",
        if is_lower_bound { "at least " } else { "" };
    /// Another monitor has the same id.
    Twins "twins" { id: String } => "another monitor has the same id, {id}, so their settings may be mixed up";
    /// The override was made for another monitor, or for the empty port.
    OtherMonitor "other-monitor" { override_for: Option<String>, display_name: String, id: String }
        => "the override in force is for {}, but the monitor that is really there is {display_name} ({id})",
        override_for.as_deref().unwrap_or("an empty port");
    /// A read over DDC fails after the header.
    DdcCutOff "ddc-cut-off" => "the read over DDC fails after the header";
    /// DDC gives different bytes at each read.
    DdcNoise "ddc-noise" { bus: String } => "{bus} gives different bytes at each read";
    /// DDC times out.
    DdcTimeout "ddc-timeout" { bus: String } => "{bus} timed out";
    /// The kernel's EDID is not the monitor's.
    Mismatch "edid-mismatch" { kernel_length_bytes: usize, length_bytes: usize }
        => "sysfs and I²C disagree: the kernel's EDID ({kernel_length_bytes} bytes) is not the monitor's ({length_bytes} bytes)";
    /// The driver ignores HDMI's count of blocks.
    CutShort "blocks-ignored" { kernel_blocks: usize, blocks: usize }
        => "the monitor sends {blocks} blocks, and the driver has kept only the {kernel_blocks} that byte 126 counts";
    /// The kernel lists no mode at all.
    NoModes "no-modes" => "a monitor is connected, but the kernel lists no mode for it, so the screen stays black. Either nothing has probed the connector since the monitor was plugged in, or the driver refuses every mode";
    /// The driver does not list modes that you would miss.
    DroppedModes "dropped-modes" { modes: Modes } => "the EDID offers {modes}, which the driver does not list";
    /// The kernel makes no mode of a timing. The `cause` is `stereo`, `empty-sync`, `sync-outside-blanking`, `too-small`, `two-spaces` or `unread-list`.
    DroppedTiming "dropped-timing" { mode: ModeName, cause: Refusal } => "the timing of {mode:.2} {cause}, so the kernel drops it";
    /// The kernel takes a timing for another.
    ReplacedTiming "replaced-timing" { mode: ModeName, kernel_mode: ModeName } => "the EDID lists {mode:.2}, but the kernel turns it into {kernel_mode:.2}";
    /// Some tiles of the panel are not connected. Each of the `missing` has a `column` and a `row`.
    MissingTiles "missing-tiles" { mode: ModeName, tiles: u32, missing: Vec<Place> }
        => "this panel shows {mode} as {tiles} tiles, and {} not connected", places(&missing);
    /// The best mode fits only with a quarter of its colour resolution.
    Only420 "only-420" { mode: ModeName } => "{mode:.2} works only as YCbCr 4:2:0, which blurs small coloured text";
    /// The desktop has chosen another mode.
    OtherMode "other-mode-in-use" { mode: ModeName, current_mode: ModeName }
        => "{} is available, but the desktop has chosen {}", contrast(mode, current_mode), contrast(current_mode, mode);
    /// The desktop has HDR or VRR turned off.
    TurnedOff "turned-off" { feature: Word } => "{} is available, but the desktop has it turned off", feature.to_uppercase();
    /// The computer sends this connector no picture.
    OutputOff "output-off" => "this output is turned off, so the monitor gets no picture";

    /// There is no EDID to answer from.
    NothingToAsk "nothing-to-ask" => "there is no EDID that could offer it";
    /// The monitor lacks the mode.
    NoSuchMode "no-such-mode" { mode: ModeName } => "this input does not offer {mode}";
    /// The monitor lacks the rate.
    NoSuchRate "no-such-rate" { refresh_hz: f64 } => "this input does not offer {refresh_hz} Hz";
    /// A Raspberry Pi 4 needs even horizontal numbers.
    PiOdd "pi-odd-timing" { mode: ModeName, front_pixels: i32, sync_pixels: i32, back_pixels: i32 }
        => "a Raspberry Pi 4 drops {mode:.2} because its horizontal timing has an odd number (width {}, front porch {front_pixels}, sync {sync_pixels}, back porch {back_pixels})", mode.width;
    /// This port of a Raspberry Pi is too slow.
    PiClock "pi-clock" { mode: ModeName, pixel_clock_khz: Khz, max_clock_khz: Khz }
        => "{mode:.2} needs {pixel_clock_khz}, and this port of the Raspberry Pi goes up to {max_clock_khz}";
    /// A Raspberry Pi 4 needs a setting in `config.txt`.
    Pi4kp60 "pi-needs-4kp60" { mode: ModeName, pixel_clock_khz: Khz, max_clock_khz: Khz, parameter: Word }
        => "{mode:.2} needs {pixel_clock_khz}, and a Raspberry Pi 4 stops at {max_clock_khz} unless its config.txt has {parameter}";
    /// A Raspberry Pi 4 needs a faster core.
    PiCore "pi-core-clock" { mode: ModeName, core_clock_khz: Khz } => "a Raspberry Pi 4 sends {mode:.2} only with a core clock of {core_clock_khz}";
    /// The driver does not run a built-in panel in that mode.
    PanelMode "panel-refuses" => "the driver does not run the built-in panel in that mode";
    /// The mode is interlaced.
    Interlaced "interlaced" => "many drivers and links send no interlaced modes, or only some";
    /// The mode needs 4:2:0, which the GPU or an adapter may lack.
    Needs420 "needs-420" => "this input accepts the mode only as YCbCr 4:2:0, which older GPUs and many adapters cannot send";
    /// The link is fast enough, and the driver leaves the timing out.
    OddTiming "unsupported-timing" => "the driver cannot make this timing, or leaves it out. The link is fast enough, since a faster mode is listed";
    /// A dock is too slow.
    SlowDock "slow-dock" => "the dock, whose link all its monitors share, has too little bandwidth";
    /// A converter is too slow.
    SlowConverter "slow-converter" => "the converter from DisplayPort has too little bandwidth";
    /// The DVI link is too slow.
    SlowDvi "slow-dvi" => "the DVI link has too little bandwidth";
    /// The port or the cable is too slow.
    SlowLink "slow-link" => "the GPU's port, or something between it and the monitor, has too little bandwidth";

    /// VGA and old EDIDs have no such feature.
    Analog "analog" { feature: Word } => "the kernel reads no {} from an analog EDID or from one before version 1.3, and VGA carries none", words(feature);
    /// Without an HDMI block, the port runs as DVI.
    Dvi "dvi" { feature: Word } => "the EDID has no HDMI block, so an HDMI port runs as DVI, which carries no {}", words(feature);
    /// The monitor lacks HDR10.
    NoHdr "no-hdr10" { hdr_formats: Vec<Word> } => "this input does not offer HDR10{}", listing(", which desktops need, but only ", &hdr_formats);
    /// The driver has no HDR.
    DriverLacksHdr "driver-lacks-hdr" { driver: Driver } => "{driver} has no HDR";
    /// The driver has no HDR behind a dock.
    NoHdrOnDock "no-hdr-on-dock" { driver: Driver } => "{driver} has no HDR behind a dock";
    /// The driver finds 3D in the HDMI block, and refuses HDR.
    HdrWith3d "hdr-with-3d" { driver: Driver, evidence: Word } => "{driver} finds 3D in the HDMI block, and then sends no HDR";
    /// The GPU or its driver is too old for HDR.
    GpuLacksHdr "gpu-lacks-hdr" => "the GPU or its driver is too old for it";
    /// The monitor offers no more than 8 bits on this input.
    NoDeepColor "no-deep-color" { bits: u32 } => "this input offers no more than {bits} bits per color";
    /// The monitor has 12 bits but not 10, and the driver then sends 8.
    SkipsTen "no-10-bits" { bits: u32, driver: Driver } => "this input offers {bits} bits per color, but not 10, and {driver} sends 8 bits then";
    /// The monitor has that depth only in an encoding that this mode lacks.
    DeepOnlyAs "depth-in-other-encoding" { mode: ModeName, bits: u32, encoding: Encoding }
        => "this input accepts {bits} bits only as {encoding}, which {mode:.2} lacks";
    /// The monitor takes this mode only as 4:2:0.
    NoRgb "no-rgb" { mode: ModeName } => "this input accepts {mode:.2} only as YCbCr 4:2:0";
    /// The monitor has no audio.
    NoAudio "no-audio" => "this input offers no audio";
    /// The monitor has too few channels.
    FewChannels "few-channels" { channels: u32, max_channels: u32 } => "this input takes audio with {max_channels} channels, and not with {channels}";
    /// The monitor lacks Dolby Atmos.
    NoAtmos "no-atmos" => "this input does not offer Dolby Atmos";
    /// The monitor has no VRR.
    NoVrr "no-vrr" => "this input offers no variable refresh rate";
    /// amdgpu's fixed-rate link turns VRR off.
    VrrWithFrl "vrr-with-frl" { parameter: String, feature_bit: u32 }
        => "the bit {feature_bit:#x} of {parameter} turns the fixed-rate link on, and with it VRR off";
    /// The mode is outside the range of VRR.
    OutsideVrr "outside-vrr-range" { mode: ModeName, min_hz: u32, max_hz: u32 } => "VRR is off in {mode:.2}, since its range is {min_hz}-{max_hz} Hz";
    /// The GPU has no VRR for the built-in panel.
    PanelLacksVrr "panel-lacks-vrr" => "the GPU or its driver has no VRR for this panel";
    /// A converter or a dock does not pass VRR on.
    VrrNotPassed "vrr-not-passed-on" => "the converter or the dock does not pass VRR on";
    /// The GPU is too old for VRR, or the monitor has it turned off.
    GpuLacksVrr "gpu-lacks-vrr" => "the GPU is too old for it, or the monitor has it turned off on the link";

    /// Yes: the kernel lists the mode.
    Listed "mode-listed" { mode: ModeName, in_use: bool } => "the kernel lists {mode:.2}{}", if in_use { ", and it is in use" } else { "" };
    /// Yes: no obstacle to the mode is known.
    ModeFits "mode-fits" { mode: ModeName } => "no obstacle to {mode:.2} is known";
    /// Yes: HDR is on.
    HdrOn "hdr-on" => "HDR is on";
    /// Yes: no obstacle to HDR is known.
    HdrFits "hdr-fits" => "no obstacle to HDR is known, if the compositor has it turned on";
    /// Yes: the kernel offers VRR.
    VrrOffered "vrr-offered" { in_use: bool } => "the kernel offers VRR on this connector{}", if in_use { ", and it is on" } else { "" };
    /// Yes: no obstacle to VRR is known.
    VrrFits "vrr-fits" { min_hz: u32, max_hz: u32 } => "no obstacle to VRR from {min_hz} to {max_hz} Hz is known, if the compositor has it turned on";
    /// Yes: no obstacle to 10 bits is known.
    DepthFits "depth-fits" => "no obstacle to 10 bits is known";
    /// Yes: no obstacle to RGB is known.
    RgbFits "rgb-fits" => "no obstacle to RGB is known";
    /// Yes: the monitor takes that audio in these formats.
    AudioFits "audio-fits" { audio_formats: Vec<String> }
        => "no obstacle to that audio is known, and the monitor accepts it as {}. Audio needs a lit output, and the sound server must choose that output", audio_formats.join(", ");
}

statements! {
    /// A sentence that is added to a reason, or the start of a sentence that is put before it.
    pub enum Remark;
    /// The mode is the monitor's best.
    BestMode "best-mode" => "the monitor's fastest mode is out of reach:";
    /// The kernel does not list the mode, and the reason is only the likely one.
    NotListed "not-listed" { mode: ModeName } => "the kernel does not list {mode:.2}. The likely reason is that";
    /// The kernel does not offer HDR or VRR, and the reason is only the likely one.
    Refused "not-offered-by-kernel" { feature: Word } => "the kernel offers no {} on this connector. The likely reason is that", feature.to_uppercase();
    /// The name before it in `remarks` may apply too.
    Possibly "possibly" => "It may be that";
    /// The name before it in `remarks` is the cause.
    Because "because" => "That is because";
    /// The name before it in `remarks` still applies after the fix.
    EvenThen "even-then" => "Even with every block,";
    /// The reason is about another tile.
    OtherTile "other-tile" { tile_connector: String } => "on the tile at {tile_connector},";
    /// The reason is about this connector's share of a tiled panel.
    AllTiles "all-tiles" { panel_mode: ModeName, tiles: u32 } => "no obstacle to {panel_mode} is known, as {tiles} tiles that each have a connector. For this tile,";
    /// The monitor itself has VRR.
    OffersVrr "offers-vrr" { min_hz: u32, max_hz: u32 } => "the monitor offers {min_hz}-{max_hz} Hz, but";
    /// Sysfs lists too few rates at this size.
    FewRates "few-rates" { listed_rates: usize, rates: usize } => "Sysfs has only {listed_rates} of the {rates} rates up to that one";
    /// No listed mode is as fast.
    Fastest "fastest-listed" { pixel_clock_khz: Khz, max_clock_khz: Khz } => "Its pixel clock is {pixel_clock_khz}, and no listed mode exceeds {max_clock_khz}";
    /// What the mode needs of its link. Each of the `needs` has a `link` of `tmds`, `frl`, `displayport` or `other`, and the figures for it.
    Needs "needs" { mode: ModeName, needs: Vec<Need> } => "{mode:.2} {}", Vec::from_iter(needs.iter().map(Need::to_string)).join(". It ");
    /// 10 bits do not fit in that mode.
    Shallow "only-8-bits" { mode: ModeName } => "In {mode:.2}, the monitor gets fewer than 10 bits per color";
    /// The driver may choose RGB with 8 bits instead.
    Subsampled "deep-only-subsampled" => "A driver may prefer RGB with 8 bits to that";
    /// The monitor has 12 bits but not 10.
    TwelveBits "12-bits" { offered_bits: u32, fallback_bits: u32, driver: Driver }
        => "This input offers {offered_bits} bits per color, but not 10. {driver} sends {offered_bits} bits where they fit, and else {fallback_bits}";
    /// The answer is an estimate, since the kernel's rates are not known.
    Estimate "rates-unknown" => "This is an estimate, since the kernel's list of refresh rates is not known";
    /// The native size lacks that rate.
    NotNative "not-native" { best_mode: ModeName } => "The native size lacks that rate, and goes up to {best_mode:.2}";
    /// These are the nearest modes that do work.
    Nearest "nearest" { nearest_modes: Modes } => "The nearest that works: {nearest_modes}";
    /// The monitor's link would carry it, if the driver used that link.
    LacksFrl "lacks-frl" { driver: Driver } => "The monitor has more, but {driver} has no fixed-rate link here";
    /// This parameter of the kernel turns the fixed-rate link on for most GPUs with DCN 3.0 or later, but it turns VRR off.
    FrlSwitch "frl-switch" { parameter: String, since_kernel: String } => "From Linux {since_kernel} on, {parameter} turns that link on";
    /// The driver can lose the fixed-rate link until a reboot.
    LosesFrl "loses-frl" { driver: Driver } => "{driver} can also lose the fixed-rate link when the TV is switched off, and then lacks it until a reboot";
    /// The monitor has a G-SYNC module.
    Gsync "gsync-module" => "The monitor has a G-SYNC module";
    /// Only NVIDIA's driver accepts this form of VRR.
    OnlyNvidia "only-nvidia" => "The EDID gives only the lowest rate, and only NVIDIA's driver is known to accept that";
    /// VRR depends on the converter.
    Converter "depends-on-converter" { driver: Driver } => "It depends on the converter to HDMI, since {driver} has VRR through only a few of them";
    /// Audio works only on DisplayPort.
    OnlyDisplayPort "only-displayport" => "The EDID has no HDMI block, so that output must be DisplayPort";
    /// The kernel would not load this file.
    NotLoadable "not-loadable" => "The kernel refuses a firmware file of this length";
}

#[derive(Clone, serde::Serialize)]
pub struct Place {
    pub column: u32,
    pub row: u32,
}

fn places(missing: &[Place]) -> String {
    let names = missing.iter().take(4).map(|it| format!("column {}, row {}", it.column, it.row));
    let names = Vec::from_iter(names).join(" and ");
    match missing.len() {
        1 => format!("the tile at {names} is"),
        count => format!("{count} of them, such as those at {names}, are"),
    }
}

/// Two modes of one size are told apart by their rates alone.
fn contrast(mode: ModeName, other: ModeName) -> String {
    match mode.refresh_hz.filter(|_| mode.size() == other.size()) {
        Some(hz) => format!("{} Hz", (hz * 100.0).round() / 100.0),
        None => format!("{mode:.2}"),
    }
}

fn words(feature: &str) -> &str {
    match feature {
        "hdr" => "HDR",
        "10-bit" => "deep color",
        other => other,
    }
}

fn listing(lead: &str, names: &[&str]) -> String {
    if names.is_empty() { String::new() } else { format!("{lead}{}", names.join(", ")) }
}
