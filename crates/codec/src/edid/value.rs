//! Small values that several of the standards share.

use std::fmt;

use serde::{Serialize, Serializer};

use super::bytes::{Bytes, set_bits};

/// Bytes that are shown as lower-case hexadecimal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hex<'a>(pub &'a [u8]);

impl<'a> Hex<'a> {
    /// Shows these bytes.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }
}

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// A version of a standard or an interface, such as 1.4.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Version {
    /// Before the point.
    pub major: u8,
    /// After the point.
    pub minor: u8,
}

impl Version {
    /// EDID 1.0.
    pub const EDID_1_0: Self = Self { major: 1, minor: 0 };
    /// EDID 1.1.
    pub const EDID_1_1: Self = Self { major: 1, minor: 1 };
    /// EDID 1.2.
    pub const EDID_1_2: Self = Self { major: 1, minor: 2 };
    /// EDID 1.3.
    pub const EDID_1_3: Self = Self { major: 1, minor: 3 };
    /// EDID 1.4.
    pub const EDID_1_4: Self = Self { major: 1, minor: 4 };

    pub(crate) fn from_bytes(b: Bytes) -> Self {
        Self { major: b.get(0), minor: b.get(1) }
    }

    pub(crate) fn from_nibbles(b: Bytes) -> Self {
        Self { major: b.u8() >> 4, minor: b.u8() & 0xf }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// Three letters from the PNP registry of vendors, such as `DEL`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PnpId([u8; 3]);

impl PnpId {
    /// Three five-bit letters, big-endian, where 1 is `A`. Other values give the ASCII next to the
    /// alphabet, as in the kernel.
    pub(crate) fn read(b: Bytes) -> Self {
        let packed = u16::from_be_bytes([b.get(0), b.get(1)]);
        Self([10, 5, 0].map(|shift| b'@' + (packed >> shift & 0x1f) as u8))
    }

    pub(crate) fn letters(&self) -> &[u8; 3] {
        &self.0
    }

    /// The letters.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl fmt::Display for PnpId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// An organization's number from the IEEE, shown as `00-0C-03`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Oui(pub u32);

impl Oui {
    /// DisplayID stores the first byte first; CTA-861 mostly stores it last.
    pub(crate) fn from_be(b: Bytes) -> Self {
        Self(u32::from_be_bytes([0, b.get(0), b.get(1), b.get(2)]))
    }
}

impl fmt::Display for Oui {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [_, a, b, c] = self.0.to_be_bytes();
        write!(f, "{a:02X}-{b:02X}-{c:02X}")
    }
}

/// The UUID that the parts of one device share: its display, its speakers, its USB hub.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Uuid(pub [u8; 16]);

impl Uuid {
    pub(crate) fn read(b: Bytes) -> Self {
        Self(b.padded())
    }
}

impl fmt::Display for Uuid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, e] = [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| Hex(&self.0[part]));
        write!(f, "{a}-{b}-{c}-{d}-{e}")
    }
}

/// A device's place in an HDMI tree, such as `2.1.0.0`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CecAddress(pub [u8; 2]);

impl fmt::Display for CecAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [high, low] = self.0;
        write!(f, "{:x}.{:x}.{:x}.{:x}", high >> 4, high & 0xf, low >> 4, low & 0xf)
    }
}

macro_rules! serialize_as_text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self as &dyn fmt::Display)
            }
        }
    )*};
}

serialize_as_text!(Hex<'_>, Version, PnpId, Oui, Uuid, CecAddress);

/// An ascending list of numbers that is stored as one bit each, such as sample rates.
#[derive(Clone, Copy)]
pub struct Numbers {
    bits: u8,
    values: &'static [u32],
}

impl Numbers {
    pub(crate) const NONE: Self = Self::new(0, &[]);

    /// The `values` whose bits are set, where the first belongs to bit 0.
    pub(crate) const fn new(bits: u32, values: &'static [u32]) -> Self {
        Self { bits: (bits & ((1 << values.len()) - 1)) as u8, values }
    }

    /// The numbers, smallest first.
    pub fn iter(self) -> impl Iterator<Item = u32> {
        set_bits(self.bits.into()).map(|bit| self.values[bit as usize])
    }
}

impl PartialEq for Numbers {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl Serialize for Numbers {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
