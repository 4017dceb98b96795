//! The tables against the standards' figures, and the formulas against Debian's `edid-decode`.

use std::collections::HashMap;
use std::process::Command;

use edidd::edid::timing::{Source, Timing};
use edidd::edit::NewMode;

use super::*;

/// Holds each row of a table against the timing of an EDID that lists just that.
fn check_table(file: &str, rows: usize, edid: impl Fn(&HashMap<&str, &str>) -> Builder) {
    let table = std::fs::read_to_string(format!("tests/data/timings/{file}.tsv")).unwrap();
    let mut lines = table.lines().map(|line| line.split('\t'));
    let header = lines.next().unwrap();
    assert_eq!(lines.clone().count(), rows);
    for row in lines.map(|line| header.clone().zip(line).collect::<HashMap<_, _>>()) {
        let bytes = edid(&row).build();
        let listed = Edid::parse(&bytes).unwrap().timings();
        let timing = listed.iter().find(|listed| listed.source != Source::Detailed).unwrap().timing;
        let axes = [timing.horizontal, timing.vertical];
        let axes = axes.map(|axis| {
            format!(
                "{} {} {} {} {}",
                axis.front,
                axis.sync,
                axis.back,
                axis.border,
                if axis.positive { 'P' } else { 'N' }
            )
        });
        let columns = "width height refresh_hz pixel_clock_khz h_front h_sync h_back h_border h_polarity v_front v_sync v_back v_border v_polarity";
        assert_eq!(
            format!(
                "{} {} {:.6} {} {}",
                timing.width,
                timing.height,
                timing.refresh_hz(),
                timing.pixel_clock_khz,
                axes.join(" ")
            ),
            columns.split(' ').map(|column| row[column]).collect::<Vec<_>>().join(" ")
        );
    }
}

fn by_code(table: u8, code: u8) -> Builder {
    Builder::new().displayid(0x13, &[&format!("06 {:02x} 01 {code:02x}", table << 6)])
}

fn hex_number(text: &str) -> u8 {
    u8::from_str_radix(&text[2..], 16).unwrap()
}

#[test]
fn each_tables_rates_follow_from_its_timings() {
    check_table("vic", 154, |row| by_code(1, row["vic"].parse().unwrap()));
    check_table("hdmi-vic", 4, |row| by_code(2, row["hdmi_vic"].parse().unwrap()));
    check_table("dmt", 88, |row| by_code(0, hex_number(row["dmt"])));
    check_table("dmt", 88, |row| match row["standard_code"] {
        "-" => by_code(0, hex_number(row["dmt"])),
        code => Builder::new().set(38, code),
    });
    check_table("established", 61, |row| {
        let (start, edid) = if row["set"] == "III" {
            (72, Builder::new().set(75, "f7 00 0a"))
        } else {
            (0, Builder::new())
        };
        edid.set(
            start + usize::from(hex_number(row["byte"])),
            &format!("{:02x}", 1 << row["bit"].parse::<u8>().unwrap()),
        )
    });
}

/// The clock in kHz, then front porch, sync and back porch of each axis.
fn by_edid_decode(option: &str, parameters: &str) -> Vec<i32> {
    let output =
        edidd_rig::finish(Command::new("edid-decode").args([option, parameters]), b"").stdout;
    let words: Vec<&str> = output.split_whitespace().collect();
    let at = |word: &str| {
        words.iter().position(|found| *found == word).unwrap_or_else(|| panic!("{output}"))
    };
    let clock_khz = (words[at("MHz") - 1].parse::<f64>().unwrap() * 1000.0).round() as i32;
    let porches = ["Hfront", "Hsync", "Hback", "Vfront", "Vsync", "Vback"]
        .map(|name| words[at(name) + 1].parse().unwrap());
    [&[clock_khz], &porches[..]].concat()
}

fn ours(mode: &str) -> Option<Vec<i32>> {
    let Timing { pixel_clock_khz, horizontal: h, vertical: v, .. } =
        mode.parse::<NewMode>().ok()?.timing();
    Some(vec![pixel_clock_khz as i32, h.front, h.sync, h.back, v.front, v.sync, v.back])
}

#[test]
fn gtf_and_cvt_agree_with_edid_decode_over_a_grid() {
    let sizes = [
        (640, 480),
        (800, 600),
        (1024, 768),
        (1280, 720),
        (1280, 768),
        (1280, 1024),
        (1360, 768),
        (1680, 1050),
        (1920, 1200),
        (3440, 1440),
        (7680, 4320),
    ];
    let mut differences = Vec::new();
    for ((width, height), rate) in
        sizes.into_iter().flat_map(|size| [50, 60, 75, 85, 120, 144, 240].map(|rate| (size, rate)))
    {
        for (formula, option, extra) in [
            ("gtf", "--gtf", ""),
            ("cvt", "--cvt", ""),
            ("rb", "--cvt", ",rb=1"),
            ("rb2", "--cvt", ",rb=2"),
            ("rb3", "--cvt", ",rb=3"),
        ] {
            let mode = format!("{width}x{height}@{rate}:{formula}");
            let (theirs, ours) = (
                by_edid_decode(option, &format!("w={width},h={height},fps={rate}{extra}")),
                ours(&mode).unwrap(),
            );
            // Its floating point can land one step under a whole kHz.
            let same_clock = theirs[0].abs_diff(ours[0]) <= 1
                // CVT 2.0 gives this variant steps of 1 kHz. Before October 2022 it took 250.
                || formula == "rb3" && theirs[0] == (ours[0] + 249) / 250 * 250;
            if !same_clock || theirs[1..] != ours[1..] {
                differences.push(format!("{mode}: {ours:?}, not {theirs:?}"));
            }
        }
    }
    assert_eq!(differences, [""; 0]);
}

#[test]
fn a_width_that_is_no_multiple_of_8_stays_exact_in_the_line_of_the_next_one() {
    for formula in ["cvt", "rb", "rb3", "gtf"] {
        let [exact, cells] = [1366, 1368]
            .map(|width| format!("{width}x768@60:{formula}").parse::<NewMode>().unwrap().timing());
        assert_eq!(
            (exact.width, exact.refresh_hz(), exact.horizontal.total()),
            (1366, cells.refresh_hz(), cells.horizontal.total() + 2)
        );
    }
}
