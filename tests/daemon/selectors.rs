//! The names by which desktops know a monitor.

use edidd_rig::edid::{Builder, SONY_TV, monitor};

use super::*;

/// Of `tests/data/sony-tv.bin`, by `md5sum`.
const SONY_MD5: &str = "97aa768ea1588d171806029ec9770b36";

#[test]
fn get_monitor_and_edidctl_take_the_names_of_desktops() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.set(HDMI, "connected", SONY_TV);
    let daemon = rig.start(&[]);
    for selector in [
        "HDMI-1",
        "/sys/class/drm/card0-HDMI-A-1",
        "/sys/devices/pci0000:00/0000:00:02.0/drm/card0/card0-HDMI-A-1/",
        "Sony SONY TV 0x01010101",
        "PNP(SNY) SONY TV 0x01010101",
        "desc:Sony Corporation SONY TV 0x01010101",
        "desc:Sony Corporation SONY TV",
        "Sony SONY TV 0x01010101 (HDMI-A-1)",
        SONY_MD5,
        "sony tv",
    ] {
        assert_eq!(daemon.get_monitor(selector).unwrap(), "card0_HDMI_A_1", "{selector}");
        assert_eq!(rig.edidctl(&["show", "--json", selector]).ok().json()[0]["label"], "HDMI-A-1");
    }
    for selector in ["Sony SONY TV 0x01010102", "Sony SONY TV Unknown", "Sony XSONY TV 0x01010101"]
    {
        assert!(daemon.get_monitor(selector).unwrap_err().0.ends_with("NotFound"), "{selector}");
    }
}

#[test]
fn a_description_is_built_as_libdisplay_info_builds_it() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let named = |name: &[u8]| Builder::new().text(1, 0xfc, name);
    for (edid, description) in [
        (Builder::new(), "Dell Inc. 0x4321 Unknown"),
        (Builder::new(), "Dell Inc. 0x4321"),
        (Builder::new().serial_number(0xab), "DEL 0x4321 0x000000ab"),
        (named(b" P24, mk 2  ").text(2, 0xff, b"0"), "Dell Inc.  P24, mk 2   0"),
        (named(b"P24, mk 2").text(2, 0xff, b"X"), "Dell Inc. P24 mk 2 X"),
        (named(b"A\x82\x07").text(2, 0xff, b"\0X"), r"Dell Inc. A\x82\x07 Unknown"),
        (named(b"").text(2, 0xfc, b"SECOND"), "Dell Inc. SECOND Unknown"),
        (named(b"FIRST").text(2, 0xfc, b""), "DEL 0x4321 0x00000000"),
    ] {
        rig.set(DP1, "connected", &edid.build());
        daemon.rescan();
        assert_eq!(daemon.get_monitor(description), Ok("card0_DP_1".into()), "{description}");
    }
}

#[test]
fn of_two_that_fit_a_description_the_longer_model_wins_and_then_the_make() {
    let rig = rig();
    let tv = |letters, name: &[u8]| Builder::new().vendor(letters, 1).text(1, 0xfc, name).build();
    rig.set(DP1, "connected", &tv("SNY", b"TV"));
    rig.set(DP2, "connected", &tv("DEL", b"TV"));
    rig.set(HDMI, "connected", &tv("DEL", b"HD TV"));
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get_monitor("Sony TV Unknown").unwrap(), "card0_DP_1");
    assert_eq!(daemon.get_monitor("Dell Inc. TV Unknown").unwrap(), "card0_DP_2");
    assert_eq!(daemon.get_monitor("Dell Inc. HD TV Unknown").unwrap(), "card0_HDMI_A_1");
    assert!(daemon.get_monitor("Acme TV Unknown").unwrap_err().0.ends_with("Ambiguous"));
}

#[test]
fn a_connectors_name_wins_over_a_serial_and_a_serial_over_the_names_of_desktops() {
    let rig = rig();
    rig.set(DP1, "connected", &monitor("ALPHA", "DP-2"));
    rig.set(HDMI, "connected", &beta());
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get_monitor("DP-2").unwrap_err().1, "card0-DP-2 has no monitor");
    rig.set(DP2, "connected", &monitor("GAMMA", "HDMI-1"));
    daemon.rescan();
    assert_eq!(["DP-2", "HDMI-1"].map(|name| daemon.get_monitor(name).unwrap()), ["card0_DP_2"; 2]);
}

#[test]
fn another_name_from_x_gets_the_list_of_connectors() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let daemon = rig.start(&[]);
    let list = "the connectors are card0-HDMI-A-1 (Sony TV), card0-DP-1, card0-DP-2";
    for selector in ["HDMI-A-0", "HDMI-0", "DisplayPort-1", "DP-1-1", "DP-0.8", "HDMI1"] {
        let (name, message) = daemon.get_monitor(selector).unwrap_err();
        assert!(name.ends_with("NotFound") && message.ends_with(list), "{message}");
        assert!(rig.edidctl(&["show", selector]).stderr.contains(list));
    }
}

#[test]
fn commands_that_change_the_kernel_take_the_folder_and_suggest_the_exact_name_for_the_rest() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let run = |args: &[&str]| edidd_rig::finish(rig.administrator().args(args), b"");
    for selector in ["HDMI-1", "Sony TV", "Sony SONY TV 0x01010101", SONY_MD5] {
        for args in [
            &["probe", selector][..],
            &["override", "apply", "--yes", selector, "tests/data/invecas.bin"],
            &["override", "apply", "--at-boot", selector, "tests/data/invecas.bin"],
            &["override", "remove", selector],
        ] {
            let refused = run(args);
            assert_eq!(refused.status, Some(2));
            assert!(refused.stderr.contains("did you mean card0-HDMI-A-1?"), "{}", refused.stderr);
        }
    }
    assert_eq!(std::fs::read(rig.folder(HDMI).join("status")).unwrap(), b"connected\n");
    assert!(run(&["probe", "/sys/class/drm/card0-HDMI-A-1"]).ok().stdout.starts_with(HDMI));
}

#[test]
fn wait_says_when_it_knows_no_such_name_yet() {
    let rig = rig();
    for has_daemon in [false, true] {
        let _daemon = has_daemon.then(|| rig.start(&[]));
        let notes = |selector| {
            rig.edidctl(&["wait", selector, "--timeout", "0s"])
                .stderr
                .contains("so far, no monitor matches")
        };
        assert_eq!(["DP-1", "HDMI-1", "DP-9", "A7"].map(notes), [false, false, true, true]);
    }
}
