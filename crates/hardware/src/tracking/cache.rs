//! Decoded EDIDs by their bytes, so that a monitor that comes back is not decoded again.

use std::sync::Arc;

use edidd_codec::edid::Error;
use edidd_state::decoded::Decoded;

const MAX_UNPLUGGED: usize = 64;

/// The entries are ordered oldest first. An entry with no other reference belongs to a monitor that
/// has been unplugged.
#[derive(Default)]
pub(super) struct Cache(Vec<Arc<Decoded>>);

impl Cache {
    pub fn get(&mut self, bytes: &[u8], builtin: bool) -> Result<Arc<Decoded>, Error> {
        let known =
            self.0.iter().position(|known| known.builtin == builtin && known.bytes == bytes);
        let decoded = match known {
            Some(index) => self.0.remove(index),
            None => Arc::new(Decoded::new(bytes, builtin)?),
        };
        self.0.push(Arc::clone(&decoded));
        Ok(decoded)
    }

    pub fn trim(&mut self) {
        let is_plugged = |decoded: &Arc<Decoded>| Arc::strong_count(decoded) > 1;
        self.0.sort_by_key(is_plugged);
        let unplugged = self.0.partition_point(|decoded| !is_plugged(decoded));
        self.0.drain(..unplugged.saturating_sub(MAX_UNPLUGGED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edid(serial: u8) -> Vec<u8> {
        let mut bytes = include_bytes!("../../../../tests/data/sony-tv.bin").to_vec();
        bytes[12] = serial;
        bytes
    }

    #[test]
    fn keeps_plugged_monitors_and_the_64_that_left_last() {
        let mut cache = Cache::default();
        let plugged = cache.get(&edid(0), false).unwrap();
        for serial in 1..=100 {
            cache.get(&edid(serial), false).unwrap();
            cache.trim();
        }
        let mut kept: Vec<u8> = cache.0.iter().map(|decoded| decoded.bytes[12]).collect();
        kept.sort();
        assert_eq!(kept, [0].into_iter().chain(37..=100).collect::<Vec<_>>());
        assert!(Arc::ptr_eq(&plugged, &cache.get(&edid(0), false).unwrap()));
    }
}
