//! Changed copies.

mod audio;
mod cautions;
mod color;
mod create;
mod fields;
mod layout;
mod modes;
mod properties;
mod repair;
mod set;
mod spec;
mod vrr;

use edidd::edit::{self, Change};
use edidd::{Edid, Monitor};
use edidd_rig::edid::{
    Builder, DUMMY, FULL_HD, INVECAS, LONTIUM, SONY_TV, hex, monitor, samples, sealed,
};
use edidd_rig::{conformance, trials};

fn apply(bytes: &[u8], change: Change) -> Vec<u8> {
    let edited = edit::apply(bytes, &[change]).unwrap().bytes;
    let codes = |bytes| {
        Edid::parse(bytes)
            .unwrap()
            .warnings()
            .iter()
            .map(|warning| warning.code())
            .collect::<Vec<_>>()
    };
    let is_harmless = |code: &&str| {
        code.starts_with("placeholder")
            || code.starts_with("preferred")
            || codes(bytes).contains(code)
    };
    assert!(codes(&edited).iter().all(is_harmless), "{:?}", codes(&edited));
    edited
}

fn cautions(bytes: &[u8], changes: &[Change]) -> String {
    edit::apply(bytes, changes).unwrap().cautions.join("\n")
}

fn answers(bytes: &[u8]) -> Monitor {
    Monitor::from(&Edid::parse(bytes).unwrap())
}

fn modes(bytes: &[u8]) -> Vec<String> {
    let mut modes: Vec<_> = Edid::parse(bytes)
        .unwrap()
        .timings()
        .iter()
        .map(|listed| listed.timing.to_string())
        .collect();
    modes.sort();
    modes.dedup();
    modes
}

/// The positions that differ, checksums aside.
fn touched(before: &[u8], after: &[u8]) -> Vec<usize> {
    (0..before.len()).filter(|&at| before[at] != after[at] && at % 128 != 127).collect()
}

fn add(mode: &str) -> Change {
    Change::AddMode(mode.parse().unwrap())
}

fn remove(mode: &str) -> Change {
    Change::RemoveMode(mode.parse().unwrap())
}

/// The kinds of the blocks.
fn blocks(bytes: &[u8]) -> Vec<&'static str> {
    Edid::parse(bytes).unwrap().blocks().iter().map(|block| block.content.kind()).collect()
}

/// The bytes of the CTA data blocks.
fn data(bytes: &[u8]) -> Vec<Vec<u8>> {
    Edid::parse(bytes).unwrap().cta_data_blocks().map(|part| part.bytes.to_vec()).collect()
}

#[test]
fn a_change_that_does_not_fit_or_is_out_of_range_says_why() {
    let full = (0..255).fold(Builder::new(), |edid, _| edid.block("ff")).build();
    for (bytes, change, reason) in [
        (SONY_TV, Change::Name("fourteen chars".into()), "1 to 13"),
        (SONY_TV, Change::Serial("é\x1b".into()), "ASCII"),
        (SONY_TV, Change::Size([3000, 10]), "2550"),
        (SONY_TV, Change::RefreshRange([48, 300]), "in EDID 1.3"),
        (SONY_TV, Change::RefreshRange([75, 48]), "must rise"),
        (SONY_TV, Change::CecAddress([16, 0, 0, 0]), "0 to f"),
        (SONY_TV, remove("1920x1080"), "there is no mode 1920x1080"),
        (&monitor("A", "B"), Change::CecAddress([1, 0, 0, 0]), "no HDMI data block"),
        (&monitor("A", "B"), remove("1920x1080"), "no mode at all"),
        (&samples()[4], remove("2560x1440@30"), "together with other rates"),
        (&full, add("5120x2880@60:rb2"), "256 blocks"),
    ] {
        let error = edit::apply(bytes, &[change]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
