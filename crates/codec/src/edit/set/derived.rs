//! Encoders for the fields that the decoder works out from several others. A search could reach
//! such a value through the wrong bits, as by changing the width in order to change the rate.

use serde_json::Value;

use crate::edid::{base, color, cta};
use crate::edit::{encode, hdr};

/// Writes the nearest value that the field's own bits can hold into the bytes of its part. Returns
/// `None` if they can hold nothing like it.
type Encoder = fn(&mut [u8], &Value) -> Option<()>;

const OTHER_MODE: &str = "; for another mode, use --add-mode";
const WITH_PEAK: &str = "; black is stored as a share of the peak, and --luminance sets both";

/// Returns the field's encoder, and the advice for a value that is out of reach.
pub(super) fn encoder(kind: &str, path: &str, wanted: &Value) -> Option<(Encoder, &'static str)> {
    Some(match (kind, path) {
        (base::kind::DetailedTiming, "timing.refresh_hz") => (refresh_rate, OTHER_MODE),
        (base::kind::DetailedTiming, "timing.horizontal.back") => {
            (|b, it| back_porch(b, it, 0), OTHER_MODE)
        }
        (base::kind::DetailedTiming, "timing.vertical.back") => {
            (|b, it| back_porch(b, it, 1), OTHER_MODE)
        }
        // The diagnosis tries this setting, so it has an encoder to avoid the cost of a search.
        (base::kind::DetailedTiming, "stereo") if wanted.is_null() => (no_stereo, ""),
        (cta::kind::HdrStatic, "max_nits") => (|b, it| peak(b, it, [4, 6]), ""),
        (cta::kind::HdrStatic, "min_nits") => (|b, it| black(b, it, [4, 6]), WITH_PEAK),
        (cta::kind::Amd, "hdr.max_nits") => (|b, it| peak(b, it, [10, 11]), ""),
        (cta::kind::Amd, "hdr.min_nits") => (|b, it| black(b, it, [10, 11]), ""),
        (cta::kind::Amd, "hdr.secondary_max_nits") => (|b, it| peak(b, it, [12, 13]), ""),
        (cta::kind::Amd, "hdr.secondary_min_nits") => (|b, it| black(b, it, [12, 13]), ""),
        _ => return None,
    })
}

/// Only the pixel clock changes. It is stored in steps of 10 kHz.
fn refresh_rate(bytes: &mut [u8], wanted: &Value) -> Option<()> {
    let timing = encode::timing_in(bytes.first_chunk()?)?;
    let clock = f64::from(timing.pixel_clock_khz) / 10.0 * wanted.as_f64()? / timing.refresh_hz();
    bytes[..2].copy_from_slice(&(clock.round().max(1.0) as u16).to_le_bytes());
    Some(())
}

/// The back porch is not stored. It is the blanking minus the front porch and the sync pulse, so
/// the blanking changes.
fn back_porch(bytes: &mut [u8], wanted: &Value, axis: usize) -> Option<()> {
    let timing = encode::timing_in(bytes.first_chunk()?)?;
    let blanking = [timing.horizontal, timing.vertical][axis];
    let total =
        wanted.as_i64()?.saturating_add((blanking.total() - blanking.back).into()).clamp(0, 0xfff);
    let at = 3 + 3 * axis;
    (bytes[at], bytes[at + 1]) = (total as u8, bytes[at + 1] & 0xf0 | (total >> 8) as u8);
    Some(())
}

fn no_stereo(bytes: &mut [u8], _: &Value) -> Option<()> {
    bytes.last_mut().map(|flags| *flags &= !0x60)
}

/// The black level is stored as a fraction of the peak, so it is encoded again to keep its value as
/// nearly as possible.
fn peak(bytes: &mut [u8], wanted: &Value, [peak_at, black_at]: [usize; 2]) -> Option<()> {
    let old_black = bytes.get(black_at).and_then(|&code| color::min_nits(code, bytes[peak_at]));
    *bytes.get_mut(peak_at)? =
        if wanted.is_null() { 0 } else { hdr::peak_code(wanted.as_f64()?).max(1) };
    match old_black.filter(|_| !wanted.is_null()) {
        Some(nits) => black(bytes, &nits.into(), [peak_at, black_at]),
        None => Some(()),
    }
}

fn black(bytes: &mut [u8], wanted: &Value, [peak_at, black_at]: [usize; 2]) -> Option<()> {
    let peak_code = *bytes.get(peak_at)?;
    *bytes.get_mut(black_at)? =
        if wanted.is_null() { 0 } else { hdr::black_code(wanted.as_f64()?, peak_code) };
    Some(())
}
