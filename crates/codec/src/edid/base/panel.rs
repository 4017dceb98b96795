//! Descriptors of built-in panels: the Standard Panel Working Group's (SPWG 3.8) and the Embedded
//! Panel Interface's (EPI 1.0).

use super::Descriptor;
use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::layout::{codes, layout};
use crate::edid::{Part, Version, text, timing};

/// This is the offset of the flags in a detailed timing.
pub(crate) const FLAGS_AT: usize = 17;

layout! {
    /// The part numbers of a laptop's panel.
    pub struct SpwgPart from b {
        /// The computer maker's.
        computer_part_number[5..10]: String = text::cp437(b),
        /// The revision of the panel's EDID.
        revision[10]: u32 = b.num(),
        /// The panel maker's.
        panel_part_number[11..18]: String = text::cp437(b),
    }

    /// How a laptop's panel is driven.
    pub struct SpwgPanel from b {
        /// The backlight's SMBus values for eight levels of brightness.
        backlight_levels[5..13]: Vec<u8> = b.data.to_vec(),
        /// The number of LVDS channels.
        lvds_channels[13]: u32 = b.num(),
        /// Whether it has a test pattern.
        self_test[14]: bool = b.u8() != 0,
    }

    /// How an embedded panel is driven.
    pub struct EmbeddedPanel from b {
        /// The depth of a pixel.
        bits_per_pixel[5]: u32 = 18 + 6 * b.bits(2, 0),
        /// Pixels in each clock.
        pixels_per_clock[5]: u32 = 1 << b.bits(4, 3),
        /// Whether the colour bits have the conventional order.
        conventional_mapping[5]: bool = b.bits(6, 5) == 0,
        /// The electrical interface.
        interface[6]: PanelInterface = PanelInterface(b.bits(3, 0)),
        /// Whether data enable is active when low.
        data_enable_low[6]: bool = b.bit(4),
        /// Whether the shift clock is inverted.
        clock_inverted[6]: bool = b.bit(5),
        /// Whether the picture is upside down.
        flipped_vertically[7]: bool = b.bit(0),
        /// Whether the picture is mirrored.
        flipped_horizontally[7]: bool = b.bit(1),
        /// The whole delay at power-on and at power-off, where not the controller's own.
        power_delays_ms[8]: [Option<u32>; 2] = delays(b),
        /// The delay of the contrast voltage at power-on and at power-off.
        contrast_delays_ms[9]: [Option<u32>; 2] = delays(b),
        /// The steps of the backlight, if it can be controlled.
        backlight_steps[10]: Option<u32> = b.bit(7).then_some(b.bits(5, 0)),
        /// Whether the backlight is on at boot.
        backlight_on_at_boot[10]: bool = !b.bit(6),
        /// The steps of the contrast voltage, if it can be controlled.
        contrast_steps[11]: Option<u32> = b.bit(7).then_some(b.bits(5, 0)),
        /// The version of EPI.
        version[17]: Version = Version::from_nibbles(b),
    }
}

codes! {
    /// The electrical interface of an embedded panel.
    pub struct PanelInterface {
        0: "lvds", 1: "mono-stn", 2: "color-stn", 3: "tft-18-bit", 4: "tft-24-bit", 5: "tmds",
    }
}

fn delays(b: Bytes) -> [Option<u32>; 2] {
    [b.bits(3, 0), b.bits(7, 4)].map(|delay| nonzero(delay * 10))
}

/// SPWG has no tag of its own. It is recognised by two timings followed by two "text" descriptors,
/// the last of which holds a channel count and a flag where a text would have letters.
pub(crate) fn reread_as_spwg(descriptors: &mut [Part<Descriptor>]) {
    use Descriptor::{DetailedTiming, Text};
    let [first, second, part, panel] = descriptors else { return };
    let contents = (&first.content, &second.content, &part.content, &panel.content);
    let (part_bytes, panel_bytes) = (Bytes::new(part.bytes), Bytes::new(panel.bytes));
    if matches!(contents, (DetailedTiming(_), DetailedTiming(_), Text(_), Text(_)))
        && matches!((panel_bytes.get(13), panel_bytes.get(14)), (1 | 2, 0 | 1))
    {
        // The second timing has no flags of its own, so it takes those of the first.
        let mut bytes = second.bytes.to_vec();
        let revision = std::mem::replace(&mut bytes[FLAGS_AT], first.bytes[FLAGS_AT]);
        let timing = timing::DetailedTiming::read(Bytes::new(&bytes));
        second.content = DetailedTiming(timing::DetailedTiming {
            module_revision: Some(revision.into()),
            ..timing
        });
        part.content = Descriptor::SpwgPart(SpwgPart::read(part_bytes));
        panel.content = Descriptor::SpwgPanel(SpwgPanel::read(panel_bytes));
    }
}
