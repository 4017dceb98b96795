//! EDIDs from nothing.

use edidd::edit::{Link, NewMode};

use super::*;

const MODES: [&str; 14] = [
    "3840x2160@120",
    "2732x2048@60",
    "1920x1080@60",
    "2560x1440@165",
    "1280x800@90",
    "7680x4320@60",
    "1366x768@60",
    "5120x1440@240",
    "2796x1290@120",
    "1080x2400@144",
    "1920x1080@360",
    "1920x1080i@60",
    "640x480@60",
    "3840x2160@24",
];

fn create(link: Link, modes: &[&str], changes: &[Change]) -> Vec<u8> {
    let modes: Vec<_> = modes.iter().map(|mode| NewMode::standard(mode).unwrap()).collect();
    edit::create(link, &modes, changes).unwrap().bytes
}

fn name_of(mode: &edidd::monitor::Mode) -> String {
    format!(
        "{}x{}{}@{:.0}",
        mode.width,
        mode.height,
        if mode.interlaced { "i" } else { "" },
        mode.refresh_hz
    )
}

#[test]
fn a_mode_has_the_standard_timing_where_there_is_one_and_else_reduced_blanking() {
    for (mode, clock_khz, blanking) in [
        ("3840x2160@120", 1_188_000, 560),
        ("1920x1200@60", 154_000, 160),
        ("2732x2048@60", 355_493, 80),
        ("1920x1080@60:cvt", 173_000, 656),
    ] {
        let timing = NewMode::standard(mode).unwrap().timing();
        assert_eq!(
            (timing.pixel_clock_khz, timing.horizontal.total()),
            (clock_khz, blanking),
            "{mode}"
        );
    }
}

#[test]
fn any_modes_with_any_changes_pass_the_checker_and_the_first_is_preferred() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..150 {
        let link = if random.bool() { Link::Hdmi } else { Link::DisplayPort };
        let mut modes = MODES;
        random.shuffle(&mut modes);
        let modes = &modes[..random.usize(1..=8)];
        let mut changes = vec![
            Change::Name("Stream".into()),
            Change::Serial("S42".into()),
            Change::Size([600, 340]),
            Change::AddHdr,
            Change::Luminance([1000.0, 400.0, 0.05]),
            Change::AddAudio("lpcm:8".parse().unwrap()),
            Change::VrrRange([48, 120]),
            Change::FitLimits,
        ];
        changes.retain(|_| round > 0 && random.bool());
        let bytes = create(link, modes, &changes);
        let story = format!("{link:?} {modes:?} {changes:?}");
        assert_eq!(conformance::failures(&bytes).unwrap(), [].into(), "{story}");

        let made = answers(&bytes);
        assert_eq!(name_of(&made.preferred_mode.unwrap()), modes[0], "{story}");
        assert!(
            modes.iter().all(|mode| made.modes.iter().any(|listed| name_of(listed) == *mode)),
            "{story}"
        );
        assert_eq!(!made.vrr.is_empty(), changes.contains(&Change::VrrRange([48, 120])), "{story}");
    }
}

#[test]
fn the_limits_hold_the_modes() {
    let limits = answers(&create(Link::DisplayPort, &MODES[..2], &[])).range_limits.unwrap();
    assert_eq!(
        (limits.max_vertical_hz, limits.max_horizontal_khz, limits.max_pixel_clock_mhz),
        (120, 270, Some(1190))
    );
    let hdmi = |mode| {
        answers(&create(Link::Hdmi, &[mode], &[]))
            .hdmi
            .map(|hdmi| (hdmi.max_tmds_mhz, hdmi.max_frl_gbps))
    };
    assert_eq!(
        [hdmi("3840x2160@60"), hdmi("3840x2160@120")],
        [Some((Some(595), None)), Some((Some(600), Some(48)))]
    );
}

#[test]
fn a_fast_hdmi_mode_has_its_code_420_a_slower_twin_and_limits_that_are_not_zero() {
    let bytes = create(Link::Hdmi, &["3840x2160@120"], &[]);
    let made = answers(&bytes);
    assert_eq!(made.range_limits.unwrap().max_horizontal_khz, 255);
    assert!(
        data(&bytes).contains(&hex("43 76 61 01")) && data(&bytes).contains(&hex("e2 0f 01")),
        "{:x?}",
        data(&bytes)
    );
    let second = create(Link::Hdmi, &["1920x1080@60", "3840x2160@120"], &[]);
    assert!(second.len() == 256 && modes(&second).contains(&"3840x2160@60".into()));
}

#[test]
fn with_hdr_the_limits_hold_10_bits() {
    let hdmi = |mode| answers(&create(Link::Hdmi, &[mode], &[Change::AddHdr])).hdmi.unwrap();
    assert_eq!(hdmi("1920x1080@60").max_tmds_mhz, Some(190));
    assert_eq!(
        (hdmi("3840x2160@30").max_tmds_mhz, hdmi("3840x2160@60").max_frl_gbps),
        (Some(375), Some(48))
    );
}

#[test]
fn it_has_256_bytes_where_those_can_hold_it() {
    let nine = [
        "1920x1080@60",
        "1680x1050@60",
        "1600x900@60",
        "1440x900@60",
        "1366x768@60",
        "1280x1024@60",
        "1280x720@60",
        "1024x768@60",
        "800x600@60",
    ];
    for modes in [&["2560x1440@120"][..], &nine] {
        let bytes = create(Link::Hdmi, modes, &[Change::AddAudio("lpcm".parse().unwrap())]);
        let made: Vec<_> = answers(&bytes).modes.iter().map(name_of).collect();
        assert!(
            bytes.len() == 256 && modes.iter().all(|mode| made.iter().any(|it| it == mode)),
            "{made:?}"
        );
    }
}

#[test]
fn a_serial_sets_the_number_too_and_the_id_stays_as_released() {
    let made = |serial: Option<&str>| {
        answers(&create(
            Link::DisplayPort,
            &["1080p60"],
            &Vec::from_iter(serial.map(|it| Change::Serial(it.into()))),
        ))
    };
    let [none, left, right] = [None, Some("LEFT"), Some("RIGHT")].map(made);
    assert_eq!(
        (&*none.id, none.serial_number, &*left.id),
        ("LNX-Virtual-0000", 0, "LNX-Virtual-LEFT")
    );
    assert!(left.serial_number != 0 && left.serial_number != right.serial_number);
}

#[test]
fn an_analog_edid_has_the_blanking_of_a_crt() {
    let bytes = create(Link::Analog, &["1920x1200@60", "1024x768@100"], &[]);
    assert_eq!(conformance::failures(&bytes).unwrap(), [].into());
    let timings = Edid::parse(&bytes).unwrap().timings();
    assert!(
        timings.len() == 2 && timings.iter().all(|listed| listed.timing.horizontal.total() > 300)
    );
    assert_eq!((answers(&bytes).input.name(), bytes.len()), (Some("analog"), 128));
}

#[test]
fn a_240p_modeline_is_taken_although_rounding_its_clock_moves_its_rate() {
    let bytes = create(Link::Analog, &["6.514 320 333 364 416 240 242 245 261"], &[]);
    let mode = answers(&bytes).preferred_mode.unwrap();
    assert_eq!((mode.width, mode.height, mode.refresh_hz.round()), (320, 240, 60.0));
}
