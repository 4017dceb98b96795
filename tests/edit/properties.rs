//! Every change on EDIDs that are built at random.

use edidd_rig::edid::text_descriptor;
use fastrand::Rng;

use super::trials::{self, Verdict};
use super::*;

const HD: &str = "011d 00 72 51 d0 1e 20 6e 28 55 00 55 50 21 00 00 1e";
const UHD: &str = "04 74 00 30 f2 70 5a 80 b0 58 8a 00 55 50 21 00 00 1e";

fn random_cta(random: &mut Rng, edid: Builder, is_hdmi: bool) -> Builder {
    let mut vics = vec!["04", "10", "1f", "5f", "61", "05", "02"];
    random.shuffle(&mut vics);
    let video = format!("47 {}", vics.concat());
    let map = format!("e2 0f {:02x}", 1 << vics.iter().position(|vic| *vic == "61").unwrap());
    let mut blocks = vec![video.as_str()];
    if is_hdmi {
        blocks.push(
            ["65 030c00 1000", "70 030c00 1000 00 3c 20 c0 25 01 0041 0016 30"][random.usize(..2)],
        );
        blocks.extend(random.bool().then_some("6a d85dc4 01 78 80 03 02 28 78"));
    }
    let others = [
        "23 09 07 07",
        "83 01 00 00",
        "e2 00 4f",
        "e3 05 c0 00",
        "e6 06 05 01 60 50 30",
        "68 1a0000 01 01 30 4b 00",
        "e2 0e 60",
        "e3 0d 81 10",
        "65 123456 aa bb",
        &map,
    ];
    blocks.extend(others.into_iter().filter(|_| random.bool()));
    let room = (123 - hex(&blocks.concat()).len()) / 18;
    let timings: Vec<_> =
        (0..random.usize(..=room)).map(|_| [HD, FULL_HD, UHD][random.usize(..3)]).collect();
    edid.cta(&blocks, &timings)
}

fn random_edid(random: &mut Rng) -> Vec<u8> {
    let is_1_3 = random.bool();
    let limits = format!(
        "0000 00 fd 00 17 4b 0f 8c 3c {} 0a 202020202020",
        if is_1_3 { "00" } else { "01" }
    );
    let second = [HD.to_owned(), DUMMY.to_owned(), text_descriptor(0xff, b"UNIT7")];
    let mut edid = Builder::new()
        .serial_number(random.u32(..))
        .set(19, if is_1_3 { "03 80" } else { "04 a5" })
        .set(24, if !is_1_3 && random.bool() { "07" } else { "06" })
        .set(35, ["21 08", "01 08"][random.usize(..2)])
        .set(38, ["81c0 d1c0", "8180 0101"][random.usize(..2)])
        .descriptor(0, [FULL_HD, UHD][random.usize(..2)])
        .descriptor(1, &second[random.usize(..3)])
        .descriptor(2, &limits)
        .text(3, 0xfc, b"RANDOM");
    if random.u8(..4) > 0 {
        let is_hdmi = is_1_3 && random.u8(..4) > 0;
        edid = random_cta(random, edid, is_hdmi);
    }
    if !is_1_3 && random.bool() {
        edid = edid.displayid_for(
            0x13,
            3,
            &["03 00 14 4dd000 88 ff0e 9f00 2f80 1f00 6f08 3d00 0200 0400"],
        );
    }
    edid.build()
}

fn assert_each_change_holds(edids: impl Iterator<Item = Vec<u8>>) -> usize {
    let (trials, mut held) = (trials::all(), 0);
    for bytes in edids {
        let baseline = trials::baseline(&bytes).expect("a sound EDID");
        for trial in &trials {
            match trial.judge(&bytes, &baseline) {
                Verdict::Failed(why) => {
                    panic!("{}: {why}\n{}", trial.name, edidd::edid::Hex::new(&bytes))
                }
                verdict => held += usize::from(matches!(verdict, Verdict::Held)),
            }
        }
    }
    held
}

#[test]
fn each_change_takes_effect_moves_nothing_else_and_adds_no_failure_on_the_examples() {
    let examples = [LONTIUM.into(), SONY_TV.into(), INVECAS.into(), monitor("A", "B")];
    assert!(assert_each_change_holds(examples.into_iter()) > 60);
}

#[test]
fn each_change_takes_effect_moves_nothing_else_and_adds_no_failure_on_random_edids() {
    let mut random = Rng::with_seed(11);
    assert!(assert_each_change_holds((0..50).map(|_| random_edid(&mut random))) > 800);
}
