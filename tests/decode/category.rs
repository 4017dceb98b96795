//! The kind of display.

use super::*;

#[test]
fn a_category_needs_strong_evidence() {
    let hdmi = |vendor, name, cm| named(vendor, name).set(21, cm).cta(&["65 030c00 1000"], &[]);
    for (edid, category) in [
        (named("DEL", b"U2720Q"), Some("monitor")),
        (hdmi("SAM", b"C49RG9x", "77 22"), Some("monitor")),
        (hdmi("GSM", b"LG TV SSCR2", "a0 5a"), Some("tv")),
        (hdmi("SAM", b"SAMSUNG", "79 44"), Some("tv")),
        (hdmi("SEC", b"EPSON PJ", "00 00"), Some("projector")),
        (hdmi("DON", b"DENON-AVAMP", "a0 5a"), Some("receiver")),
        (named("BOE", b"").set(21, "1f 11"), Some("panel")),
        (Builder::new().displayid_for(0x20, 8, &[]), Some("headset")),
        (hdmi("SHP", b"SHARP LCD", "34 1d"), None),
        (hdmi("QQX", b"HDMI TO USB", "3c 22"), None),
        (hdmi("QQX", b"HDMI", "00 00"), None),
    ] {
        let found = answers(&edid.build());
        assert_eq!(found["category"].as_str(), category, "{}", found["id"]);
    }
}
