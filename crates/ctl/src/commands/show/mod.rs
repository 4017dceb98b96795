//! `edidctl show`: prints a summary of a monitor that fits on one screen.

mod sound;

use std::ffi::OsString;
use std::io;

use edidd_admin::overrides::record::Active;
use edidd_admin::overrides::record_of;
use edidd_codec::edid::timing::Ycbcr420;
use edidd_codec::edid::{Numbers, Warning, WarningKind};
use edidd_codec::monitor::{GamutCoverage, HdmiSupport, Mode, Monitor, Tile, Vrr};
use edidd_state::{Connector, EdidSource, Kms, Panel, in_order};

use super::list::explain_absences;
use crate::commands::line::Line;
use crate::failure::{Exit, Outcome};
use crate::output::format::rounded;
use crate::output::{self, DIM, HEADING, KEY, Output};
use crate::targets::kms::Readings;
use crate::targets::machine::View;
use crate::targets::{Item, Targets, is_file};

const KEY_WIDTH: usize = 13;

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString]) -> Exit {
    if !names.is_empty() {
        // The cards are read once and closed, before anything is printed.
        let monitors = names.iter().filter(|name| !is_file(name));
        let kms =
            Readings::of(monitors.filter_map(|it| targets.connector(&it.to_string_lossy()).ok()));
        return targets.each(out, names, |out, item| {
            let view = item.connector.as_ref().map(|_| targets.machine.view()).transpose()?;
            Ok(show(out, &item, view, &kms)?)
        });
    }
    let view = targets.machine.view()?;
    let state = &view.state;
    let kms = Readings::of(state.values().filter(|connector| connector.has_monitor()));
    for connector in in_order(state) {
        if let Some(item) =
            Item::of_connector(connector).filter(|_| out.json || !Panel::covers(state, connector))
        {
            show(out, &item, Some(view), &kms)?;
        }
    }
    explain_absences(out, state)?;
    Ok(Outcome::Success)
}

pub fn title(out: &mut Output, item: &Item) -> io::Result<()> {
    let (name, origin) = (&item.decoded.monitor.display_name, item.origin());
    out.section()?;
    if output::width(name) + output::width(&origin) + 2 <= out.width {
        return out.line(&[(HEADING, name), (DIM, &format!("  {origin}"))]);
    }
    out.line(&[(HEADING, name)])?;
    out.line(&[(DIM, &origin)])
}

pub fn warnings<'a>(
    out: &mut Output,
    warnings: impl IntoIterator<Item = &'a Warning>,
) -> io::Result<()> {
    warnings.into_iter().try_for_each(|warning| {
        let lead = format!("  {:1$}", warning.severity(), KEY_WIDTH - 2);
        let text = format!("{warning} ({} at 0x{:02x})", warning.code(), warning.offset());
        out.hanging((output::severity_style(warning.severity()), &lead), &text)
    })
}

fn show(out: &mut Output, item: &Item, view: Option<&View>, kms: &Readings) -> io::Result<()> {
    let seen = view.zip(item.connector.as_ref());
    let lit = seen.and_then(|(view, connector)| view.is_lit(connector));
    let panel = seen.and_then(|(view, connector)| Panel::of(&view.state, connector));
    let kms = item.connector.as_ref().map(|it| kms.get(it.name())).unwrap_or_default();
    if out.json {
        return out.json_line(&Line::of_item(item, lit, &kms));
    }
    title(out, item)?;
    let monitor = &item.decoded.monitor;
    let connectors =
        panel.as_ref().map_or(item.connector.iter().collect(), |panel| panel.tiles.clone());
    let rows = [
        ("Id", vec![monitor.id.clone()]),
        ("Product", product(monitor)),
        ("Category", monitor.category.iter().map(ToString::to_string).collect()),
        ("Port", connectors.into_iter().flat_map(port).collect()),
        ("Override", item.connector.iter().filter_map(override_in_force).collect()),
        ("Picture", lit.into_iter().map(picture).collect()),
        ("Now", now(&kms)),
        ("Size", size(monitor)),
        ("Input", vec![input(monitor)]),
        ("Color", color(monitor)),
        ("HDR", hdr(monitor)),
        ("Refresh", refresh(monitor)),
        ("HDMI", monitor.hdmi.iter().map(hdmi).collect()),
        ("Audio", monitor.audio.iter().map(sound::format).collect()),
        ("Speakers", vec![sound::layout(monitor.speakers)]),
        ("Role", panel.as_ref().map_or_else(|| role(monitor), tiling)),
        ("Modes", modes(monitor, out.width.saturating_sub(KEY_WIDTH))),
    ];
    for (key, lines) in rows {
        for (index, line) in lines.iter().filter(|line| !line.is_empty()).enumerate() {
            let key = if index == 0 { key } else { "" };
            out.hanging((KEY, &format!("  {key:0$}", KEY_WIDTH - 2)), line)?;
        }
    }
    // A quarter of all monitors have no serial, which matters only beside a twin.
    let has_twin = item.connector.as_ref().is_some_and(|it| it.relations.has_twin);
    let matters = |it: &&Warning| has_twin || it.kind() != WarningKind::PlaceholderSerial;
    warnings(out, item.decoded.warnings.iter().filter(matters))
}

/// The parts that are present, with commas.
fn joined<const N: usize>(parts: [Option<String>; N]) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn when(condition: bool, text: &str) -> Option<String> {
    condition.then(|| text.to_owned())
}

fn numbers(numbers: Numbers, divisor: f64, unit: &str) -> Option<String> {
    let numbers: Vec<_> =
        numbers.iter().map(|number| (f64::from(number) / divisor).to_string()).collect();
    (!numbers.is_empty()).then(|| format!("{} {unit}", numbers.join("/")))
}

fn product(monitor: &Monitor) -> Vec<String> {
    let code = format!("{} {:04X}", monitor.pnp_id, monitor.product_code);
    let week = monitor.week.map_or_else(String::new, |week| format!("week {week} of "));
    vec![
        joined([monitor.vendor.map(Into::into), monitor.model.clone(), Some(code)]),
        joined([
            monitor.serial.as_ref().map(|serial| format!("serial {serial}")),
            Some(format!("from {week}{}", monitor.year)),
        ]),
    ]
}

fn port(connector: &Connector) -> Vec<String> {
    let source = Some(format!("EDID from {}", connector.source.as_str()));
    let driver = &connector.info.driver;
    let driver = when(!driver.is_empty(), &format!("driver {driver}"));
    vec![
        joined([Some(connector.info.port.clone()), driver, source]),
        match connector.disconnects.count {
            0 => String::new(),
            1 => "lost its monitor once since the daemon started".to_owned(),
            count => format!("lost its monitor {count} times since the daemon started"),
        },
        when(
            connector.relations.has_twin,
            "another monitor has the same id, so tell them apart by their ports",
        )
        .unwrap_or_default(),
    ]
}

fn override_in_force(connector: &Connector) -> Option<String> {
    const IN_FORCE: &str = "in force, so this is not the monitor's own EDID";
    let name = connector.name();
    let shown = &connector.decoded.as_ref()?.bytes;
    Some(match record_of(name).filter(Active::is_listed) {
        _ if !connector.overridden => return None,
        _ if connector.source == EdidSource::I2c => {
            "set, but this is the monitor's own EDID".into()
        }
        Some(record) if !record.request.edid.starts_with(shown) => {
            "set, but the driver has not read it yet".into()
        }
        Some(record) if record.request.enable => format!(
            "{IN_FORCE}. The port is forced on, so it shows no unplug or swap. \
             `sudo edidctl doctor {name}` says if another monitor is there."
        ),
        _ => IN_FORCE.into(),
    })
}

fn picture(lit: bool) -> String {
    if lit { "lit" } else { "not lit: the computer sends no picture" }.to_owned()
}

/// What is being sent. The second line has only the settings that are not the usual ones.
fn now(kms: &Kms) -> Vec<String> {
    let Some(mode) = kms.current_mode else { return Vec::new() };
    let switch =
        |name, is_on: Option<bool>| Some(format!("{name} {}", if is_on? { "on" } else { "off" }));
    let unusual = |lead: &str, value: &Option<String>, usual: &str| {
        value.as_ref().filter(|value| *value != usual).map(|value| format!("{lead} {value}"))
    };
    vec![
        joined([
            Some(format!("{mode:.2}")),
            switch("HDR", kms.hdr_active),
            switch("VRR", kms.vrr_active),
        ]),
        joined([
            unusual("color space", &kms.colorspace, "Default"),
            unusual("Broadcast RGB", &kms.broadcast_rgb, "Automatic"),
            unusual("through a converter to", &kms.converter, Kms::NO_CONVERTER),
        ]),
    ]
}

fn size(monitor: &Monitor) -> Vec<String> {
    vec![joined([
        monitor.size_mm.map(|[width, height]| format!("{width} x {height} mm")),
        monitor.diagonal_inches.map(|inches| format!("{inches:.1}\"")),
        monitor.native_size.map(|[width, height]| format!("{width}x{height} pixels")),
        monitor.ppi.map(|ppi| format!("{ppi:.0} ppi")),
    ])]
}

fn input(monitor: &Monitor) -> String {
    let depth = monitor.max_bits_per_color.map(|bits| format!("{bits} bits per color"));
    joined([Some(monitor.input.to_string()), depth, Some(format!("EDID {}", monitor.edid_version))])
}

fn color(monitor: &Monitor) -> Vec<String> {
    let share = |of: fn(GamutCoverage) -> f64, name| {
        Some(format!("{:.0}% of {name}", 100.0 * of(monitor.gamut_coverage?)))
    };
    let gamma = monitor.gamma.map(|gamma| format!("gamma {gamma}"));
    vec![
        joined([share(GamutCoverage::srgb, "sRGB"), share(GamutCoverage::dci_p3, "DCI-P3"), gamma]),
        monitor.colorimetry.names().join(", "),
    ]
}

fn hdr(monitor: &Monitor) -> Vec<String> {
    let luminance = monitor.luminance.map(|light| {
        joined([
            light.max_nits.map(|nits| format!("peak {nits:.0} nits")),
            light.max_average_nits.map(|nits| format!("full frame {nits:.0} nits")),
            light.min_nits.map(|nits| format!("black {} nits", rounded(nits, 4))),
        ])
    });
    vec![monitor.hdr_formats.names().join(", "), luminance.unwrap_or_default()]
}

fn refresh(monitor: &Monitor) -> Vec<String> {
    let limits = monitor.range_limits.map(|limits| {
        joined([
            Some(format!("{}-{} Hz", limits.min_vertical_hz, limits.max_vertical_hz)),
            Some(format!("{}-{} kHz", limits.min_horizontal_khz, limits.max_horizontal_khz)),
            limits.max_pixel_clock_mhz.map(|mhz| format!("up to {mhz} MHz")),
        ])
    });
    let variable = |it: &Vrr| format!("variable {}-{} Hz ({})", it.min_hz, it.max_hz, it.source);
    limits.into_iter().chain(monitor.vrr.iter().map(variable)).collect()
}

fn hdmi(hdmi: &HdmiSupport) -> String {
    joined([
        hdmi.cec_address.map(|address| format!("CEC address {address}")),
        hdmi.max_tmds_mhz.map(|mhz| format!("TMDS {mhz} MHz")),
        hdmi.max_frl_gbps.map(|gbps| format!("FRL {gbps} Gb/s")),
        numbers(hdmi.deep_color_bits, 1.0, "bit color"),
        when(hdmi.allm, "ALLM"),
        when(hdmi.dsc, "DSC"),
        hdmi.video_latency_ms.map(|ms| format!("video latency {ms} ms")),
        hdmi.audio_latency_ms.map(|ms| format!("audio latency {ms} ms")),
    ])
}

fn tiling(panel: &Panel) -> Vec<String> {
    let names: Vec<_> = panel.tiles.iter().map(|tile| tile.name().short()).collect();
    let mode = panel.mode_name().unwrap_or_default();
    vec![
        format!("one panel of {mode}, tiled over {}", names.join(" and ")),
        "the modes below are those of one tile".to_owned(),
    ]
}

fn role(monitor: &Monitor) -> Vec<String> {
    let tile = monitor.tile.iter().flat_map(|tile @ Tile { column, row, columns, rows, .. }| {
        let [width, height] = tile.panel_pixels();
        let place = format!("tile at column {column}, row {row} of {columns}x{rows}");
        let pixels = format!("{}x{} of {width}x{height} pixels", tile.width, tile.height);
        [format!("{place}, {pixels}"), format!("group {}", tile.group)]
    });
    tile.chain(when(monitor.non_desktop, "a headset, not part of the desktop")).collect()
}

/// Lists each size with its refresh rates, in two columns if they fit.
fn modes(monitor: &Monitor, room: usize) -> Vec<String> {
    let column = room / 2;
    // Rates that round alike are shown as one.
    let is_alike = |a: &&Mode, b: &&Mode| rounded(a.refresh_hz, 2) == rounded(b.refresh_hz, 2);
    let rate = |alike: &[&Mode]| {
        let preferred =
            if alike.iter().any(|mode| Some(**mode) == monitor.preferred_mode) { "*" } else { "" };
        let chroma =
            if alike.iter().all(|mode| mode.ycbcr420 == Ycbcr420::Only) { "y" } else { "" };
        format!("{}{preferred}{chroma}", rounded(alike[0].refresh_hz, 2))
    };
    let mut groups = Vec::new();
    for size in monitor.modes.chunk_by(|a, b| (a.width, a.height) == (b.width, b.height)) {
        for interlaced in [false, true] {
            let modes: Vec<&Mode> =
                size.iter().filter(|mode| mode.interlaced == interlaced).collect();
            let rates: Vec<String> = modes.chunk_by(is_alike).map(rate).collect();
            let size = modes.first().map(|mode| mode.name().resolution());
            groups.extend(size.map(|size| format!("{size:11}{}", rates.join(" "))));
        }
    }
    let (left, right) = groups.split_at(groups.len().div_ceil(2));
    if groups.len() > 6 && right.iter().all(|group| group.len() < column) {
        let room = left.iter().map(String::len).max().unwrap_or(0) + 3;
        if room + right.iter().map(String::len).max().unwrap_or(0) <= 2 * column {
            let beside = |index: usize| right.get(index).map_or("", String::as_str);
            let lines = (0..).zip(left).map(|(at, group)| format!("{group:room$}{}", beside(at)));
            groups = lines.map(|line| line.trim_end().to_owned()).collect();
        }
    }
    let needs_420 = monitor.modes.iter().any(|mode| mode.ycbcr420 == Ycbcr420::Only);
    let legend = [
        when(monitor.preferred_mode.is_some(), "* preferred"),
        when(needs_420, "y only as YCbCr 4:2:0"),
    ];
    groups.push(joined(legend));
    groups
}
