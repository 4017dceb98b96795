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

#[test]
fn most_edits_of_the_samples_are_made_and_so_meet_the_invariants() {
    let mut random = fastrand::Rng::with_seed(18);
    // Each change is chosen one time in eight.
    let mut choice = || random.u32(..) & (random.u32(..) & random.u32(..) | 0xff80_0000);
    let samples = samples();
    let made = samples.iter().cycle().take(240).filter(|edid| invariants::editing(edid, choice()));
    assert!(made.count() > 160);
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
}
