//! What a panel needs beyond one EDID: displays, tiles and best modes, with gamuts and object audio.

use edidd_rig::edid::Builder;
use serde_json::{Value, json};

use super::*;

/// The tile's own share is 2560x2880 at 59.98 Hz. Alone, it prefers 1920x1080.
fn tile(column: u8) -> Vec<u8> {
    let share = "03 00 14 a0bc00 04 ff09 9f00 2f80 1f00 3f0b 5100 0200 0900";
    Builder::new().tile(column, 7).displayid(0x12, &[share]).build()
}

fn size(mode: Value) -> Value {
    json!([mode[0], mode[1], mode[2].as_f64().unwrap().round()])
}

#[test]
fn a_tiled_panel_is_one_display_and_each_tile_hears_of_the_others() {
    let rig = rig();
    rig.set(DP1, "connected", &tile(1));
    let daemon = rig.start(&[]);
    let seen = |name| {
        json!([daemon.get(name, "Monitor.Tiles"), size(daemon.get(name, "Monitor.BestMode"))])
    };
    assert_eq!(daemon.get("", "Manager.Displays"), json!(["card0_DP_1"]));
    assert_eq!(seen(DP1), json!([["card0_DP_1"], [1920, 1080, 60.0]]));

    rig.plug(DP2, &tile(0));
    daemon.wait_for("card0_DP_1 Monitor: BestMode,Tiles");
    daemon.wait_for(MONITORS);
    assert_eq!(daemon.get("", "Manager.Displays"), json!(["card0_DP_2"]));
    let whole = json!([["card0_DP_2", "card0_DP_1"], [5120, 2880, 60.0]]);
    assert_eq!([seen(DP1), seen(DP2)], [whole.clone(), whole]);
    let lines = rig.edidctl(&["list", "--json"]).json();
    assert!(lines.iter().all(|line| line["connector"]["best_mode"]["width"] == 5120));

    // With a second left tile, nobody can tell which of them belongs to the right one.
    rig.plug(HDMI, &tile(0));
    daemon.wait_for("connected card0_HDMI_A_1");
    assert_eq!(daemon.get("", "Manager.Displays"), daemon.get("", "Manager.Monitors"));
    assert_eq!(seen(DP1), json!([[], [1920, 1080, 60.0]]));
}

#[test]
fn the_gamut_and_object_audio_need_no_parsing() {
    let rig = rig();
    rig.set(
        DP1,
        "connected",
        &Builder::new().cta(&["2c 570700 570701 5f0702 090707"], &[]).build(),
    );
    let daemon = rig.start(&[]);
    let coverage = daemon.get(DP1, "Monitor.GamutCoverage");
    let percent =
        ["srgb", "dci_p3", "bt2020"].map(|key| (coverage[key].as_f64().unwrap() * 100.0).round());
    assert_eq!(percent, [100.0, 74.0, 53.0]);
    let audio = daemon.get(DP1, "Monitor.Audio");
    let objects = audio.as_array().unwrap().iter().map(|it| it["object_formats"].clone());
    assert_eq!(Value::from_iter(objects), json!([["dolby-atmos"], ["dts-x"], []]));
    assert_eq!(daemon.get(DP1, "Monitor.Tiles"), json!([]));
}
