//! The properties of the `Monitor` interface. D-Bus has no null: an absent value is empty or 0, and
//! is left out of a dictionary.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};
use zbus::Variant;

use super::property::Property;
use crate::edid::timing::Ycbcr420;
use crate::monitor::Mode;
use crate::report::Decoded;

/// A monitor, and whether it has a twin.
pub(super) type Object<'a> = (&'a Decoded, bool);

pub(super) static PROPERTIES: &[Property<Decoded>] = &[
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
    ("Primaries", |d| dictionary(&d.monitor.primaries).into()),
    ("SizeMm", |d| <(u32, u32)>::from(d.monitor.size_mm.unwrap_or_default()).into()),
    ("Modes", |d| list(&d.monitor.modes, mode)),
    ("PreferredMode", |d| d.monitor.preferred_mode.as_ref().map(mode).unwrap_or_default().into()),
    ("RangeLimits", |d| dictionary(&d.monitor.range_limits).into()),
    ("Vrr", |d| list(&d.monitor.vrr, |vrr| (vrr.source.to_string(), vrr.min_hz, vrr.max_hz))),
    ("HdrFormats", |d| d.monitor.hdr_formats.names().into()),
    ("Luminance", |d| dictionary(&d.monitor.luminance).into()),
    ("Colorimetry", |d| d.monitor.colorimetry.names().into()),
    ("Audio", |d| list(&d.monitor.audio, dictionary)),
    ("Speakers", |d| d.monitor.speakers.names().into()),
    ("Hdmi", |d| dictionary(&d.monitor.hdmi).into()),
    ("Tile", |d| dictionary(&d.monitor.tile).into()),
    ("NonDesktop", |d| d.monitor.non_desktop.into()),
    ("FastestMode", |d| d.monitor.fastest_mode.as_ref().map(mode).unwrap_or_default().into()),
    ("DiagonalInches", |d| d.monitor.diagonal_inches.unwrap_or_default().into()),
    ("Ppi", |d| d.monitor.ppi.unwrap_or_default().into()),
    ("VrrRange", |d| dictionary(&d.monitor.vrr_range).into()),
    ("HdrReady", |d| d.monitor.hdr_ready.into()),
    ("MaxBitsPerColor", |d| d.monitor.max_bits_per_color.unwrap_or_default().into()),
    ("SrgbDefault", |d| d.monitor.srgb_default.into()),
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

fn mode(mode: &Mode) -> (u32, u32, f64, u32) {
    let chroma = match mode.ycbcr420 {
        Ycbcr420::No => 0,
        Ycbcr420::Also => 2,
        Ycbcr420::Only => 4,
    };
    (mode.width, mode.height, mode.refresh_hz, u32::from(mode.interlaced) | chroma)
}

/// An object of the JSON, with the JSON's own keys.
fn dictionary(object: &impl Serialize) -> BTreeMap<String, Variant<'static>> {
    let Ok(Value::Object(entries)) = serde_json::to_value(object) else { return BTreeMap::new() };
    variants(entries)
}

fn variants(entries: Map<String, Value>) -> BTreeMap<String, Variant<'static>> {
    entries.into_iter().filter_map(|(key, value)| Some((key, variant(value)?))).collect()
}

fn variant(value: Value) -> Option<Variant<'static>> {
    let whole = |number: &Value| number.as_u64().unwrap_or_default() as u32;
    let real = |number: &Value| number.as_f64().unwrap_or_default();
    Some(match value {
        Value::Null | Value::Object(_) => return None,
        Value::Bool(flag) => flag.into(),
        Value::String(text) => text.into(),
        Value::Number(_) if value.is_f64() => real(&value).into(),
        Value::Number(_) => whole(&value).into(),
        Value::Array(numbers) if numbers.iter().any(Value::is_f64) => list(&numbers, real),
        Value::Array(numbers) => list(&numbers, whole),
    })
}
