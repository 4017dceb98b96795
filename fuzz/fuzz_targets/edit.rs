//! Any bytes through the editor. The serial number picks the changes.

#![no_main]

#[path = "../../tests/common/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(&serial) = bytes.get(12..).and_then(<[u8]>::first_chunk) {
        invariants::editing(bytes, u32::from_le_bytes(serial));
    }
});
