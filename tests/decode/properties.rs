//! Seeded property tests over any bytes, and over mutations of valid EDIDs.

#[path = "../common/invariants.rs"]
mod invariants;

use edidd_rig::edid::{samples, sealed};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn mutated(originals: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    (select(originals), vec(any::<(Index, u8)>(), 0..12), any::<Option<Index>>()).prop_map(
        |(mut bytes, changes, cut)| {
            changes.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
            bytes.truncate(cut.map_or(usize::MAX, |cut| bytes.len() / 2 + cut.index(bytes.len())));
            bytes
        },
    )
}

/// A header and random blocks of the known kinds, which gets past the first checks.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let tags = select(vec![[0x02, 3], [0x70, 0x20], [0x10, 1], [0x40, 1], [0x50, 1]]);
    let block = (tags, vec(prop_oneof![0..32_u8, any::<u8>()], 126))
        .prop_map(|(tag, body)| [&tag[..], &body].concat());
    (vec(any::<u8>(), 118), vec(block, 0..4)).prop_map(|(base, blocks)| {
        sealed([&samples()[0][..8], &base, &[blocks.len() as u8, 0], &blocks.concat()].concat())
    })
}

fn dumps() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> =
        std::fs::read_dir("tests/data/dumps").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_bytes_decode_or_are_refused(bytes in prop_oneof![vec(any::<u8>(), 0..400), noise()]) {
        invariants::decoding(&bytes);
    }

    #[test]
    fn any_mutation_of_a_valid_edid_decodes_or_is_refused(bytes in mutated(samples())) {
        invariants::decoding(&bytes);
    }

    #[test]
    fn any_edit_is_refused_or_gives_a_sound_edid(bytes in prop_oneof![mutated(samples()), noise()], choice: u32, mask: u32) {
        invariants::editing(&bytes, choice & (mask | 0xff80_0000));
    }

    #[test]
    fn any_mutation_of_a_dump_gives_edids_or_errors(text in mutated(dumps())) {
        invariants::finding(&text);
    }

    #[test]
    fn any_edid_in_any_table_is_found_again(
        bytes in noise(),
        width in select(vec![8, 16, 32]),
        (prefix, separator) in select(vec![("", " "), ("0x", ", "), ("", ""), ("", ":"), ("\\x", ""), ("", ",")]),
        margin in select(vec!["", "> ", "[ 12.345] (II) modeset(0): ", "\t\t"]),
        with_offsets: bool,
        line_end in select(vec!["\n", "\r\n", "\r", "\n\n"]),
    ) {
        let mut text = format!("Voilà the dump of DP-3, at 60 Hz:{line_end}");
        for (index, row) in bytes.chunks(width).enumerate() {
            let cells: Vec<_> = row.iter().map(|byte| format!("{prefix}{byte:02x}")).collect();
            let offset = if with_offsets { format!("{:04x}  ", index * width) } else { String::new() };
            text += &format!("{margin}{offset}{}{line_end}", cells.join(separator));
        }
        let found = edidd::dump::find((text + "A bad cable? 10 m long.").as_bytes()).remove(0).unwrap();
        prop_assert_eq!((found.label.as_deref(), found.bytes), (Some("DP-3"), bytes));
    }
}
