//! Which speakers there are, and where (CTA-861-I, sections 7.5.3, 7.5.15 and 7.5.16).

use crate::edid::bytes::Bytes;
use crate::edid::layout::{codes, flags, layout};

layout! {
    /// The speakers that are present.
    pub struct SpeakerAllocation from b needs 1 {
        /// The speakers.
        speakers[0..3]: Speakers = Speakers(b.le()),
    }

    /// The room around the listener.
    pub struct Room from b in all needs 4 {
        /// How many speakers there are.
        speaker_count[0]: Option<u32> = b.bit(6).then_some(b.bits(4, 0) + 1),
        /// Whether speaker location blocks follow.
        has_locations[0]: bool = b.bit(5),
        /// The speakers.
        speakers[1..4]: Speakers = Speakers(b.le()),
        /// The farthest speaker from the listener to the side, the front and above.
        extent_dm[4..7]: Option<[u8; 3]> = b.data.try_into().ok(),
        /// The centre of the display, as shares of the extent.
        display_position[7..10]: Option<[f64; 3]> = position(b).filter(|_| all.bit(7)),
    }

    /// Where the speakers stand.
    pub struct SpeakerLocations from b needs 2 {
        /// The speakers.
        locations[0..]: Vec<SpeakerLocation> =
            b.sized_records(|b| if b.bit(6) { 5 } else { 2 }).map(SpeakerLocation::read).collect(),
    }

    /// One speaker.
    pub struct SpeakerLocation from b {
        /// The channel that feeds it, from 0.
        channel[0]: u32 = b.bits(4, 0),
        /// Whether it is in use.
        active[0]: bool = b.bit(5),
        /// Its role.
        speaker[1]: Speaker = Speaker(b.bits(4, 0)),
        /// Its place, as shares of the room's extent.
        position[2..5]: Option<[f64; 3]> = position(b),
    }
}

flags! {
    /// Speakers and pairs of speakers: front, rear, side, top (`tp`) and bottom (`bt`); left,
    /// right, centre, wide and surround.
    pub struct Speakers {
        0: "fl-fr", 1: "lfe", 2: "fc", 3: "rl-rr", 4: "rc", 5: "flc-frc", 6: "rlc-rrc", 7: "flw-frw",
        8: "tpfl-tpfr", 9: "tpc", 10: "tpfc", 11: "ls-rs", 12: "lfe2", 13: "tpbc", 14: "sil-sir",
        15: "tpsil-tpsir", 16: "tpbl-tpbr", 17: "btfc", 18: "btfl-btfr", 19: "tpls-tprs",
        20: "lsd-rsd",
    }
}

codes! {
    /// The role of one speaker.
    pub struct Speaker {
        0: "fl", 1: "fr", 2: "fc", 3: "lfe", 4: "rl", 5: "rr", 6: "flc", 7: "frc", 8: "rc", 9: "lfe2",
        10: "sil", 11: "sir", 12: "tpfl", 13: "tpfr", 14: "tpfc", 15: "tpc", 16: "tpbl", 17: "tpbr",
        18: "tpsil", 19: "tpsir", 20: "tpbc", 21: "btfc", 22: "btfl", 23: "btfr", 24: "flw",
        25: "frw", 26: "ls", 27: "rs", 31: "not-given",
    }
}

fn position(b: Bytes) -> Option<[f64; 3]> {
    let axes: [u8; 3] = b.data.try_into().ok()?;
    Some(axes.map(|sixty_fourths| f64::from(sixty_fourths as i8) / 64.0))
}
