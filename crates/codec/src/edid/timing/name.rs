//! How a mode is written for people.

use std::fmt;

/// It displays as `1920x1080i@59.94`, or with no rate as `1920x1080i`. The rate has up to three
/// decimals, or as many as the format's precision, and no zeros at its end.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[doc(hidden)]
pub struct ModeName {
    pub width: u32,
    pub height: u32,
    pub refresh_hz: Option<f64>,
    #[serde(default)]
    pub interlaced: bool,
}

impl ModeName {
    /// What two modes must share to differ only in their rate.
    pub fn size(self) -> (u32, u32, bool) {
        (self.width, self.height, self.interlaced)
    }

    /// The name without its rate, such as `1920x1080i`.
    pub fn resolution(self) -> String {
        Self { refresh_hz: None, ..self }.to_string()
    }
}

impl fmt::Display for ModeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}{}", self.width, self.height, if self.interlaced { "i" } else { "" })?;
        let scale = 10f64.powi(f.precision().unwrap_or(3).min(9) as i32);
        self.refresh_hz.map_or(Ok(()), |rate| write!(f, "@{}", (rate * scale).round() / scale))
    }
}
