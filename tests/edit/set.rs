//! Setting a field by its path.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::*;

/// These tell of the layout, list modes, or repeat other fields.
#[rustfmt::skip]
const NOT_FIELDS: [&str; 16] = [
    "offset", "vic", "hex", "kind", "checksum", "extension_count", "descriptors_offset", "payload_length",
    "section_sum_valid", "tags", "encoding", "timings", "established_timings", "standard_timings", "cvt_codes",
    "vics",
];

fn set(text: &str) -> Change {
    Change::Set(text.parse().unwrap())
}

/// Each field of the JSON, under the key that sets it.
fn fields(bytes: &[u8]) -> Option<BTreeMap<String, Value>> {
    fn walk<'v>(
        key: String,
        value: &'v Value,
        own: &mut Vec<(String, Value)>,
        parts: &mut Vec<&'v Value>,
    ) {
        match value {
            Value::Array(items) if items.iter().any(|item| item.get("kind").is_some()) => {
                parts.extend(items)
            }
            Value::Array(items) if items.iter().any(Value::is_object) => {
                items
                    .iter()
                    .enumerate()
                    .for_each(|(index, item)| walk(format!("{key}.{index}"), item, own, parts));
            }
            Value::Object(fields) => {
                for (name, value) in
                    fields.iter().filter(|(name, _)| !NOT_FIELDS.contains(&name.as_str()))
                {
                    walk(format!("{key}.{name}"), value, own, parts);
                }
            }
            _ if key.ends_with("descriptors") || key.ends_with("data_blocks") => {}
            _ => own.push((key, value.clone())),
        }
    }
    let blocks = serde_json::to_value(Edid::parse(bytes).ok()?.blocks()).unwrap();
    let (mut parts, mut by_place) = (Vec::from_iter(blocks.as_array().unwrap()), BTreeMap::new());
    while let Some(part) = parts.pop() {
        let mut own = Vec::new();
        walk(String::new(), part, &mut own, &mut parts);
        by_place.insert((part["kind"].as_str().unwrap(), part["offset"].as_u64()), own);
    }
    let mut counts = BTreeMap::new();
    let keyed =
        by_place.into_iter().filter(|(_, own)| !own.is_empty()).flat_map(|((kind, _), own)| {
            let index = *counts.entry(kind).and_modify(|index| *index += 1).or_insert(0);
            own.into_iter().map(move |(path, value)| (format!("{kind}.{index}{path}"), value))
        });
    Some(keyed.collect())
}

fn with_many_kinds() -> Vec<Vec<u8>> {
    let more = Builder::new()
        .set(20, "0e")
        .descriptor(1, "0000 00 fd 00 30 4b 1e 53 11 04 11 05 20 f8 38 f0 3c")
        .descriptor(2, "0000 00 f9 00 03 6400 c800 9cff 0100 0200 0300")
        .descriptor(3, "0000 00 fb 00 01 05 50 54 78 00 00000000 0a2020")
        .cta(
            &[
                "72 1a0000 03 03 30 90 e0 24605030 20 9000 000000",
                "75 5c12ca 03 27 00112233445566778899aabbccddeeff",
                "6c 030c00 1000 b8 3c c0 10 10 20 20",
                "6d d85dc4 01 78 80 63 02 30 90 c3 34 0c",
                "83 4f 00 00",
                "e2 00 4f",
                "e5 01 8b8490 01",
                "65 123456 aa bb",
            ],
            &[],
        )
        .displayid(
            0x20,
            &[
                "21 00 1d 5217 200d 8007 3804 00 e1aa51 3d04b0 66560f 014554 405e d060 1920 13 78",
                "26 00 09 0e 0e 07 07 01 e0 41 00 00",
                "25 01 09 000010 000020 30 90 80",
                "20 00 10 001122 3412 78563412 0c 14 04 4e414d45",
                "29 00 10 00112233445566778899aabbccddeeff",
            ],
        );
    [samples(), vec![more.build()]].concat()
}

/// A bit of each byte that is no padding, often with a neighbour. That gives values that fields can have.
fn mutations(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let is_padding =
        |at: usize| at > 128 && bytes[at - 4..(at | 127) - 2].iter().all(|&it| it == 0);
    let bits = (8 * 8..8 * bytes.len()).filter(|bit| bit / 8 % 128 < 124 && !is_padding(bit / 8));
    let flipped = |bit: usize| {
        let mut changed = bytes.to_vec();
        let neighbour = (random.u8(..4) == 0).then(|| bit + random.usize(1..8));
        [bit].into_iter().chain(neighbour).for_each(|bit| changed[bit / 8] ^= 1 << (bit % 8));
        changed
    };
    bits.map(flipped).collect()
}

/// Another field may move only if `may_move` says so, and then the edit must name it.
fn assert_is_set(bytes: &[u8], key: &str, value: &Value, may_move: impl Fn(&String) -> bool) {
    let edited = edit::apply(bytes, &[set(&format!("{key}={value}"))]);
    let edited = edited.unwrap_or_else(|error| panic!("{error}"));
    let [before, after] = [bytes, &edited.bytes].map(|bytes| fields(bytes).unwrap());
    let is_told = edited.cautions.iter().any(|caution| caution.contains("follow from"));
    let moved =
        before.keys().filter(|it| !it.starts_with(key) && after.get(*it) != before.get(*it));
    let others: Vec<_> = moved.collect();
    assert!(after.get(key).is_none_or(|now| now == value) && after != before, "{key}={value}");
    assert!(
        others.iter().all(|other| is_told && may_move(other)),
        "{key}={value} changes {others:?}"
    );
}

#[test]
fn each_field_can_be_set_and_nothing_else_changes() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut never_set, mut tried) = (BTreeSet::new(), BTreeSet::new());
    let name = |key: &str| {
        key.split('.').filter(|step| step.parse::<u8>().is_err()).collect::<Vec<_>>().join(".")
    };
    let edids = with_many_kinds();
    for bytes in &edids[4..] {
        let before = fields(bytes).unwrap();
        never_set
            .extend(before.keys().filter(|key| !key.ends_with(".length")).map(|key| name(key)));
        for wanted in mutations(bytes, &mut random).iter().filter_map(|changed| fields(changed)) {
            let differing: Vec<_> =
                before.keys().filter(|key| wanted.get(*key) != before.get(*key)).collect();
            let with_end = |ends: &[&str]| {
                differing.iter().find(|key| ends.iter().any(|end| key.ends_with(end)))
            };
            // These give the other fields of their part another meaning.
            let cause = with_end(&[".version", ".revision", ".signal"]);
            // These have encoders, which refuse what the mutation reached through other fields.
            let is_reached = |key: &str| match key.rsplit('.').next() {
                Some("refresh_hz") => {
                    differing.len() == 2 && with_end(&[".pixel_clock_khz"]).is_some()
                }
                Some(field) if field.ends_with("min_nits") => {
                    with_end(&["max_nits"]).is_none_or(|peak| before[*peak].is_null())
                }
                _ => true,
            };
            let is_alone = differing.len() == 1 && wanted.len() == before.len();
            for key in differing.iter().filter(|key| {
                is_reached(key)
                    && with_end(&[".length"]).is_none()
                    && cause.is_none_or(|it| it == *key)
            }) {
                if let Some(value) =
                    wanted.get(*key).filter(|_| tried.insert((name(key), is_alone)))
                {
                    // The mutation is an encoding of the value, so what it leaves need not move.
                    assert_is_set(bytes, key, value, |other| differing.contains(&other));
                }
            }
        }
    }
    // These take more than two bits to change.
    for (edid, key, value) in [
        (4, "base.0.aspect_ratio", "1.78"),
        (4, "base.0.is_model_year", "true"),
        (4, "range-limits.0.secondary_gtf", r#"{"start_khz":80}"#),
        (4, "range-limits.0.cvt", r#"{"reduced_blanking":true}"#),
        (6, "amd-freesync.0.hdr.oled", "true"),
        (6, "amd-freesync.0.hdr.pq", "false"),
        (6, "hdmi.0.latency.no_audio", "true"),
        (6, "hdmi.0.latency.no_video", "true"),
        (6, "hdmi.0.interlaced_latency.no_audio", "true"),
        (6, "hdmi.0.interlaced_latency.no_video", "true"),
        (6, "product.0.is_model_year", "true"),
        (6, "video-capability.0.it_scan", r#""overscan""#),
    ] {
        assert_is_set(&edids[edid], key, &serde_json::from_str(value).unwrap(), |_| true);
        tried.insert((name(key), false));
    }
    // The version or the length of their parts gives these no bits here, or they have no fixed size.
    let without_bits = [
        "audio.formats.profile",
        "first_timing_preferred",
        "dfp_compatible",
        "module_revision",
        "prefers_dark_theme",
        "hdmi-forum.dsc",
        "latency",
        "hdmi.video",
        "stereo.formats",
        "stereo.structures",
        "more_color_spaces",
        "dsc_passthrough",
        "all_formats",
    ];
    never_set.retain(|key| {
        !tried.iter().any(|(tried, _)| tried == key)
            && !without_bits.iter().any(|end| key.ends_with(end))
    });
    assert!(tried.len() > 300 && never_set.is_empty(), "{never_set:?}");
}

#[test]
fn a_derived_field_moves_only_its_own_bits_or_is_refused_with_the_flag_to_use() {
    let bytes = Builder::new().cta(&["e6 06 05 01 60 50 20"], &[]).build();
    let moved = |setting: &str| {
        let [before, after] = [&bytes, &edit::apply(&bytes, &[set(setting)]).unwrap().bytes]
            .map(|it| fields(it).unwrap());
        before
            .into_iter()
            .filter(|(key, was)| after[key] != *was)
            .map(|(key, _)| key)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        moved("detailed-timing.0.timing.refresh_hz=75"),
        ["detailed-timing.0.timing.pixel_clock_khz", "detailed-timing.0.timing.refresh_hz"]
    );
    assert_eq!(moved("hdr-static-metadata.min_nits=0.05"), ["hdr-static-metadata.0.min_nits"]);
    for (setting, flag) in [
        ("detailed-timing.0.timing.refresh_hz=500", "--add-mode"),
        ("hdr-static-metadata.min_nits=40", "--luminance"),
    ] {
        let refusal = edit::apply(&bytes, &[set(setting)]).unwrap_err().to_string();
        assert!(refusal.contains(flag), "{refusal}");
    }
}

#[test]
fn values_are_taken_as_shown_or_typed_and_only_their_bits_change() {
    let bytes = &with_many_kinds()[4];
    for (setting, key, value, places) in [
        ("base.product_code=4660", "base.0.product_code", "4660", vec![10, 11]),
        (
            "blocks.base.serial_number=0xdeadbeef",
            "base.0.serial_number",
            "3735928559",
            vec![12, 13, 14, 15],
        ),
        ("Base.PNP_ID=sny", "base.0.pnp_id", "\"SNY\"", vec![8, 9]),
        ("base.gamma=2.4", "base.0.gamma", "2.4", vec![23]),
        ("base.size_cm=none", "base.0.size_cm", "null", vec![21, 22]),
        ("base.input.interface=HDMI-A", "base.0.input.interface", "\"hdmi-a\"", vec![20]),
        ("cta.underscan=yes", "cta.1.underscan", "true", vec![131, 259]),
        ("name.text=Lobby", "name.0.text", "\"Lobby\"", vec![77, 78, 79, 80, 81, 82, 83]),
        (
            "range-limits.vertical_hz=40,144",
            "range-limits.0.vertical_hz",
            "[40,144]",
            vec![94, 95, 96],
        ),
        (
            "detailed-timing.0.size_mm=[1210,680]",
            "detailed-timing.0.size_mm",
            "[1210,680]",
            vec![66, 67, 68],
        ),
        (
            "hdr-static-metadata.eotfs=pq,sdr-gamma",
            "hdr-static-metadata.0.eotfs",
            "[\"sdr-gamma\",\"pq\"]",
            vec![273],
        ),
    ] {
        let edited = edit::apply(bytes, &[set(setting)]).unwrap();
        assert_eq!(
            (fields(&edited.bytes).unwrap()[key].to_string(), touched(bytes, &edited.bytes)),
            (value.into(), places)
        );
    }
}

#[test]
fn a_wrong_key_or_value_gets_the_ones_that_would_do() {
    for (setting, told) in [
        ("bass.year=2020", "this EDID has audio, base, cta,"),
        ("base.colour=1", "base has aspect_ratio, features.color_type,"),
        ("base.checksum=1", "cannot be set"),
        ("detailed-timing.9.stereo=null", "from 0 to 2"),
        ("base.year=1980", "from 1990 to 2245"),
        ("base.product_code=70000", "from 0 to 65535"),
        ("hdmi.max_tmds_mhz=301", "the nearest is 300"),
        ("cta.underscan=maybe", "it takes false, true"),
        ("base.features.color_type=blue", "monochrome, non-rgb, rgb, undefined"),
        ("base.features.power_states=nap", "a list of off, standby, suspend"),
    ] {
        let error = edit::apply(SONY_TV, &[set(setting)]).unwrap_err().to_string();
        assert!(error.contains(told), "{error}");
    }
}
