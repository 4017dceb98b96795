//! The panel's own resolution.

use edidd_rig::edid::DUMMY;

use super::*;

/// A detailed timing of this size at about 60 Hz, which states no millimetres.
fn timing(width: u32, height: u32) -> String {
    let clock = (width + 160) * (height + 45) * 60 / 10_000;
    let [low, high, ..] = clock.to_le_bytes();
    let [across, down] = [(width, 160), (height, 45)]
        .map(|(active, blank)| format!("{:02x} {blank:02x} {:x}0", active & 0xff, active >> 8));
    format!("{low:02x}{high:02x} {across} {down} 30 20 35 00 00 00 00 00 00 1a")
}

fn panel([width_cm, height_cm]: [u8; 2], [width, height]: [u32; 2]) -> Builder {
    let size = format!("{width_cm:02x} {height_cm:02x}");
    Builder::new().set(21, &size).descriptor(0, &timing(width, height))
}

const UHD_30: &str = "41 5f";
const UHD_60: &str = "41 61";

#[test]
fn a_larger_mode_is_native_only_with_evidence() {
    let with = |edid: Builder, width, height| edid.descriptor(1, &timing(width, height));
    let stated = "01 00 0c 8017 490d 000f 7008 90 78 4e 97";
    let full_hd = |size_cm, formats| panel(size_cm, [1920, 1080]).cta(&[formats], &[]);
    for (what, edid, size) in [
        ("a fallback first", with(panel([64, 40], [1280, 800]), 2560, 1600), [2560, 1600]),
        (
            "a fallback of another shape",
            with(panel([80, 34], [1920, 1080]), 2560, 1080),
            [2560, 1080],
        ),
        ("a large TV", full_hd([121, 68], UHD_60), [3840, 2160]),
        ("a slow link", full_hd([62, 34], UHD_30), [3840, 2160]),
        ("DisplayID", full_hd([60, 34], UHD_60).displayid(0x13, &[stated]), [3840, 2160]),
        ("CTA", full_hd([60, 34], "41 61 e2 08 61"), [3840, 2160]),
        ("a tile", Builder::new().tile(0, 1), [5120, 2880]),
        ("no preferred mode", full_hd([60, 34], "41 04").descriptor(0, DUMMY), [1280, 720]),
        ("a size that is not offered", Builder::new().displayid(0x13, &[stated]), [1920, 1080]),
        ("a 1080p monitor", full_hd([60, 34], UHD_60), [1920, 1080]),
        ("a placeholder's size", full_hd([115, 65], UHD_60), [1920, 1080]),
        ("a 1440p monitor", with(panel([60, 34], [2560, 1440]), 3840, 2160), [2560, 1440]),
        ("an ultrawide", panel([80, 34], [3440, 1440]).cta(&[UHD_60], &[]), [3440, 1440]),
        ("a laptop that scales", with(panel([29, 18], [2560, 1600]), 2880, 1800), [2560, 1600]),
    ] {
        assert_eq!(answer(edid, "native_size"), json!(size), "{what}");
    }
}

#[test]
fn the_best_mode_and_the_density_go_by_the_native_size() {
    let bytes = panel([121, 68], [1920, 1080]).cta(&["42 5f 61"], &[]).build();
    let tv = Monitor::from(&Edid::parse(&bytes).unwrap());
    assert_eq!(format!("{:.2}", tv.best_mode().unwrap()), "3840x2160@60");
    assert_eq!((tv.fastest_mode.unwrap().width, tv.ppi.unwrap().round()), (1920, 81.0));
}
