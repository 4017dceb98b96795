//! EDIDs built from their parts, with no help from the code under test.

pub const LONTIUM: &[u8] = include_bytes!("data/lontium.bin");
pub const SONY_TV: &[u8] = include_bytes!("data/sony-tv.bin");
pub const INVECAS: &[u8] = include_bytes!("data/invecas.bin");

/// A detailed timing of 1920x1080 at 60 Hz, 597 by 336 mm.
pub const FULL_HD: &str = "023a 80 18 71 38 2d 40 58 2c 45 00 55 50 21 00 00 1e";
/// The same at 144 Hz.
pub const FULL_HD_144: &str = "0a8b 80 18 71 38 2d 40 58 2c 45 00 55 50 21 00 00 1e";
/// A detailed timing of 3840x2160 at 60 Hz.
pub const UHD_60: &str = "08e8 00 30 f2 70 5a 80 b0 58 8a 00 55 50 21 00 00 1e";
/// An HDMI Forum block that allows 600 MHz.
pub const FORUM_600: &str = "67 d85dc4 01 78 80 00";
pub const DUMMY: &str = "0000 00 10 00 00000000000000000000000000";

/// Hex digits, with any spaces between them.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).unwrap() as u8)
        .collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

/// A Dell monitor of EDID 1.4 with this name and serial text, and no extension.
pub fn monitor(name: &str, serial: &str) -> Vec<u8> {
    Builder::new().text(1, 0xfc, name.as_bytes()).text(2, 0xff, serial.as_bytes()).build()
}

/// A television of EDID 1.3 with these CTA data blocks.
pub fn tv(data_blocks: &[&str]) -> Builder {
    Builder::new().set(19, "03 80").cta(data_blocks, &[])
}

/// The EDIDs that are built in and some that have most kinds of block, to start mutations from.
pub fn samples() -> Vec<Vec<u8>> {
    let modern = Builder::new()
        .text(1, 0xfc, b"SAMPLE")
        .descriptor(2, "0000 00 fd 02 30 05 1e ff 64 01 0a 202020202020")
        .descriptor(3, "0000 00 f8 00 01 7f1c28 000000 000000 000000")
        .cta(
            &[
                "e2 78 03",
                "43 90 61 5f",
                "26 09 07 07 7f 07 67",
                "6d 030c00 1000 b8 3c 20 00 60 01 02 03",
                "e2 0f 02",
            ],
            &[FULL_HD],
        )
        .cta(
            &[
                "6a d85dc4 01 78 80 63 02 30 90",
                "e6 06 0d 01 60 50 30",
                "eb 01 46d000 4b 04 60 56 99 a9 53",
                "c3 01 08 83",
            ],
            &[],
        )
        .displayid(
            0x20,
            &[
                "22 00 14 d0f713 88 ff0e 9f00 2f80 1f00 6f08 9900 0200 0400",
                "2a 00 06 03 ff09 9f05 8f",
                "2b 00 06 05 00 30 8f 00 00",
                "81 00 04 e3 05 c0 80",
            ],
        );
    let tiled = Builder::new()
        .tile(1, 0x1234)
        .block("10 01 01 01 01 023a801871382d40582c450055502100001e 7f1c28 8180");
    vec![
        LONTIUM.into(),
        SONY_TV.into(),
        INVECAS.into(),
        monitor("U2720Q", "8F3K2N1"),
        modern.build(),
        tiled.build(),
    ]
}

/// An EDID of 32 KiB that is full of timings.
pub fn largest() -> Vec<u8> {
    let video = format!("5f {}", String::from_iter((1..32).map(|vic| format!("{vic:02x}"))));
    (1..256).fold(Builder::new(), |edid, _| edid.cta(&[&video, &video], &[FULL_HD; 3])).build()
}

const SECRET: &str = "7SEC4RET20";

/// Whether half of the serial of [`with_hidden_serials`] is in these bytes.
pub fn has_secret(bytes: &[u8]) -> bool {
    SECRET.as_bytes().windows(5).any(|half| bytes.windows(5).any(|window| window == half))
}

/// Monitors that have a serial only in a place where the decoder does not see one.
pub fn with_hidden_serials() -> Vec<(&'static str, Vec<u8>)> {
    let secret: String = SECRET.bytes().map(|byte| format!("{byte:02x}")).collect();
    let named = || Builder::new().text(1, 0xfc, b"NAME");
    let tagged = |tag| named().text(2, tag, SECRET.as_bytes());
    let sound = tagged(0xff).build();
    vec![
        ("a free text", tagged(0xfe).build()),
        ("a panel's free text", Builder::new().text(1, 0xfe, b"7SEC4RET20").build()),
        ("a second name", tagged(0xfc).build()),
        ("a vendor's descriptor", tagged(0x0f).build()),
        ("an unknown tag", tagged(0x7f).build()),
        ("the tag of range limits", tagged(0xfd).build()),
        ("a descriptor that reads as a timing", tagged(0xff).set(90, "10").build()),
        (
            "the end of a name",
            named().descriptor(1, &format!("000000fc00 410a20 {secret}")).build(),
        ),
        ("a vendor's data block", named().cta(&[&format!("6d 123456 {secret}")], &[]).build()),
        ("an unknown data block", named().cta(&[&format!("eb 63 {secret}")], &[]).build()),
        ("CTA's padding", named().cta(&[], &[]).set(128 + 115, &secret).build()),
        (
            "Apple's block",
            named().displayid(0x12, &[&format!("7f 81 0f fa1000 03 01 {secret}")]).build(),
        ),
        ("DisplayID's padding", named().displayid(0x13, &[]).set(128 + 90, &secret).build()),
        ("a manufacturer's block", named().block(&format!("ff 00 {secret}")).build()),
        ("bytes after the EDID", [&named().build(), SECRET.as_bytes()].concat()),
        ("an EDID that starts late", [&[0], &sound[..127]].concat()),
        ("an EDID that starts early", [&sound[1..], &[0]].concat()),
        ("an EDID that has lost a byte", [&sound[..40], &sound[41..], &[0]].concat()),
    ]
}

#[derive(Clone)]
pub struct Builder(Vec<u8>);

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// DEL 0x4321 of week 12 of 2020, DisplayPort, 60 by 34 cm, sRGB, with one timing.
    pub fn new() -> Self {
        let mut base = hex(
            "00ffffffffffff00 10ac 2143 00000000 0c 1e 0104 a5 3c22 78 06 ee91a3544c99260f5054 000000",
        );
        base.extend([1; 16]);
        base.extend([FULL_HD, DUMMY, DUMMY, DUMMY, "0000"].into_iter().flat_map(hex));
        Self(base)
    }

    pub fn set(mut self, offset: usize, bytes: &str) -> Self {
        let bytes = hex(bytes);
        self.0[offset..offset + bytes.len()].copy_from_slice(&bytes);
        self
    }

    pub fn vendor(self, letters: &str, product_code: u16) -> Self {
        let packed =
            letters.bytes().fold(0, |packed, letter| packed << 5 | u16::from(letter - b'@'));
        self.set(8, &format!("{packed:04x}{:04x}", product_code.swap_bytes()))
    }

    pub fn serial_number(self, number: u32) -> Self {
        self.set(12, &format!("{:08x}", number.swap_bytes()))
    }

    pub fn descriptor(self, slot: usize, bytes: &str) -> Self {
        assert_eq!(hex(bytes).len(), 18);
        self.set(54 + 18 * slot, bytes)
    }

    pub fn text(self, slot: usize, tag: u8, text: &[u8]) -> Self {
        self.descriptor(slot, &text_descriptor(tag, text))
    }

    /// Appends a block that starts with these bytes.
    pub fn block(mut self, bytes: &str) -> Self {
        let end = self.0.len() + 128;
        self.0.extend(hex(bytes));
        assert!(self.0.len() < end);
        self.0.resize(end, 0);
        self.0[126] += 1;
        self
    }

    /// Appends a CTA block of revision 3, with audio and both kinds of YCbCr.
    pub fn cta(self, data_blocks: &[&str], descriptors: &[&str]) -> Self {
        let (data, descriptors) = (data_blocks.concat(), descriptors.concat());
        self.block(&format!("02 03 {:02x} 70 {data} {descriptors}", 4 + hex(&data).len()))
    }

    pub fn displayid(self, version: u8, data_blocks: &[&str]) -> Self {
        self.displayid_for(version, 0, data_blocks)
    }

    pub fn displayid_for(self, version: u8, use_case: u8, data_blocks: &[&str]) -> Self {
        let data = data_blocks.concat();
        let section = format!("{version:02x} {:02x} {use_case:02x} 00 {data}", hex(&data).len());
        self.block(&format!("70 {section} {:02x}", balance(&hex(&section))))
    }

    /// Appends a section that makes it one of two tiles side by side, each 2560x2880.
    pub fn tile(self, column: u8, serial: u32) -> Self {
        let block = format!(
            "12 00 16 82 10 {column}0 00 ff09 3f0b 0000000000 44454c 2143 {:08x}",
            serial.swap_bytes()
        );
        self.displayid(0x12, &[&block])
    }

    pub fn build(self) -> Vec<u8> {
        sealed(self.0)
    }
}

pub fn text_descriptor(tag: u8, text: &[u8]) -> String {
    let padded = text.iter().chain(b"\n            ").take(13);
    format!("0000 00 {tag:02x} 00 {}", padded.map(|byte| format!("{byte:02x}")).collect::<String>())
}

/// The bytes with the sum of each whole block put right.
pub fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.chunks_exact_mut(128).for_each(|block| block[127] = balance(&block[..127]));
    bytes
}

fn balance(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte))
}
