//! Modes as people type and paste them.

use edidd::edid::timing::Ycbcr420;
use edidd::edit::NewMode;

use super::*;

fn figures(mode: NewMode) -> String {
    let timing = mode.timing();
    let (horizontal, vertical) = (timing.horizontal, timing.vertical);
    let signs: String =
        [horizontal, vertical].iter().map(|axis| if axis.positive { '+' } else { '-' }).collect();
    let (line, blank_lines) = (timing.width as i32 + horizontal.total(), vertical.total());
    format!("{timing} {} {line} {blank_lines} {signs}", timing.pixel_clock_khz)
}

#[test]
fn modes_are_taken_with_whatever_a_log_puts_around_them() {
    let xorg = "Modeline \"1920x1080\"x60.0 148.50 1920 2008 2052 2200 1080 1084 1089 1125 +hsync +vsync (67.5 kHz eP)";
    let kernel = "\"1024x600\": 60 51200 1024 1184 1204 1344 600 612 615 635 0x48 0xa";
    let (full_hd, small) = ("1920x1080@60 148500 2200 45 ++", "1024x600@59.993 51200 1344 35 --");
    for (text, wanted) in [
        (xorg, full_hd),
        (&format!("[    23.456] (II) modeset(0): {xorg}"), full_hd),
        (
            "xrandr --newmode \"1920x1080_60.00\" 148.5 1920 2008 2052 2200 1080 1084 1089 1125 +HSync +VSync",
            full_hd,
        ),
        (kernel, small),
        (
            &format!(
                "Mar 3 10 11 12 kernel: [ 1.5] [drm:drm_mode_debug_printmodeline] Modeline {kernel}"
            ),
            small,
        ),
        (
            "\"1920x1080i\": 60 74250 1920 2008 2052 2200 1080 1084 1094 1125 0x40 0x15",
            "1920x1080i@60 74250 2200 22 ++",
        ),
        (
            "hdmi_timings=800 0 40 48 88 480 0 13 3 32 0 0 0 60 0 32000000 6",
            "800x480@62.096 32000 976 48 --",
        ),
        ("1080p60", full_hd),
        ("1080I50", "1920x1080i@50 74250 2640 22 ++"),
        ("4K 120Hz", "3840x2160@120 1188000 4400 90 ++"),
        ("1920X1080@60HZ:STD", full_hd),
        ("1920x1080i@60:std", "1920x1080i@60 74250 2200 22 ++"),
        ("1024x768@75:std", "1024x768@75.029 78750 1312 32 ++"),
    ] {
        assert_eq!(figures(text.parse().expect(text)), wanted, "{text}");
    }
}

#[test]
fn a_fractional_rate_is_the_cta_timing_divided_by_1_001() {
    for (text, clock_khz) in [
        ("1920x1080@59.94", 148_352),
        ("3840x2160@23.976", 296_703),
        ("1080p29.97", 74_176),
        ("3840x2160@119.88", 1_186_813),
    ] {
        assert_eq!(NewMode::standard(text).unwrap().timing().pixel_clock_khz, clock_khz);
    }
}

#[test]
fn same_keeps_the_monitors_blanking_at_a_new_rate() {
    let edited = apply(&monitor("A", "B"), add("1920x1080@75:same"));
    let [own, new] = &Edid::parse(&edited).unwrap().timings()[..] else {
        panic!("two timings are due")
    };
    assert_eq!(
        (new.timing.horizontal, new.timing.vertical),
        (own.timing.horizontal, own.timing.vertical)
    );
    assert_eq!(new.timing.pixel_clock_khz, 185_630);
    let error = edit::apply(&edited, &[add("1280x720@75:same")]).unwrap_err().to_string();
    assert!(error.contains("no mode 1280x720"), "{error}");
}

#[test]
fn a_mode_can_be_added_as_420_only_or_become_so() {
    for bytes in [SONY_TV.to_vec(), Builder::new().cta(&["42 61 10"], &[]).build()] {
        let mode = answers(&apply(&bytes, add("3840x2160@60:420"))).modes[0];
        assert_eq!((mode.to_string(), mode.ycbcr420), ("3840x2160@60".into(), Ycbcr420::Only));
    }
}

#[test]
fn audio_formats_have_their_trade_names() {
    for (typed, own) in [
        ("PCM:7.1", "lpcm:8"),
        ("Dolby Digital:5.1", "ac-3:6"),
        ("DD+:8", "e-ac-3:8"),
        ("TrueHD:8", "mat:8"),
        ("DTS-HD MA", "dts-hd"),
    ] {
        assert_eq!(typed.parse::<edit::NewAudio>(), Ok(own.parse().unwrap()));
    }
}
