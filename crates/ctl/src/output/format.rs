//! Numbers, modes and bytes as people write them.

use edidd_codec::edid::timing::{Blanking, ListedTiming, Source, Ycbcr420};

/// A number with at most so many decimals, and no zeros at the end.
pub fn rounded(number: f64, decimals: i32) -> f64 {
    (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// Formats bytes as `00 ff ff`.
pub fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// Borders count with the porches, as in a modeline.
pub fn porches(axis: Blanking) -> String {
    let polarity = if axis.positive { '+' } else { '-' };
    format!("{}/{}/{}{polarity}", axis.front + axis.border, axis.sync, axis.back + axis.border)
}

/// Where a timing is listed: `VIC 16`.
pub fn source(listed: &ListedTiming) -> String {
    let code = listed.code.unwrap_or_default();
    match listed.source {
        Source::Vic => format!("VIC {code}"),
        Source::HdmiVic => format!("HDMI VIC {code}"),
        Source::VideoFormat => format!("RID {code}"),
        Source::Dmt => format!("DMT 0x{code:02x}"),
        Source::DisplayidDetailed => "DisplayID".into(),
        Source::DisplayidFormula => "DisplayID CVT".into(),
        Source::CvtCode => "CVT code".into(),
        Source::Detailed => "detailed".into(),
        Source::Standard => "standard".into(),
        Source::Established => "established".into(),
        _ => "other".into(),
    }
}

/// Says where a timing is listed and how it is marked, such as `VIC 16, native`.
pub fn listing(listed: &ListedTiming) -> String {
    let marks = [
        (listed.preferred, "preferred"),
        (listed.native, "native"),
        (listed.stereo, "stereo"),
        (listed.ycbcr420 == Ycbcr420::Also, "also 4:2:0"),
        (listed.ycbcr420 == Ycbcr420::Only, "only 4:2:0"),
    ];
    let shape = listed.aspect_ratio.map(|shape| format!(", {shape}")).unwrap_or_default();
    let marks = marks.iter().filter(|(is_set, _)| *is_set);
    marks.fold(source(listed) + &shape, |text, (_, mark)| text + ", " + mark)
}
