//! The values of flags as people type them: in any case, and with or without a unit.

use std::str::FromStr;

use edidd_codec::edit::SRGB;

/// Numbers between separators, each of which may have one of the units behind it.
fn numbers<T: FromStr, const N: usize>(
    text: &str,
    separators: &[&str],
    units: &[&str],
) -> Option<[T; N]> {
    let text = units
        .iter()
        .chain(separators)
        .fold(text.to_lowercase(), |text, word| text.replace(word, " "));
    let numbers: Option<Vec<T>> =
        text.split_whitespace().map(|number| number.parse().ok()).collect();
    numbers?.try_into().ok()
}

pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let scale = if text.to_lowercase().contains("cm") { 10.0 } else { 1.0 };
    let size = numbers::<f64, 2>(text, &["x", "×"], &["mm", "cm"]);
    size.map(|size| size.map(|length| (length * scale).round() as u32))
        .ok_or("a size is written in millimetres, such as 597x336")
}

pub fn range(text: &str) -> Result<[u32; 2], &'static str> {
    numbers(text, &["-", "–", "..", "to"], &["hz"])
        .ok_or("a range is written in whole hertz, such as 48-144")
}

pub fn megahertz(text: &str) -> Result<u32, &'static str> {
    numbers(text, &[], &["mhz"])
        .map(|[mhz]: [f64; 1]| mhz.ceil() as u32)
        .ok_or("a clock is written in MHz, such as 600")
}

pub fn bits(text: &str) -> Result<u32, &'static str> {
    numbers(text, &[], &["-bit", "bits", "bit", "bpc"])
        .map(|[bits]| bits)
        .ok_or("a depth is written in bits, such as 8")
}

pub fn cec_address(text: &str) -> Result<[u8; 4], &'static str> {
    let digits: Option<Vec<u8>> =
        text.trim().split('.').map(|digit| u8::from_str_radix(digit, 16).ok()).collect();
    digits
        .and_then(|digits| digits.try_into().ok())
        .ok_or("an address is four hex digits, such as 2.0.0.0")
}

pub fn luminance(text: &str) -> Result<[f64; 3], &'static str> {
    numbers(text, &[","], &["nits", "nit", "cd/m²", "cd/m2"])
        .ok_or("a luminance is three numbers in nits, such as 1000,400,0.05")
}

/// The name `dci-p3` gives the D65 white point, as displays use it.
pub fn primaries(text: &str) -> Result<[f64; 8], &'static str> {
    let [.., white_x, white_y] = SRGB;
    match text.to_lowercase().replace(['-', '.', ' ', '_'], "").as_str() {
        "srgb" | "bt709" | "rec709" => Ok(SRGB),
        "dcip3" | "p3" | "displayp3" => Ok([0.68, 0.32, 0.265, 0.69, 0.15, 0.06, white_x, white_y]),
        "bt2020" | "rec2020" => Ok([0.708, 0.292, 0.17, 0.797, 0.131, 0.046, white_x, white_y]),
        _ => numbers(text, &[",", ";", "(", ")", "[", "]"], &[])
            .ok_or("primaries are srgb, dci-p3, bt2020, or eight numbers: x and y of red, green, blue and white"),
    }
}
