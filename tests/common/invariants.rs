//! What holds for any input at all. The property tests and the fuzzers share it.

#![allow(dead_code, reason = "each user needs only some")]

use edidd::edid::Severity;
use edidd::edit::{self, Change};
use edidd::{Edid, Monitor, dump};
use serde_json::Value;

pub fn decoding(bytes: &[u8]) {
    let Ok(edid) = Edid::parse(bytes) else { return };
    let monitor = Monitor::from(&edid);
    for mode in &monitor.modes {
        assert!(
            mode.width > 0
                && mode.height > 0
                && mode.refresh_hz > 0.0
                && mode.refresh_hz.is_finite(),
            "{mode:?}"
        );
    }
    assert!(monitor.preferred_mode.is_none_or(|mode| monitor.modes.contains(&mode)));
    assert!(edid.warnings().iter().all(|warning| warning.offset() < bytes.len()));
    assert!(edid.warnings().is_sorted_by_key(|warning| warning.severity()));
    // JSON would hide them as null.
    let debug = format!("{:?} {monitor:?}", edid.blocks());
    let mut numbers =
        debug.split('"').step_by(2).flat_map(|code| code.split(|c: char| !c.is_alphanumeric()));
    assert!(debug.contains("\\\"") || !numbers.any(|word| word == "NaN" || word == "inf"));

    let text = serde_json::to_string(&(edid.blocks(), &monitor, edid.warnings())).unwrap();
    check_value(&serde_json::from_str(&text).unwrap(), bytes);
}

fn check_value(value: &Value, bytes: &[u8]) {
    match value {
        Value::String(text) => assert!(!text.contains(char::is_control), "{text:?}"),
        Value::Array(items) => items.iter().for_each(|item| check_value(item, bytes)),
        Value::Object(fields) => {
            if fields.contains_key("kind") {
                let [offset, length] =
                    ["offset", "length"].map(|key| fields[key].as_u64().unwrap() as usize);
                assert_eq!(
                    fields["hex"],
                    edidd::edid::Hex::new(&bytes[offset..offset + length]).to_string()
                );
            }
            fields.values().for_each(|value| check_value(value, bytes));
        }
        _ => {}
    }
}

pub fn finding(input: &[u8]) {
    let results = dump::find(input);
    assert!(!results.is_empty());
    for found in results.into_iter().flatten() {
        assert!(Edid::parse(&found.bytes).is_ok());
        assert!(found.label.is_none_or(|label| {
            label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        }));
    }
}

/// Whatever changes the bits of `choice` pick, the result is refused or is sound. Says whether the
/// changes were made.
pub fn editing(bytes: &[u8], choice: u32) -> bool {
    let Ok(before) = Edid::parse(bytes) else { return false };
    let timings = before.timings();
    let listed =
        |index: usize| timings.get(index % timings.len().max(1))?.timing.to_string().parse().ok();
    let mut kinds: Vec<_> = before.blocks().iter().map(|part| part.content.kind()).collect();
    kinds.extend(before.descriptors().map(|part| part.content.kind()));
    kinds.extend(before.cta_data_blocks().map(|part| part.content.kind()));
    kinds.extend(before.displayid_data_blocks().map(|part| part.content.kind()));
    let kind = kinds.get((choice as usize >> 23) % kinds.len()).copied();
    let changes = [
        Some(Change::NoAudio),
        Some(Change::NoHdr),
        Some(Change::NoYcbcr),
        Some(Change::ClearStandardTimings),
        listed(choice as usize >> 24).map(Change::RemoveMode),
        "1366x768@60".parse().ok().map(Change::AddMode),
        "5120x2880@60:rb2".parse().ok().map(Change::AddMode),
        listed(choice as usize >> 28).map(Change::PreferMode),
        Some(Change::Name("NAME".into())),
        Some(Change::Size([600, 340])),
        Some(Change::RefreshRange([48, 144])),
        Some(Change::CecAddress([1, 2, 3, 4])),
        Some(Change::VrrRange([40, 300])),
        Some(Change::NoVrr),
        Some(Change::AddHdr),
        Some(Change::Luminance([1000.0, 400.0, 0.05])),
        "lpcm:8".parse().ok().map(Change::AddAudio),
        Some(Change::CopyAudio(bytes.to_vec())),
        Some(Change::MaxTmds(600)),
        Some(Change::FitLimits),
        kind.map(|kind| Change::RemoveBlock(kind.into())),
        Some(Change::HideSerial),
        Some(Change::Serial("SERIAL".into())),
    ];
    let rare = [
        Some(Change::AddHdmi),
        Some(Change::Headset),
        Some(Change::BitsPerColor(12)),
        Some(Change::Primaries([0.7, 0.3, 0.2, 0.8, 0.1, 0.05, 0.31, 0.33])),
        "2160p60:420".parse().ok().map(Change::AddMode),
        "1080i50".parse().ok().map(Change::AddMode),
        "1920x1080@75:same".parse().ok().map(Change::AddMode),
        "base.input.bits_per_color=10".parse().ok().map(Change::Set),
        "cta.revision=1".parse().ok().map(Change::Set),
        "hdmi.max_tmds_mhz=300".parse().ok().map(Change::Set),
    ];
    let rare = rare.into_iter().enumerate().nth(choice as usize % 13);
    let chosen =
        changes.into_iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1).chain(rare);
    let Ok(edited) =
        edit::apply(bytes, &chosen.filter_map(|(_, change)| change).collect::<Vec<_>>())
    else {
        return false;
    };

    let after = Edid::parse(&edited.bytes).unwrap();
    for warning in after.warnings().iter().filter(|warning| warning.severity() == Severity::Error) {
        assert!(
            !matches!(warning.code(), "bad-checksum" | "missing-blocks" | "bad-displayid-checksum"),
            "{warning}"
        );
    }
    assert_eq!(after.blocks().len() * 128, edited.bytes.len());
    // A change can leave one reading of a CTA offset that had two.
    let again = edit::apply(&edited.bytes, &[]).unwrap();
    assert!(
        again.bytes == edited.bytes || again.done.iter().all(|done| done.contains("offset")),
        "{:?}",
        again.done
    );
    true
}
