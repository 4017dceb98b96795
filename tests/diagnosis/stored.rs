//! Reading the file of a report.

use super::*;

fn line() -> Report {
    report("i915", DP, Builder::new())
}

#[test]
fn a_report_of_format_1_still_opens() {
    let doctor = |more: &[&str]| {
        let args = [&["doctor", "--json", "--report", "tests/data/report-1.jsonl"], more].concat();
        Findings::of(edidctl(&args, b""))
    };
    doctor(&[]).is("not-in-use", "kernel").says("the desktop has chosen 800x600@60");
    doctor(&[HDMI, "--want", "1024x768@60"]).is("no-obstacle", "kernel");
    doctor(&[DP]).is("no-monitor", "kernel");
}

#[test]
fn what_a_later_release_may_add_is_ignored_and_so_is_what_a_mailer_adds() {
    let later = line().with("novelty", json!({"a": [1]})).with("modes", Value::Null).text();
    let text = format!("\u{feff}```json\n{later}\n{}\n```\n", json!({"format": 1, "kind": "dock"}));
    let run = edidctl(&["doctor", "--report", "-"], text.replace('\n', "\r\n").as_bytes());
    assert_eq!(run.ok().stdout, "Nothing is wrong: 1 monitor checked.\n");
}

#[test]
fn a_damaged_or_oversized_report_is_refused_with_the_cause() {
    let many = (2..=257).fold(line(), |all, n| all.and("i915", &format!("DP-{n}"), Builder::new()));
    for (text, cause) in [
        (String::new(), "is empty"),
        ("edid".into(), "line 1 of the report is not JSON"),
        (line().text()[..90].into(), "line 2 of the report is cut off"),
        (line().with("format", 2).text(), "has format 2"),
        (line().with("modes", "all").text(), "line 2 of the report is damaged"),
        (line().with("edid", "00f").text(), "no valid hex in `edid`"),
        (line().with("edid", "00ff").text(), "has a bad `edid`"),
        (line().with("connector", "DP-1; reboot").text(), "does not name a connector"),
        (line().and("i915", DP, Builder::new()).text(), "card0-DP-1 a second time"),
        (line().listing(&"1x1@1 ".repeat(4097)).text(), "limit of 4096 modes"),
        (line().with("error", "x".repeat(1 << 20)).text(), "the limit is 1 MiB"),
        (many.text(), "limit of 256 connectors"),
        ("\n".repeat((16 << 20) + 1), "the limit is 16 MiB"),
    ] {
        let run = edidctl(&["doctor", "--report", "-"], text.as_bytes());
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{cause}: {run:?}");
    }
}

#[test]
fn a_connector_is_looked_up_in_the_report_and_never_as_a_file() {
    let two = line().and("i915", HDMI, gaming_monitor());
    assert_eq!(
        two.run(&["--json", HDMI, "--want", "60hz"]).ok().json()[0]["source"],
        "card0-HDMI-A-1"
    );
    assert_eq!(two.run(&["tests/data/sony-tv.bin"]).status, Some(2));
}

#[test]
fn the_text_of_a_report_cannot_drive_a_terminal() {
    let hostile = "\u{1b}]0;title\u{7}\u{9b}2J";
    let bare = line().with("edid", Value::Null).with("status", "connected").with("error", hostile);
    let said = bare.on_machine("no_daemon", hostile).run(&[]).stdout;
    assert!(said.contains("title") && !said.contains(['\u{1b}', '\u{7}', '\u{9b}']), "{said:?}");
}
