//! Any bytes through the editor. The serial number picks the changes.

#![no_main]

#[path = "../../tests/common/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(&[low, high]) = bytes.get(12..14) {
        invariants::editing(bytes, u16::from_le_bytes([low, high]));
    }
});
