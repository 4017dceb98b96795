//! The HDMI Vendor-Specific Data Block (HDMI 1.4b, section 8.3.2).

use crate::edid::bytes::{Bytes, nonzero, set_bits};
use crate::edid::layout::{codes, flags, later, layout};
use crate::edid::timing::{Format, Source, Timings, Ycbcr420};
use crate::edid::{CecAddress, Numbers};

/// Bits per pixel beyond 24.
pub(super) const DEEP_COLOR_BITS: &[u32] = &[30, 36, 48];

layout! {
    /// What makes a display an HDMI sink rather than a DVI one.
    pub struct Hdmi<'a> from b needs 2 {
        /// The source's place in the tree of devices.
        cec_address[0..2]: CecAddress = CecAddress([b.get(0), b.get(1)]),
        /// Whether it takes the packets that protect and identify audio.
        audio_info_packets[2]: bool = b.bit(7),
        /// The deep colour depths, in bits per pixel.
        deep_color_bits[2]: Numbers = Numbers::new(b.bits(6, 4), DEEP_COLOR_BITS),
        /// Whether those hold for YCbCr 4:4:4 too.
        deep_color_ycbcr444[2]: bool = b.bit(3),
        /// Whether it takes dual-link DVI.
        dual_link_dvi[2]: bool = b.bit(0),
        /// The highest TMDS clock.
        max_tmds_mhz[3]: Option<u32> = nonzero(b.num() * 5),
        /// The kinds of content that it has a picture mode for.
        content_types[4]: ContentTypes = ContentTypes(b.bits(3, 0)),
        /// Its delays.
        latency[4..7]: Option<Latency> = (latency_len(b) >= 2).then(|| Latency::read(b.at(1..))),
        /// Its delays for interlaced video, where they differ.
        interlaced_latency[4..9]: Option<Latency> = (latency_len(b) == 4).then(|| Latency::read(b.at(3..))),
        /// 4K and 3D formats.
        video[4..]: Option<Box<HdmiVideo<'a>>> =
            b.at(1 + latency_len(b)..).present().filter(|_| b.bit(5)).map(|b| HdmiVideo::read(b).into()),
    }

    /// How long picture and sound take to come out. Absent where unknown or not played.
    pub struct Latency from b {
        /// The picture.
        video_ms[0]: Option<u32> = latency_ms(b),
        /// The sound.
        audio_ms[1]: Option<u32> = latency_ms(b),
        /// Whether it says that it shows no picture.
        no_video[0]: bool = b.u8() == 0xff,
        /// Whether it says that it plays no sound.
        no_audio[1]: bool = b.u8() == 0xff,
    }

    /// The video formats that HDMI 1.4 adds.
    pub struct HdmiVideo<'a> from b in all {
        /// Whether it takes the mandatory 3D formats.
        mandatory_3d[0]: bool = b.bit(7),
        /// How the base block's size is meant.
        image_size[0]: ImageSize = ImageSize(b.bits(4, 3)),
        /// The 4K formats.
        timings[2..]: Timings<'a> = Timings::new(
            b.at(0..all.bits(15, 13) as usize),
            Format::Codes { source: Source::HdmiVic, size: 1, ycbcr420: Ycbcr420::No },
        ),
        /// The other 3D formats.
        stereo[2..]: Stereo3d =
            Stereo3d::read(b.at(all.bits(15, 13) as usize..).at(0..all.bits(12, 8) as usize), all.bits(6, 5)),
    }

    /// 3D formats, by their places in the video data blocks, from 0.
    pub struct Stereo3d from b with (shared: u32) {
        /// The structures that several formats share.
        structures[0..2]: Structures3d = Structures3d(if shared_len(shared) >= 2 { be16(b) } else { 0 }),
        /// The formats that share them. Absent when the first 16 all do.
        indexes[2..4]: Option<Vec<u32>> = (shared_len(shared) == 4).then(|| set_bits(be16(b)).collect()),
        /// Their VICs.
        vics[2..4]: Vec<u32> = later(b),
        /// Structures of single formats.
        formats[0..]: Vec<Format3d> = b.at(shared_len(shared)..)
            .sized_records(|b| if b.bit(3) { 2 } else { 1 })
            .map(Format3d::read)
            .collect(),
    }

    /// A 3D structure of one format.
    pub struct Format3d from b {
        /// The format's place.
        index[0]: u32 = b.bits(7, 4),
        /// Its VIC, if there is a format at that place.
        vic[0]: Option<u32> = later(b),
        /// The structure.
        structure[0]: Structure3d = Structure3d(b.bits(3, 0)),
        /// How a half-width picture is sampled.
        subsampling[1]: Option<Subsampling> = b.present().map(|b| Subsampling(b.bits(7, 4))),
    }
}

flags! {
    /// Kinds of content.
    pub struct ContentTypes { 0: "graphics", 1: "photo", 2: "cinema", 3: "game" }

    /// Ways to pack two pictures into a frame.
    pub struct Structures3d {
        0: "frame-packing", 1: "field-alternative", 2: "line-alternative", 3: "side-by-side-full",
        4: "left-and-depth", 5: "left-depth-and-graphics", 6: "top-and-bottom",
        8: "side-by-side-half", 15: "side-by-side-half-quincunx",
    }
}

codes! {
    /// The meaning of the base block's size.
    pub struct ImageSize { 0: "not-given", 1: "aspect-ratio", 2: "centimetres", 3 FIVE_CM: "five-centimetres" }

    /// A way to pack two pictures into a frame.
    pub struct Structure3d {
        0: "frame-packing", 1: "field-alternative", 2: "line-alternative", 3: "side-by-side-full",
        4: "left-and-depth", 5: "left-depth-and-graphics", 6: "top-and-bottom", 8: "side-by-side-half",
    }

    /// Which pixels a half-width picture keeps: for quincunx, of the left then the right one.
    pub struct Subsampling {
        0: "any", 1: "horizontal", 6: "any-quincunx", 7: "quincunx-odd-odd", 8: "quincunx-odd-even",
        9: "quincunx-even-odd", 10: "quincunx-even-even",
    }
}

/// The bytes of latency that follow this byte of flags.
fn latency_len(flags: Bytes) -> usize {
    match flags.bits(7, 6) {
        0b11 => 4,
        0b10 => 2,
        _ => 0,
    }
}

fn latency_ms(b: Bytes) -> Option<u32> {
    (1..=251).contains(&b.u8()).then(|| (b.num() - 1) * 2)
}

/// The bytes that `3D_Multi_present` announces.
fn shared_len(multi_present: u32) -> usize {
    [0, 2, 4, 0][multi_present as usize]
}

fn be16(b: Bytes) -> u32 {
    u16::from_be_bytes([b.get(0), b.get(1)]).into()
}
