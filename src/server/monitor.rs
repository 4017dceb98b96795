//! The properties of the `Monitor` interface. D-Bus has no null: an absent value is empty or 0, and
//! is left out of a dictionary.

use std::collections::BTreeMap;

use edidd_client::bus::path;
use edidd_codec::edid::timing::Ycbcr420;
use edidd_codec::edid::{Numbers, Primaries};
use edidd_codec::monitor::{
    AudioSupport, Category, GamutCoverage, HdmiSupport, Luminance, Mode, RateLimits, Tile, VrrRange,
};
use edidd_state::Connector;
use edidd_state::decoded::Decoded;
use zbus::Variant;

use super::property::{ModeStruct, Property, Value, Values, pick};

/// The properties whose names are wanted.
pub(super) fn values<'a>(
    decoded: &'a Decoded,
    connector: &'a Connector,
    wanted: &dyn Fn(&str) -> bool,
) -> Values<'a> {
    let mut values = pick(PROPERTIES, decoded, wanted);
    values.extend(pick(RELATIONS, connector, wanted));
    if wanted("Modes") {
        values.insert("Modes", Value::Modes(decoded.monitor.modes.iter().map(mode).collect()));
    }
    values
}

/// These depend on the connector or on the other monitors too.
static RELATIONS: &[Property<Connector>] = &[
    ("Ambiguous", |c| c.relations.has_twin.into()),
    ("Token", |c| c.token().into()),
    ("Tiles", |c| list(&c.relations.tiles, path)),
    ("BestMode", |c| c.best_mode().as_ref().map(mode).unwrap_or_default().into()),
];

static PROPERTIES: &[Property<Decoded>] = &[
    ("Id", |d| d.monitor.id.as_str().into()),
    ("DisplayName", |d| d.monitor.display_name.as_str().into()),
    ("Vendor", |d| text(d.monitor.vendor)),
    ("PnpId", |d| d.monitor.pnp_id.as_str().into()),
    ("Model", |d| text(d.monitor.model.as_deref())),
    ("ProductCode", |d| d.monitor.product_code.into()),
    ("SerialNumber", |d| d.monitor.serial_number.into()),
    ("SerialText", |d| text(d.monitor.serial_text.as_deref())),
    ("Serial", |d| text(d.monitor.serial.as_deref())),
    ("Year", |d| d.monitor.year.into()),
    ("Week", |d| d.monitor.week.unwrap_or_default().into()),
    ("EdidVersion", |d| d.monitor.edid_version.to_string().into()),
    ("Gamma", |d| d.monitor.gamma.unwrap_or_default().into()),
    ("Input", |d| text(d.monitor.input.name())),
    ("BitsPerColor", |d| d.monitor.bits_per_color.unwrap_or_default().into()),
    ("Primaries", |d| d.monitor.primaries.as_ref().map(primaries).unwrap_or_default().into()),
    ("SizeMm", |d| <(u32, u32)>::from(d.monitor.size_mm.unwrap_or_default()).into()),
    ("PreferredMode", |d| d.monitor.preferred_mode.as_ref().map(mode).unwrap_or_default().into()),
    ("RangeLimits", |d| {
        d.monitor.range_limits.as_ref().map(range_limits).unwrap_or_default().into()
    }),
    ("Vrr", |d| list(&d.monitor.vrr, |vrr| (vrr.source.to_string(), vrr.min_hz, vrr.max_hz))),
    ("HdrFormats", |d| d.monitor.hdr_formats.names().into()),
    ("Luminance", |d| d.monitor.luminance.as_ref().map(luminance).unwrap_or_default().into()),
    ("Colorimetry", |d| d.monitor.colorimetry.names().into()),
    ("Audio", |d| list(&d.monitor.audio, audio)),
    ("Speakers", |d| d.monitor.speakers.names().into()),
    ("Hdmi", |d| d.monitor.hdmi.as_ref().map(hdmi).unwrap_or_default().into()),
    ("Tile", |d| d.monitor.tile.as_ref().map(tile).unwrap_or_default().into()),
    ("NonDesktop", |d| d.monitor.non_desktop.into()),
    ("FastestMode", |d| d.monitor.fastest_mode.as_ref().map(mode).unwrap_or_default().into()),
    ("DiagonalInches", |d| d.monitor.diagonal_inches.unwrap_or_default().into()),
    ("Ppi", |d| d.monitor.ppi.unwrap_or_default().into()),
    ("VrrRange", |d| d.monitor.vrr_range.as_ref().map(vrr_range).unwrap_or_default().into()),
    ("HdrReady", |d| d.monitor.hdr_ready.into()),
    ("MaxBitsPerColor", |d| d.monitor.max_bits_per_color.unwrap_or_default().into()),
    ("SrgbDefault", |d| d.monitor.srgb_default.into()),
    ("GamutCoverage", |d| d.monitor.gamut_coverage.map(coverage).unwrap_or_default().into()),
    ("HdrPrimaries", |d| {
        d.monitor.hdr_primaries.as_ref().map(primaries).unwrap_or_default().into()
    }),
    ("NativeSize", |d| <(u32, u32)>::from(d.monitor.native_size.unwrap_or_default()).into()),
    ("Category", |d| text(d.monitor.category.and_then(Category::name))),
    ("Edid", |d| d.bytes.as_slice().into()),
    ("EdidHash", |d| d.sha256.as_str().into()),
    ("Warnings", |d| {
        list(&d.warnings, |w| (w.severity().to_string(), w.code().to_owned(), w.to_string()))
    }),
];

fn text(text: Option<&str>) -> Variant<'_> {
    text.unwrap_or_default().into()
}

fn list<T, V: zbus::Type + Into<Variant<'static>>>(
    items: &[T],
    value: fn(&T) -> V,
) -> Variant<'static> {
    items.iter().map(value).collect::<Vec<_>>().into()
}

fn mode(mode: &Mode) -> ModeStruct {
    let chroma = match mode.ycbcr420 {
        Ycbcr420::Also => 2,
        Ycbcr420::Only => 4,
        _ => 0,
    };
    (mode.width, mode.height, mode.refresh_hz, u32::from(mode.interlaced) | chroma)
}

/// The keys are those of the JSON.
type Dictionary = BTreeMap<&'static str, Variant<'static>>;

/// Each key is the name of the field that it holds. A field after `?` is an `Option`.
macro_rules! dictionary {
    ($it:ident: $($field:ident),* $(; ? $($optional:ident),*)?) => {{
        let entries = [
            $((stringify!($field), Some(Variant::from($it.$field.to_owned()))),)*
            $($((stringify!($optional), $it.$optional.map(Variant::from)),)*)?
        ];
        entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect::<Dictionary>()
    }};
}

fn primaries(it: &Primaries) -> Dictionary {
    let points = [("red", it.red), ("green", it.green), ("blue", it.blue), ("white", it.white)];
    points.into_iter().map(|(key, point)| (key, point.to_vec().into())).collect()
}

fn coverage(it: GamutCoverage) -> Dictionary {
    it.shares().into_iter().map(|(key, share)| (key, share.into())).collect()
}

fn range_limits(it: &RateLimits) -> Dictionary {
    dictionary!(it: min_vertical_hz, max_vertical_hz, min_horizontal_khz, max_horizontal_khz; ? max_pixel_clock_mhz)
}

fn luminance(it: &Luminance) -> Dictionary {
    dictionary!(it: ; ? max_nits, max_average_nits, min_nits)
}

fn tile(it: &Tile) -> Dictionary {
    dictionary!(it: columns, rows, column, row, width, height, group)
}

fn vrr_range(it: &VrrRange) -> Dictionary {
    dictionary!(it: min_hz, max_hz)
}

fn audio(it: &AudioSupport) -> Dictionary {
    let mut entries = dictionary!(it: ; ? channels, max_bitrate_kbps);
    entries.insert("format", it.format.to_string().into());
    entries.insert("sample_rates_hz", numbers(it.sample_rates_hz));
    entries.insert("bit_depths", numbers(it.bit_depths));
    entries.insert("object_formats", it.object_formats.names().into());
    entries
}

fn hdmi(it: &HdmiSupport) -> Dictionary {
    let mut entries = dictionary!(it: allm, dsc; ? max_tmds_mhz, max_frl_gbps, video_latency_ms, audio_latency_ms);
    entries.extend(it.cec_address.map(|address| ("cec_address", address.to_string().into())));
    entries.insert("deep_color_bits", numbers(it.deep_color_bits));
    entries
}

fn numbers(numbers: Numbers) -> Variant<'static> {
    Vec::from_iter(numbers.iter()).into()
}
