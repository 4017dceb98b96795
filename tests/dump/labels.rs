//! Which output a dump belongs to.

use edidd::dump;
use edidd_rig::edid::{INVECAS, SONY_TV};

use crate::{hex, sample, wrappings};

/// The label of each EDID, or `-`.
fn labels(text: impl AsRef<[u8]>) -> String {
    let found = dump::find(text.as_ref()).into_iter();
    found.map(|found| found.unwrap().label.unwrap_or("-".into())).collect::<Vec<_>>().join(" ")
}

/// The labels of a text in which `ONE` and `TWO` stand for two dumps.
fn labels_in(text: &str) -> String {
    labels(text.replace("ONE", &hex(SONY_TV, "")).replace("TWO", &hex(INVECAS, "")))
}

#[test]
fn several_edids_come_once_each_with_their_outputs() {
    for name in ["two-xrandr.txt", "two-xrandr-clones.txt", "two-xorg-log.txt", "two-autorandr.txt"]
    {
        for (wrapping, wrap) in wrappings::ALL {
            assert_eq!(labels(wrap(&sample(name).repeat(3))), "HDMI-1 DP-2", "{name}, {wrapping}");
        }
    }
}

#[test]
fn the_name_before_a_dump_is_its_label() {
    for (name, label) in [
        ("dmesg.txt", "HDMI-A-1"),
        ("journal-container.txt", "HDMI-1"),
        ("json-newlines.txt", "HDMI-1"),
        ("modetest.txt", "HDMI-A-1"),
        ("python-repr.txt", "card0-HDMI-A-1"),
        ("windows-reg.txt", "ABC1234"),
    ] {
        assert_eq!(labels(sample(name)), label, "{name}");
    }
    for (text, wanted) in [
        ("Here is the dump of DP-3, at 60 Hz:\nONE", "DP-3"),
        ("DRM connector: card0-DP-1\nModel: TV\nONE", "card0-DP-1"),
        ("DP-1 connected\nClones: VGA-1 DP-3\nONE", "DP-1"),
        (r#"[{"name":"DP-1","edid":"ONE"},{"name":"DP-2","edid":"TWO"}]"#, "DP-1 DP-2"),
        ("EDID for output DP-1\nONE\nEDID for output DP-1\nTWO", "DP-1 DP-1"),
    ] {
        assert_eq!(labels_in(text), wanted, "{text}");
    }
}

#[test]
fn another_outputs_name_is_never_a_label() {
    for (text, wanted) in [
        ("\tClones: VGA-1\n\tEDID:\nONE", "-"),
        (r#"{"clones":["VGA-1"],"edid":"ONE"}"#, "-"),
        ("DP-1 disconnected\nONE", "-"),
        ("DP-1 connected\nXWAYLAND0 connected\nONE", "-"),
        ("EDID for output DP-1\nEDID for output LCD\nONE", "-"),
        ("HDMI-1 works and DP-2 does not:\nONE", "-"),
        ("DP-1 connected\nDP-2 connected\n$ xxd -p tv.bin\nONE", "-"),
        ("EDID for output DP-1\nONE\nPrinting probed modes for output DP-1\nTWO", "DP-1 -"),
        ("My eDP-1 works. The TV does not:\nONE", "-"),
        ("EDID of eDP-1 and DP-1:\nONE", "-"),
        ("DP-1-2.8 connected\nONE", "-"),
        ("- edid: null\n  name: eDP-1\n- edid: ONE\n  name: DP-1", "-"),
        (r#"[{"edid":null,"name":"eDP-1"},{"edid":"ONE","name":"DP-1"}]"#, "-"),
        ("ONE DP-1\nTWO DP-2", "- -"),
        ("- edid: ONE\n  name: DP-1\n- edid: TWO\n  name: DP-2", "- -"),
        (r#"[{"edid":"ONE","name":"DP-1"},{"edid":"TWO","name":"DP-2"}]"#, "- -"),
    ] {
        assert_eq!(labels_in(text), wanted, "{text}");
    }
}
