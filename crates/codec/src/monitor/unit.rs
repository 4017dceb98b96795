//! Recognises a monitor again, on another input or with other settings.
//!
//! An id is not enough for that. Every LG television of ten years has the same one, and some
//! monitors have another id on each input.

use super::identity;
use crate::edid::base::{Base, Descriptor};
use crate::edid::framing::BLOCK_LEN;
use crate::edid::{Edid, implausible, placeholder};

/// One physical monitor, known by the base block of an EDID that it has sent.
///
/// Overrides and tokens store that block, and not what we derive from it, so that the rule can improve.
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(hidden)]
pub struct Unit(Box<[u8; BLOCK_LEN]>);

impl Unit {
    /// Returns `None` if the bytes are no EDID, or come from a read that failed.
    pub fn of(edid: &[u8]) -> Option<Self> {
        let base = edid.first_chunk().filter(|base| Edid::parse(*base).is_ok())?;
        crate::edid::framing::failed_read(base).is_none().then(|| Self(Box::new(*base)))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[..]
    }

    pub fn id(&self) -> String {
        let edid = self.edid();
        identity::id(edid.base(), identity::base_serial(edid.base()).as_deref())
    }

    fn edid(&self) -> Edid<'_> {
        Edid::parse(self.bytes()).expect("these bytes were parsed before")
    }

    /// Whether both can be one monitor. Two units of a model that has no serial may pass too.
    pub fn is(&self, other: &Self) -> bool {
        // Most pairs differ in their vendor's letters, and need not be parsed.
        if self.0[8..10] != other.0[8..10] {
            return false;
        }
        let edids = [self.edid(), other.edid()];
        let [a, b] = edids.each_ref().map(Edid::base);
        let name = identity::name(&a.descriptors);
        let is_same_name = name == identity::name(&b.descriptors);
        match (serial_text(a), serial_text(b), serial_number(a), serial_number(b)) {
            // Some monitors add the input to their name.
            (Some(text), Some(other), ..) => text == other && (is_same_name || is_same_make(a, b)),
            _ if !is_same_name || !is_same_make(a, b) => false,
            // Many numbers are a firmware's default, so a number alone proves nothing.
            (.., Some(number), Some(other)) => number == other,
            // The product code often differs by input, and the colours of a panel do not.
            _ => a.product_code == b.product_code || name.is_some() && a.primaries == b.primaries,
        }
    }
}

/// It includes the number for the brands whose units share a text.
fn serial_text(base: &Base) -> Option<String> {
    let text = identity::serial_text(&base.descriptors)?;
    identity::base_serial(base).filter(|_| !placeholder::is_serial_text(text)).map(Into::into)
}

fn serial_number(base: &Base) -> Option<u32> {
    let is_real = |&number: &u32| !placeholder::is_serial_number(number);
    Some(base.serial_number).filter(|it| is_real(it) && !implausible::is_shared_serial(base))
}

/// Compares what no input or setting changes. The width is left out, since a monitor that shows two
/// inputs side by side halves it. So is the preferred mode, which a television raises from 1080p to
/// 4K with a setting, but no setting gives 1080 lines to a panel that has fewer.
fn is_same_make(a: &Base, b: &Base) -> bool {
    let height_cm = |base: &Base| base.size_cm.map_or(0, |[_, height]| height);
    let has_few_lines = |base: &Base| matches!(&base.descriptors[0].content, Descriptor::DetailedTiming(it) if it.timing.height < 1000);
    (a.year, a.week, has_few_lines(a)) == (b.year, b.week, has_few_lines(b))
        && height_cm(a).abs_diff(height_cm(b)) <= 1
}
