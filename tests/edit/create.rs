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
        assert_eq!(
            made.vrr.len(),
            usize::from(changes.contains(&Change::VrrRange([48, 120]))),
            "{story}"
        );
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
