//! Numbers, modes and bytes as people write them.

use crate::edid::timing::{Blanking, ModeName};

/// A number with at most so many decimals, and no zeros at the end.
pub fn rounded(number: f64, decimals: i32) -> f64 {
    (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// `1920x1080i`
pub fn resolution(name: ModeName) -> String {
    ModeName { refresh_hz: None, ..name }.to_string()
}

/// `00 ff ff`
pub fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// Borders count with the porches, as in a modeline.
pub fn porches(axis: Blanking) -> String {
    let polarity = if axis.positive { '+' } else { '-' };
    format!("{}/{}/{}{polarity}", axis.front + axis.border, axis.sync, axis.back + axis.border)
}
