//! Claims of a variable refresh rate.

use super::*;

fn claims(bytes: &[u8]) -> Vec<String> {
    answers(bytes)
        .vrr
        .iter()
        .map(|vrr| format!("{} {}-{}", vrr.source, vrr.min_hz, vrr.max_hz))
        .collect()
}

fn with_every_claim() -> Vec<u8> {
    let amd = "72 1a0000 03 01 30 90 00 0000000000 9000 000000";
    Builder::new()
        .set(24, "07")
        .descriptor(1, "0000 00 fd 00 30 90 1e ff 64 01 0a 202020202020")
        .cta(&["65 030c00 1000", "6a d85dc4 01 78 80 03 02 28 78", amd], &[])
        .displayid(0x20, &["2b 00 06 05 00 30 8f 00 00", "25 00 09 000010 000020 30 90 80"])
        .build()
}

#[test]
fn every_claim_is_set_and_every_claim_is_dropped() {
    let set = claims(&apply(&with_every_claim(), Change::VrrRange([40, 360])));
    assert!(set.len() == 5 && set.iter().all(|claim| claim.ends_with(" 40-360")), "{set:?}");
    let (before, after) =
        (answers(&with_every_claim()), answers(&apply(&with_every_claim(), Change::NoVrr)));
    assert_eq!(
        (after.vrr, after.hdmi, after.range_limits),
        (vec![], before.hdmi, before.range_limits)
    );
}

#[test]
fn with_no_claim_the_one_that_suits_the_input_is_added() {
    for (bytes, range, claim) in [
        (SONY_TV, [48, 144], "hdmi-forum 48-144"),
        (SONY_TV, [48, 75], "amd-freesync 48-75"),
        (&monitor("A", "B"), [48, 75], "range-limits 48-75"),
    ] {
        assert_eq!(claims(&apply(bytes, Change::VrrRange(range))), [claim]);
    }
}

#[test]
fn a_range_that_a_claim_cannot_hold_is_refused() {
    let analog = Builder::new().set(20, "0e").build();
    for (bytes, range, reason) in [
        (with_every_claim(), [70, 144], "hdmi-forum claim cannot hold"),
        (monitor("A", "B"), [55, 60], "over 10 Hz"),
        (analog, [48, 75], "analog"),
    ] {
        let error = edit::apply(&bytes, &[Change::VrrRange(range)]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn the_refresh_range_cautions_only_of_claims_that_differ() {
    let cautions =
        edit::apply(&with_every_claim(), &[Change::RefreshRange([48, 144])]).unwrap().cautions;
    assert!(
        cautions.len() == 1 && cautions[0].contains("hdmi-forum block still claims 40-120"),
        "{cautions:?}"
    );
}
