//! Parses full timings in the forms of an X11 modeline, the kernel's log, and a Raspberry Pi's
//! `hdmi_timings`.

use super::invalid;
use crate::edid::timing::{Blanking, Scan, Timing};
use crate::edit::Error;

const PI_KEYS: [&str; 2] = ["hdmi_timings", "dpi_timings"];

/// Whether the text is a full timing. Spaces alone do not show that, since `1366 x 768 @ 60 Hz` has
/// them too.
pub(super) fn is_one(text: &str) -> bool {
    let is_number = |word: &&str| word.parse::<f64>().is_ok();
    let numbers = text.split_whitespace().filter(is_number).count();
    numbers > 3
        || numbers == 3 && !text.contains(['x', '×'])
        || ["modeline", "\""].iter().chain(&PI_KEYS).any(|sign| text.contains(sign))
}

/// `text` must be in lower case.
pub(super) fn parse(text: &str) -> Result<Timing, Error> {
    // `cvt` and `gtf` print a comment line above the modeline.
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let line =
        lines.clone().find(|line| !line.starts_with('#')).or(lines.next_back()).unwrap_or_default();
    if let Some((_, rest)) = PI_KEYS.iter().find_map(|key| line.split_once(key)) {
        return raspberry_pi(rest).ok_or_else(|| {
            invalid("hdmi_timings has 17 whole numbers, of which the 16th is the clock in Hz")
        });
    }
    let words: Vec<&str> = line
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .collect();
    let timing = kernel(&words).map(Ok).or_else(|| x11(&words));
    timing.unwrap_or_else(|| {
        Err(invalid(
            "a modeline is a clock in MHz, four horizontal and four vertical numbers, and flags",
        ))
    })
}

fn numbers<const N: usize>(words: &[&str]) -> Option<[u32; N]> {
    let numbers: Option<Vec<u32>> = words.get(..N)?.iter().map(|word| word.parse().ok()).collect();
    numbers?.try_into().ok()
}

/// The kernel prints the clock in kHz and the eight edges, and then the type and the flags in hex.
fn kernel(words: &[&str]) -> Option<Timing> {
    const POSITIVE_HSYNC: u32 = 0x1;
    const POSITIVE_VSYNC: u32 = 0x4;
    const INTERLACE: u32 = 0x10;
    let hex = |word: &str| u32::from_str_radix(word.strip_prefix("0x")?, 16).ok();
    words.windows(11).find_map(|words| {
        let [clock_khz, edges @ ..] = numbers::<9>(words)?;
        let flags = hex(words[9]).and(hex(words[10]))?;
        timing(
            clock_khz,
            edges,
            [POSITIVE_HSYNC, POSITIVE_VSYNC, INTERLACE].map(|flag| flags & flag != 0),
        )
    })
}

/// Takes the last sequence of a clock in MHz and eight edges, since a name or a log's prefix may
/// contain numbers too.
fn x11(words: &[&str]) -> Option<Result<Timing, Error>> {
    const HELD: [&str; 5] = ["+hsync", "-hsync", "+vsync", "-vsync", "interlace"];
    const NOT_HELD: [&str; 7] =
        ["doublescan", "composite", "+csync", "-csync", "csync", "hskew", "vscan"];
    let (start, mhz, edges) = (0..words.len()).rev().find_map(|at| {
        Some((at, words[at].parse::<f64>().ok()?, numbers::<8>(&words[at + 1..])?))
    })?;
    // Xorg's log ends with the line rate in brackets.
    let flags = words[start + 9..].iter().take_while(|word| !word.starts_with(['(', '#']));
    let flags: Vec<_> = flags.map(|word| word.trim_matches(['"', '\'', '`', ';'])).collect();
    let is_flag = |word: &&&str| NOT_HELD.contains(word) || word.starts_with(['+', '-']);
    if let Some(flag) = flags.iter().filter(is_flag).find(|flag| !HELD.contains(flag)) {
        return Some(Err(invalid(format!("an EDID cannot hold the modeline flag {flag:?}"))));
    }
    let flags = ["+hsync", "+vsync", "interlace"].map(|flag| flags.contains(&flag));
    timing((mhz * 1000.0).round() as u32, edges, flags).map(Ok)
}

/// Each axis has its active size, polarity, front porch, sync and back porch.
fn raspberry_pi(rest: &str) -> Option<Timing> {
    let words: Vec<_> = rest.split_once('=')?.1.split_whitespace().collect();
    let numbers = numbers::<16>(&words)?;
    let (interlaced, clock_hz) = (numbers[14] != 0, numbers[15]);
    let axis = |numbers: &[u32]| {
        let [front, sync, back] =
            [2, 3, 4].map(|at| u16::try_from(numbers[at]).map(i32::from).ok());
        Some(Blanking {
            front: front?,
            sync: sync?,
            back: back?,
            border: 0,
            positive: numbers[1] != 0,
        })
    };
    Some(Timing {
        width: numbers[0],
        height: numbers[5],
        scan: if interlaced { Scan::Interlaced } else { Scan::Progressive },
        pixel_clock_khz: (f64::from(clock_hz) / 1000.0).round() as u32,
        horizontal: axis(&numbers[..5])?,
        vertical: axis(&numbers[5..10])?,
    })
}

/// The flags are the two polarities, and interlacing.
fn timing(
    pixel_clock_khz: u32,
    edges: [u32; 8],
    [hsync, vsync, interlaced]: [bool; 3],
) -> Option<Timing> {
    let edges = edges
        .iter()
        .map(|&edge| u16::try_from(edge).ok().map(i32::from))
        .collect::<Option<Vec<_>>>()?;
    let blanking = |edges: &[i32], fields: i32, positive: bool| {
        let [front, sync] = [0, 1].map(|index| (edges[index + 1] - edges[index]) / fields);
        let back = (edges[3] - edges[0]) / fields - front - sync;
        Blanking { front, sync, back, border: 0, positive }
    };
    Some(Timing {
        width: edges[0] as u32,
        height: edges[4] as u32,
        scan: if interlaced { Scan::Interlaced } else { Scan::Progressive },
        pixel_clock_khz,
        horizontal: blanking(&edges[..4], 1, hsync),
        vertical: blanking(&edges[4..], if interlaced { 2 } else { 1 }, vsync),
    })
}
