//! The built `edidctl` on files.

use std::fs;
use std::path::Path;
use std::process::Command;

use edidd_rig::edid::{Builder, INVECAS, SONY_TV, samples};
use edidd_rig::{Finished, finish};
use serde_json::json;

const EDIDCTL: &str = env!("CARGO_BIN_EXE_edidctl");
const SONY: &str = "tests/data/sony-tv.bin";
const TWO: &str = "tests/data/dumps/two-xrandr.txt";

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(EDIDCTL);
    command
        .args(args)
        .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent")
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR");
    command
}

fn run(args: &[&str]) -> Finished {
    piped(args, b"")
}

fn piped(args: &[&str], input: &[u8]) -> Finished {
    finish(&mut command(args), input)
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// What a shell command shows on a terminal.
fn on_terminal(script: &str) -> String {
    let mut command = Command::new("script");
    command
        .args(["-qec", script, "/dev/null"])
        .env("TERM", "xterm")
        .env("E", EDIDCTL)
        .env_remove("NO_COLOR");
    finish(&mut command, b"").ok().stdout
}

#[test]
fn decode_prints_a_line_for_each_edid_and_a_bad_target_does_not_stop_the_others() {
    let run = piped(&["decode", "--json", SONY, "Cargo.toml", TWO, "tests", "-"], INVECAS);
    let lines: Vec<_> = run
        .json()
        .iter()
        .map(|line| json!([line["source"], line["label"], line["monitor"]["pnp_id"]]))
        .collect();
    assert_eq!(
        lines,
        [
            json!([SONY, null, "SNY"]),
            json!([TWO, "HDMI-1", "SNY"]),
            json!([TWO, "DP-2", "INV"]),
            json!(["-", null, "INV"])
        ]
    );
    assert_eq!(
        run.json()[0].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["source", "label", "sha256", "monitor", "warnings", "blocks"]
    );
    assert_eq!(
        run.json()[0]["sha256"],
        "b697e8b870176929cb318641fb490cdd39133188fed14872953f153f55581341"
    );
    let errors: Vec<_> = run.stderr.lines().collect();
    assert!(
        errors[0].starts_with("edidctl: Cargo.toml: no EDID found")
            && errors[1].starts_with("edidctl: tests: Is a directory")
    );
    assert_eq!((run.status, errors.len()), (Some(2), 2));
}

#[test]
fn in_a_directory_that_is_closed_a_name_is_a_monitors() {
    let folder = tempfile::tempdir().unwrap();
    let script = "chmod 0 . && unshare --user $E show SVIDEO-99; chmod 700 $PWD";
    let shown = on_terminal(&format!("cd {} && {script}", text(folder.path())));
    assert!(shown.contains("no such file or monitor"), "{shown}");
}

#[test]
fn endless_input_is_refused() {
    let run = run(&["decode", "/dev/zero"]);
    assert_eq!(
        (run.status, &*run.stderr),
        (Some(2), "edidctl: /dev/zero: too large: the limit for a dump is 64 MiB\n")
    );
}

#[test]
fn text_fits_80_columns_and_has_no_escapes() {
    let hostile = Builder::new().text(1, 0xfc, b"\x1b]0;x\x07\x9b2J").build();
    for edid in samples().into_iter().chain([hostile]) {
        for args in [
            &["show"][..],
            &["decode"],
            &["decode", "--bytes"],
            &["modes"],
            &["doctor"],
            &["diff", SONY],
        ] {
            let run = piped(&[args, &["-"]].concat(), &edid);
            assert!(
                run.status < Some(2) && run.stdout.lines().all(|line| line.chars().count() <= 80),
                "{args:?}\n{}",
                run.stdout
            );
            assert!(!run.stdout.replace('\n', "").contains(char::is_control));
        }
    }
}

#[test]
fn the_help_of_every_command_fits_80_columns_and_has_examples_that_paste_whole() {
    fn check(path: &[&str], command: &clap::Command) {
        let help = run(&[path, &["--help"]].concat()).ok().stdout;
        assert!(help.lines().all(|line| line.chars().count() <= 80), "{help}");
        let examples =
            |help: &str| help.replace('\r', "").split_once("Examples:").unwrap().1.to_owned();
        let narrow = on_terminal(&format!("stty cols 40; NO_COLOR=1 $E {} --help", path.join(" ")));
        assert_eq!(examples(&narrow), examples(&help));
        for example in examples(&help).replace("\\\n", "").trim().lines() {
            let own = example
                .split(['|', '&', '>'])
                .find_map(|part| part.split_once("edidctl"))
                .unwrap()
                .1;
            let words = own.split('\'').enumerate().flat_map(|(index, piece)| match index % 2 {
                0 => piece.split_whitespace().collect(),
                _ => vec![piece],
            });
            let parser = edidd_ctl::arguments();
            parser.try_get_matches_from(["edidctl"].into_iter().chain(words)).expect(example);
        }
        for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
            check(&[path, &[inner.get_name()]].concat(), inner);
        }
    }
    let mut edidctl = edidd_ctl::arguments();
    edidctl.build();
    check(&[], &edidctl);
}

#[test]
fn escapes_in_a_file_name_are_shown_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["a\x1b[2J.bin", "b\x1b[2J.bin"].map(|name| folder.path().join(name));
    fs::write(&good, SONY_TV).unwrap();
    fs::write(&bad, "x").unwrap();
    let run = run(&["show", text(&good), text(&bad)]);
    assert!(run.stdout.contains(r"a\u{1b}[2J.bin") && run.stderr.contains(r"b\u{1b}[2J.bin"));
}

#[test]
fn a_terminal_gets_colour_and_hex_unless_no_color_is_set() {
    assert!(on_terminal(&format!("$E show {SONY}")).contains("\x1b[36m"));
    assert!(!on_terminal(&format!("NO_COLOR=1 $E show {SONY}")).contains('\x1b'));
    assert!(on_terminal(&format!("$E dump {SONY}")).starts_with("00 ff ff ff ff ff ff 00 4d d9"));
}

#[test]
fn a_batch_that_runs_long_shows_progress_on_a_terminal_only() {
    // The first target is slow to arrive.
    let batch = format!("(sleep 1.2; cat {SONY}) | $E decode --json - {SONY} >/dev/null");
    assert!(on_terminal(&batch).contains("1 of 2 read"));
    assert_eq!(on_terminal(&format!("$E decode --json {SONY} {SONY} >/dev/null")), "");
}

#[test]
fn show_gives_the_diagonal_the_density_the_gamut_and_rates_by_resolution() {
    let shown =
        piped(&["show", "-"], &Builder::new().cta(&["43 1f 20 04"], &[]).build()).ok().stdout;
    for part in [
        "597 x 336 mm, 27.0\", 1920x1080 pixels, 82 ppi",
        "100% of sRGB, 74% of DCI-P3",
        "1920x1080  60* 50 24",
        "1280x720   60",
    ] {
        assert!(shown.contains(part), "{part}\n{shown}");
    }
}

#[test]
fn decode_bytes_puts_each_field_beside_its_offset_and_hex() {
    let shown = run(&["decode", "--bytes", SONY]).ok().stdout;
    let lines: Vec<String> =
        shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in [
        "0008 4d d9 pnp id: SNY",
        "0086 13 1280x720@50 74.250 MHz VIC 19",
        "0096 10 00 cec address: 1.0.0.0",
    ] {
        assert!(lines.contains(&line.to_owned()), "{line}\n{shown}");
    }
}

#[test]
fn a_command_that_needs_one_edid_lists_them_and_takes_pick() {
    let several = run(&["dump", TWO]);
    assert!(
        several.stderr.ends_with("--pick: 1 (HDMI-1, Sony TV), 2 (DP-2, Invecas 58\")\n")
            && several.status == Some(2)
    );
    for pick in ["2", "dp-2"] {
        assert_eq!(run(&["dump", TWO, "--pick", pick]).ok().bytes, INVECAS);
    }
    assert!(
        run(&["modes", TWO, "--pick", "3"])
            .stderr
            .contains("has no EDID 3; it holds 1 (HDMI-1), 2 (DP-2)")
    );
    assert_eq!(run(&["diff", SONY, TWO, "--pick", "HDMI-1"]).status, Some(0));
    assert_eq!(run(&["diff", TWO, TWO, "--pick", "1", "--pick", "2"]).status, Some(1));
}

#[test]
fn a_command_that_needs_one_edid_takes_the_first_of_a_binary_file_and_says_so() {
    let two = "tests/data/dumps/two-binaries.bin";
    let first = run(&["dump", two]).ok();
    assert_eq!(first.bytes, SONY_TV);
    assert!(first.stderr.contains("note: ") && first.stderr.contains("this is the first"));
    let second = run(&["dump", two, "--pick", "2"]).ok();
    assert_eq!((&second.bytes[..], &second.stderr[..]), (INVECAS, ""));
    assert_eq!(run(&["decode", "--json", two]).ok().stdout.lines().count(), 2);
}

#[test]
fn every_command_tells_of_a_damaged_paste_and_its_lines() {
    let paste = fs::read_to_string("tests/data/dumps/xxd.txt").unwrap().replacen("8059", "8058", 1);
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.bin");
    for args in [
        &["show", "-"][..],
        &["decode", "-"],
        &["decode", "-", "--json"],
        &["modes", "-"],
        &["dump", "-"],
        &["diff", "-", SONY],
        &["doctor", "-"],
        &["edit", "-", "-o", text(&copy)],
    ] {
        let run = piped(args, paste.as_bytes());
        let said = (run.stdout + &run.stderr).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            said.contains("the paste is damaged between line 1 and line 8"),
            "{args:?}: {said}"
        );
    }
}

#[test]
fn each_format_of_dump_reads_back() {
    for format in ["raw", "hex", "c"] {
        assert_eq!(
            piped(&["dump", "-"], &run(&["dump", SONY, "--format", format]).ok().bytes).ok().bytes,
            SONY_TV
        );
    }
}

#[test]
fn modes_come_in_order_of_priority_and_as_modelines() {
    let edid = Builder::new().set(35, "20").set(38, "8180").cta(&["41 05"], &[]).build();
    let sources: Vec<_> = piped(&["modes", "--json", "-"], &edid)
        .json()
        .iter()
        .map(|mode| json!([mode["source"], mode["offset"], mode["width"]]))
        .collect();
    assert_eq!(
        sources,
        [
            json!(["detailed", 54, 1920]),
            json!(["vic", 133, 1920]),
            json!(["standard", 38, 1280]),
            json!(["established", 35, 640])
        ]
    );
    assert_eq!(
        piped(&["modes", "--modeline", "-"], &edid).ok().stdout,
        "Modeline \"1920x1080_60.00\" 148.5 1920 2008 2052 2200 1080 1084 1089 1125 +HSync +VSync\n\
         Modeline \"1920x1080i_60.00\" 74.25 1920 2008 2052 2200 1080 1084 1094 1125 +HSync +VSync Interlace\n\
         Modeline \"1280x1024_60.02\" 108 1280 1328 1440 1688 1024 1025 1028 1066 +HSync +VSync\n\
         Modeline \"640x480_59.94\" 25.175 640 656 752 800 480 490 492 525 -HSync -VSync\n"
    );
}

#[test]
fn diff_tells_meaning_and_not_place() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("old");
    fs::write(&old, Builder::new().cta(&["42 04 13", "e2 00 40", "23 090707"], &[]).build())
        .unwrap();
    let diff = |new: Builder, json: &[&str]| {
        piped(&[&["diff", text(&old), "-"], json].concat(), &new.build())
    };

    let reordered = diff(
        Builder::new().cta(&["23 090707", "41 13"], &[]).cta(&["e2 00 40", "41 04"], &[]),
        &[],
    );
    assert_eq!((reordered.status, &*reordered.stdout), (Some(0), ""));
    let changed = diff(
        Builder::new().set(17, "1f").set(62, "50").cta(&["42 04 1f", "e2 00 00", "23 090707"], &[]),
        &["--json"],
    );
    let lines: Vec<_> = changed
        .json()
        .iter()
        .map(|line| format!("{} {}", line["change"], line["key"]).replace('"', ""))
        .collect();
    assert_eq!(
        lines,
        [
            "removed modes",
            "added modes",
            "changed timing.1920x1080@60",
            "changed year",
            "removed blocks.video-capability.rgb_range_selectable"
        ]
    );
    assert_eq!(
        (changed.status, &changed.json()[3]["old"], &changed.json()[3]["new"]),
        (Some(1), &json!(2020), &json!(2021))
    );
}

#[test]
fn edit_writes_a_copy_says_how_to_load_it_and_overwrites_only_by_force() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("my tv.bin");
    let edit = |changes: &[&str]| run(&[&["edit", SONY, "-o", text(&copy)], changes].concat());

    let first = edit(&["--add-mode", "1366x768@60"]).ok();
    assert!(
        first.stdout.contains("added 1366x768@59.882")
            && first.stdout.contains("edidctl override apply CONNECTOR '")
    );
    assert!(first.stderr.contains("outside the monitor's limits"));
    assert_eq!(run(&["diff", SONY, text(&copy)]).stdout, "+ modes  1366x768@59.882\n");

    let written = fs::read(&copy).unwrap();
    for (changes, reason) in [
        (&["--no-audio"][..], "use --force"),
        (&["--force", "--no-audio", "--size", "1x1"], "nothing was written"),
    ] {
        let refused = edit(changes);
        assert!(refused.status == Some(2) && refused.stderr.contains(reason), "{refused:?}");
        assert_eq!(fs::read(&copy).unwrap(), written);
    }
    edit(&["--force"]).ok();
    assert_eq!(
        (fs::read(&copy).unwrap(), fs::read_dir(folder.path()).unwrap().count()),
        (SONY_TV.to_vec(), 1)
    );
}

#[test]
fn edit_writes_to_nothing_but_a_regular_file() {
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("device");
    let _listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
    assert!(
        run(&["edit", SONY, "--force", "-o", text(&socket)]).stderr.contains("not a regular file")
    );
    assert_eq!(run(&["edit", SONY, "-o", "-"]).ok().bytes, SONY_TV);
}

#[test]
fn doctor_on_a_file_gives_the_command_that_repairs_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("it's.bin"), [&SONY_TV[..255], &[0]].concat()).unwrap();
    let in_folder = |command: &mut Command| finish(command.current_dir(&folder), b"");
    let found = in_folder(&mut command(&["doctor", "--json", "it's.bin"]));
    assert_eq!((found.status, &found.json()[0]["code"]), (Some(1), &json!("bad-checksum")));

    let step = found.json()[0]["command"].as_str().unwrap().replacen("edidctl", EDIDCTL, 1);
    in_folder(Command::new("sh").args(["-c", &step])).ok();
    assert_eq!(
        in_folder(&mut command(&["doctor", "fixed.bin"])).ok().stdout,
        "Nothing is wrong: 1 monitor checked.\n"
    );
}

fn printed(command: &str, edid: edidd_rig::edid::Builder) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, edid.build()).unwrap();
    run(&[command, text(file.path())]).ok().stdout
}

#[test]
fn decode_tells_a_420_map_of_all_from_one_of_none_and_prints_a_size_as_one() {
    let [all, none] = ["e1 0f", "e2 0f 00"]
        .map(|map| printed("decode", edidd_rig::edid::Builder::new().cta(&["41 61", map], &[])));
    assert!(all.contains("all formats: yes") && none.contains("all formats: no"));
    assert!(all.contains("size: 60 x 34 cm"), "{all}");
}

#[test]
fn show_prints_rates_that_round_alike_once() {
    let nearly_60 = "013a 80 18 71 38 2d 40 58 2c 45 00 55 50 21 00 00 1e";
    let shown = printed("show", edidd_rig::edid::Builder::new().descriptor(1, nearly_60));
    assert!(shown.contains("1920x1080  60*\n"), "{shown}");
}

#[test]
fn each_cure_runs_as_printed_beside_the_others_and_beside_an_earlier_copy() {
    let folder = tempfile::tempdir().unwrap();
    let unpreferred = Builder::new().descriptor(0, edidd_rig::edid::DUMMY).cta(&["42 10 04"], &[]);
    let files = [
        ("unpreferred.bin", unpreferred.build()),
        ("repeated.bin", SONY_TV[..128].repeat(2)),
        ("blank.bin", [&SONY_TV[..128], &[0xff; 128]].concat()),
        ("fixed.bin", SONY_TV.to_vec()),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let in_folder = |command: &mut Command| finish(command.current_dir(&folder), b"");
    let found = in_folder(command(&["doctor", "--json"]).args(files.map(|(name, _)| name))).json();
    assert_eq!(found.len(), 3);
    assert!(found[2]["command"].as_str().unwrap().ends_with("--prefer-mode 1920x1080@60"));
    for finding in found {
        let words: Vec<_> = finding["command"].as_str().unwrap().split(' ').skip(1).collect();
        in_folder(&mut command(&words)).ok();
        in_folder(&mut command(&["doctor", words[3]])).ok();
    }
}

#[test]
fn a_fault_that_the_kernel_mends_or_passes_over_leaves_doctor_at_0() {
    for (edid, code, status) in [
        (Builder::new().descriptor(1, &"01".repeat(18)), "invalid-timing", 0),
        (Builder::new().cta(&["42 10 fa"], &[]), "unknown-video-code", 0),
        (Builder::new().set(63, "ff"), "impossible-timing", 0),
        (
            Builder::new().descriptor(1, edidd_rig::edid::FULL_HD).set(81, "00"),
            "impossible-timing",
            0,
        ),
        (Builder::new().set(63, "00"), "impossible-timing", 1),
    ] {
        let run = piped(&["doctor", "--json", "-"], &edid.build());
        assert_eq!((run.status, run.stdout.contains(code)), (Some(status), true), "{code}");
    }
}

#[test]
fn a_headset_and_a_secondary_tile_need_no_preferred_mode() {
    let unpreferred = || Builder::new().descriptor(0, edidd_rig::edid::DUMMY);
    let edids =
        [unpreferred().vendor("VLV", 0x91b7), unpreferred().tile(1, 7), unpreferred().tile(0, 7)];
    assert_eq!(edids.map(|edid| piped(&["doctor", "-"], &edid.build()).status.unwrap()), [0, 0, 1]);
}

#[test]
fn dump_replaces_a_file_only_with_force_and_never_its_own_input() {
    let folder = tempfile::tempdir().unwrap();
    let (file, log) = (folder.path().join("out.bin"), folder.path().join("log.txt"));
    let dump = |args: &[&str]| run(&[&["dump", "-o", text(&file)], args].concat());
    for same_bytes in [SONY, SONY, text(&file)] {
        assert_eq!(dump(&[same_bytes]).ok().stderr, "");
    }
    let refused = dump(&["tests/data/invecas.bin"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("--force"), "{refused:?}");
    assert_eq!(fs::read(&file).unwrap(), SONY_TV);
    dump(&["tests/data/invecas.bin", "--force"]).ok();
    assert_eq!(fs::read(&file).unwrap(), INVECAS);

    fs::copy("tests/data/dumps/xxd.txt", &log).unwrap();
    let refused = run(&["dump", text(&log), "-o", text(&log), "--force"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("this is the input"));
    assert_eq!(fs::read(&log).unwrap(), fs::read("tests/data/dumps/xxd.txt").unwrap());
}

#[test]
fn edit_takes_values_with_units_and_gives_hex_on_a_terminal() {
    let edit = |flags: &str| {
        run(&[&["edit", SONY, "-o", "-"], &Vec::from_iter(flags.split(' '))[..]].concat())
            .ok()
            .bytes
    };
    assert_eq!(
        edit(
            "--max-tmds 600MHz --size 60x34CM --vrr-range 48Hz-120Hz --bits-per-color 10bit --primaries Rec.2020"
        ),
        edit(
            "--max-tmds 600 --size 600x340 --vrr-range 48-120 --bits-per-color 10 --primaries 0.708,0.292,0.17,0.797,0.131,0.046,0.3127,0.329"
        ),
    );
    assert!(
        on_terminal(&format!("$E edit {SONY} -o -")).starts_with("00 ff ff ff ff ff ff 00 4d d9")
    );
}

#[test]
fn doctor_notes_what_the_kernel_and_desktops_pass_over_with_a_cure_that_works() {
    let stereo =
        Builder::new().descriptor(1, "011d 00 72 51 d0 1e 20 6e 28 55 00 55 50 21 00 00 3f");
    let nested = Builder::new().displayid(0x20, &["81 00 0b e3 05 80 80 e6 06 05 01 74 60 02"]);
    for (edid, code) in [(stereo, "dropped-timing"), (nested, "hidden-hdr")] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("own.bin"), edid.build()).unwrap();
        let run = |args: &[&str]| finish(command(args).current_dir(&folder), b"").ok();
        let [finding] = &run(&["doctor", "--json", "own.bin"]).json()[..] else {
            panic!("one note is due")
        };
        assert_eq!(finding["code"], code);
        run(&Vec::from_iter(finding["command"].as_str().unwrap().split(' ').skip(1)));
        assert_eq!(run(&["doctor", "--json", "fixed.bin"]).stdout, "");
    }
}

#[test]
fn doctor_tells_a_fault_that_is_in_two_places_once() {
    let twice = Builder::new().cta(&["42 fa fa"], &[]).build();
    assert_eq!(piped(&["doctor", "--json", "-"], &twice).json().len(), 1);
}

#[test]
fn show_names_atmos_and_dts_x() {
    let shown = |audio| piped(&["show", "-"], &Builder::new().cta(&[audio], &[]).build()).stdout;
    let with = shown("29 570701 5f0703 670703");
    for line in
        ["Dolby Digital Plus, Dolby Atmos, 8 ch", "DTS-HD, DTS:X", "Dolby TrueHD, Dolby Atmos"]
    {
        assert!(with.contains(line), "{with}");
    }
    let without = shown("29 570700 5f0701 670700");
    assert!(!without.contains("Atmos") && !without.contains("DTS:X"));
    assert!(shown("83 4f0000").contains("Speakers   7.1\n"));
}

#[test]
fn show_leaves_out_the_note_about_a_placeholder_serial_that_decode_has() {
    let [shown, decoded] = ["show", "decode"].map(|it| run(&[it, "tests/data/sony-tv.bin"]).stdout);
    assert!(!shown.contains("placeholder-serial") && decoded.contains("placeholder-serial"));
}

#[test]
fn tables_and_text_follow_a_narrow_terminal() {
    let on = |columns, command| {
        on_terminal(&format!("stty cols {columns}; NO_COLOR=1 $E {command} {SONY}"))
    };
    for command in ["modes", "show", "decode"] {
        let text = on(44, command);
        assert!(text.lines().all(|line| line.chars().count() <= 44), "{text}");
    }
    assert!(on(44, "modes").starts_with(
        "MODE          Hz    MHz  HORIZONTAL\r\n1280x720  60.000  74.25  110/40/220+\r\n"
    ));
    assert_eq!(on(200, "modes").replace('\r', ""), run(&["modes", SONY]).stdout);
    on(1, "decode --bytes");
    on(1, "modes");
}
