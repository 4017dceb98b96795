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
    assert_eq!((after.vrr, after.hdmi), (vec![], before.hdmi));
}

#[test]
fn on_displayport_no_vrr_leaves_no_range_limits_for_a_driver_to_find() {
    let limits = "0000 00 fd 00 30 90 1e ff 64 01 0a 202020202020";
    let unclaimed = Builder::new().descriptor(1, limits);
    for bytes in [with_every_claim(), unclaimed.clone().build()] {
        assert_eq!(answers(&apply(&bytes, Change::NoVrr)).range_limits, None);
    }
    let on_hdmi = unclaimed.set(20, "a2").cta(&["68 1a0000 01 01 30 90 00"], &[]).build();
    assert_eq!(
        answers(&apply(&on_hdmi, Change::NoVrr)).range_limits,
        answers(&on_hdmi).range_limits
    );
}

#[test]
fn the_claims_that_drivers_read_on_the_input_are_added() {
    let displayport_with_hdmi_block = Builder::new().cta(&["65 030c00 1000"], &[]).build();
    for (bytes, range, wanted) in [
        (SONY_TV, [48, 144], &["hdmi-forum 48-144", "amd-freesync 48-144"][..]),
        (SONY_TV, [48, 360], &["hdmi-forum 48-360", "amd-freesync 48-255"]),
        (SONY_TV, [70, 144], &["amd-freesync 70-144"]),
        (&monitor("A", "B"), [48, 75], &["range-limits 48-75"]),
        (&displayport_with_hdmi_block, [48, 144], &["range-limits 48-144"]),
    ] {
        assert_eq!(claims(&apply(bytes, Change::VrrRange(range))), wanted);
    }
    assert!(
        cautions(&with_every_claim(), &[Change::VrrRange([70, 144])])
            .contains("hdmi-forum claim can hold only 63-144")
    );
}

#[test]
fn a_range_that_a_claim_cannot_hold_is_refused() {
    let analog = Builder::new().set(20, "0e").build();
    for (bytes, range, reason) in [
        (SONY_TV.to_vec(), [70, 360], "no block that states VRR in this EDID can hold"),
        (monitor("A", "B"), [55, 60], "more than 10 Hz"),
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
