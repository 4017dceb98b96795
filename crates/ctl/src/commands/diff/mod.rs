//! `edidctl diff`: a line for each difference in meaning.

mod difference;
mod fields;
mod meaning;
mod overridden;

use std::ffi::OsString;
use std::io;

use edidd_state::decoded::Decoded;
use serde_json::Value;

use self::difference::{Difference, compare};
use self::meaning::Facts;
use crate::failure::{Exit, Outcome};
use crate::output::tree;
use crate::output::{BAD, CAUTION, GOOD, Output};
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString]) -> Exit {
    let differences = match names {
        [connector] => between(overridden::both_edids(targets, connector)?.each_ref()),
        _ => match [0, 1].map(|index| targets.one(names, index)) {
            [Ok(old), Ok(new)] => between([&old.decoded, &new.decoded]),
            [Err(first), Err(second)] => {
                return out.message(&first).map_err(Into::into).and(Err(second));
            }
            [Err(failure), _] | [_, Err(failure)] => return Err(failure),
        },
    };
    let key_width =
        differences.iter().map(|difference| difference.key.len()).max().unwrap_or(0).min(44);
    for difference in &differences {
        if out.json { out.json_line(difference)? } else { print(out, difference, key_width)? }
    }
    Ok(Outcome::found_if(!differences.is_empty()))
}

/// Returns the differences between the facts, followed by the differences between the fields that
/// those do not cover.
fn between(both: [&Decoded; 2]) -> Vec<Difference> {
    let [old, new] = both.map(Facts::of);
    let mut told = compare(&old, &new);
    let index = fields::Told::of(&told);
    let [old, new] = both.map(|decoded| fields::of(decoded, &index));
    let rest = index.untold(&compare(&old, &new));
    told.extend(rest);
    told
}

fn print(out: &mut Output, difference: &Difference, key_width: usize) -> io::Result<()> {
    let (style, sign, text) =
        match (difference.old.as_ref().map(describe), difference.new.as_ref().map(describe)) {
            (Some(old), Some(new)) => (CAUTION, '~', format!("{old} -> {new}")),
            (Some(old), None) => (BAD, '-', old),
            (None, new) => (GOOD, '+', new.unwrap_or_default()),
        };
    out.hanging((style, &format!("{sign} {:key_width$}  ", difference.key)), &text)
}

fn describe(value: &Value) -> String {
    match value.get("ycbcr420").and_then(Value::as_str) {
        None => tree::inline(value),
        Some("no") => tree::mode(value),
        Some(chroma) => format!("{}, {chroma} 4:2:0", tree::mode(value)),
    }
}

#[cfg(test)]
mod tests {
    use edidd_rig::edid::{Builder, FULL_HD, samples, sealed};

    use super::*;

    fn differences(old: &[u8], new: &[u8]) -> Vec<String> {
        let [old, new] = [old, new].map(|bytes| Decoded::new(bytes, false).unwrap());
        between([&old, &new]).iter().map(|it| format!("{} {}", it.key, it.change)).collect()
    }

    fn with_cta(data_blocks: &[&str]) -> Vec<u8> {
        Builder::new().cta(data_blocks, &[]).build()
    }

    #[test]
    fn the_order_of_data_blocks_makes_no_difference() {
        let (video, audio) = ("41 04", "23 09 07 07");
        assert_eq!(differences(&with_cta(&[video, audio]), &with_cta(&[audio, video])), [""; 0]);
    }

    #[test]
    fn a_mode_that_is_gone_is_told_once() {
        assert_eq!(differences(&with_cta(&["42 04 13"]), &with_cta(&["41 04"])), ["modes removed"]);
    }

    #[test]
    fn atmos_the_native_flag_and_a_timings_size_are_told_beside_other_differences() {
        let old = Builder::new().cta(&["41 04", "23 570700"], &[FULL_HD]);
        let new = Builder::new()
            .set(17, "1f")
            .cta(&["41 84", "23 570701"], &[&FULL_HD.replace("55 50", "56 50")]);
        assert_eq!(
            differences(&old.build(), &new.build()),
            [
                "audio.e-ac-3.features added",
                "timing.1280x720@60.native changed",
                "timing.1920x1080@60.size_mm added",
                "year changed"
            ]
        );
    }

    #[test]
    fn a_field_that_no_answer_shows_is_told_beside_an_answer_that_differs() {
        // The size in centimetres loses to the timing's, and a mode is listed a second time.
        let new = Builder::new().set(17, "1f").set(21, "3b").cta(&["42 04 04"], &[]);
        assert_eq!(
            differences(&with_cta(&["41 04"]), &new.build()),
            ["year changed", "blocks.base.size_cm changed", "blocks.video.timings added"]
        );
    }

    /// What `decode --json` has in `blocks`, but for the bytes and where they lie.
    fn decoding(bytes: &[u8]) -> Option<Value> {
        fn strip(value: &mut Value) {
            match value {
                Value::Array(items) => {
                    items.retain(|item| item["kind"] != "padding");
                    items.iter_mut().for_each(strip);
                }
                Value::Object(fields) => {
                    fields.retain(|key, _| {
                        !["hex", "checksum"].contains(&&**key)
                            && !key.ends_with("offset")
                            && !key.ends_with("length")
                    });
                    fields.values_mut().for_each(strip);
                }
                _ => {}
            }
        }
        let mut blocks = tree::to_value(&edidd_codec::edid::Edid::parse(bytes).ok()?.blocks());
        strip(&mut blocks);
        Some(blocks)
    }

    /// Flips one bit and corrects the checksums, so that no warning reveals the change.
    fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        for block in bytes.chunks_mut(128).filter(|block| block[0] == 0x70 && block[2] <= 121) {
            let end = usize::from(block[2]) + 5;
            block[end] = block[1..end].iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte));
        }
        sealed(bytes)
    }

    #[test]
    fn no_flipped_bit_that_changes_the_decoding_is_missed() {
        let mut random = fastrand::Rng::with_seed(20);
        let every_bit = std::env::var_os("DIFF_EVERY_BIT").is_some();
        for bytes in samples() {
            let before = decoding(&bytes);
            for bit in (0..bytes.len() * 8).filter(|_| every_bit || random.u8(..8) == 0) {
                let other = flipped(&bytes, bit);
                if decoding(&other).is_some_and(|after| Some(after) != before) {
                    assert_ne!(differences(&bytes, &other), [""; 0], "bit {bit}");
                }
            }
        }
    }
}
