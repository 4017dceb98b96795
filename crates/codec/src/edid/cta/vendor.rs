//! The vendor data blocks of AMD, NVIDIA, Microsoft and the UHD Alliance.

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::color;
use crate::edid::displayid::UseCase;
use crate::edid::layout::{flags, layout};
use crate::edid::{Hex, Uuid};

layout! {
    /// FreeSync. AMD publishes no layout: this is what its drivers are known to read.
    pub struct Amd from b in all needs 5 {
        /// The version.
        version[0]: u32 = b.num(),
        /// Its abilities, from version 2.
        features[1]: AmdFeatures = AmdFeatures(if all.u8() >= 2 { b.num() } else { 0 }),
        /// The lowest refresh rate.
        min_hz[2]: u32 = b.num(),
        /// The highest refresh rate. Version 3 has a wider field for it.
        max_hz[3..12]: u32 = if all.u8() >= 3 && all.len() >= 12 { b.at(7..).bits(9, 0) } else { b.num() },
        /// The MCCS code that switches FreeSync, if one does.
        mccs_code[4]: Option<u32> = nonzero(b.num()),
        /// FreeSync's own HDR.
        hdr[5..10]: Option<AmdHdr> = (all.u8() >= 2 && all.bit(9) && b.len() >= 3).then(|| AmdHdr::read(b, has_second_state(all))),
    }

    /// The luminance that FreeSync's HDR is mapped to.
    pub struct AmdHdr from b in all with (has_second_state: bool) {
        /// Whether it takes the perceptual quantizer, and with that linear light and BT.2020.
        pq[0]: bool = b.u8() & 0x34 != 0,
        /// Whether it takes a gamma of 2.2.
        gamma_2_2[0]: bool = b.bit(2),
        /// Whether it has a mini LED backlight.
        mini_led[0]: bool = b.bits(7, 5) == 1,
        /// Whether it is OLED.
        oled[0]: bool = b.bits(7, 5) == 2,
        /// Its brightest white.
        max_nits[1]: Option<f64> = color::max_nits(b.u8()),
        /// Its darkest black.
        min_nits[2]: Option<f64> = color::min_nits(b.u8(), all.get(1)),
        /// Its white without local dimming, or else at the lowest backlight or brightness.
        secondary_max_nits[3]: Option<f64> = color::max_nits(b.u8()).filter(|_| has_second_state),
        /// Its black in that state.
        secondary_min_nits[4]: Option<f64> = color::min_nits(b.u8(), all.get(3)).filter(|_| has_second_state),
    }

    /// The mark of a G-SYNC module. NVIDIA publishes no layout.
    pub struct Nvidia<'a> from b needs 1 {
        /// The version.
        version[0]: u32 = b.num(),
        /// The rest.
        data[1..]: Hex<'a> = Hex(b.data),
    }

    /// Marks a headset or a display for a special purpose.
    pub struct Microsoft from b in all needs 2 {
        /// The version. 1 and 2 are for headsets alone.
        version[0]: u32 = b.num(),
        /// Whether the desktop may use it, from version 3.
        desktop_usage[1]: bool = all.u8() >= 3 && b.bit(6),
        /// Whether other vendors' compositors may use it, from version 3.
        third_party_usage[1]: bool = all.u8() >= 3 && b.bit(5),
        /// What it is for.
        use_case[1]: UseCase = UseCase(b.bits(4, 0)),
        /// The device that it is part of.
        container_id[2..18]: Uuid = Uuid::read(b),
    }

    /// The signal that turns Filmmaker Mode on.
    pub struct UhdAlliance from b needs 2 {
        /// The content type.
        content_type[0]: u32 = b.num(),
        /// The content subtype.
        content_subtype[1]: u32 = b.num(),
    }
}

flags! {
    /// Abilities of a FreeSync display.
    pub struct AmdFeatures { 1: "hdr", 2: "global-backlight", 3: "local-dimming", 6: "panel-replay" }
}

/// The second pair of luminances exists only with local dimming, a global backlight or OLED.
fn has_second_state(amd: Bytes) -> bool {
    amd.at(1).bits(3, 2) != 0 || amd.at(5).bits(7, 5) == 2
}

impl Nvidia<'_> {
    /// The lowest rate that a module of version 1 follows. The driver raises it to at least 10 Hz.
    pub(crate) fn min_hz(&self) -> Option<u32> {
        self.data.0.first().filter(|_| self.version == 1).map(|&hz| u32::from(hz).max(10))
    }
}
