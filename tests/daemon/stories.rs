//! The manual's stories, run as written.

use edidd_rig::edid::{Builder, INVECAS, SONY_TV};
use edidd_rig::{Process, Terminal, finish};

use super::*;

fn machine() -> Rig {
    let rig = bare_rig();
    rig.add_card(0, &["DP-1", "DP-2", "HDMI-A-1", "HDMI-A-2"]);
    let limits = "0000 00 fd 00 30 90 1e a0 3c 01 0a 202020202020";
    let gaming =
        Builder::new().set(24, "07").set(35, "20").text(2, 0xfc, b"GAMING").descriptor(3, limits);
    rig.plug_with_loader(DP1, &gaming.build());
    rig.plug_with_loader(HDMI, SONY_TV);
    rig.plug_with_loader("card0-HDMI-A-2", INVECAS);
    [DP1, HDMI, "card0-HDMI-A-2"].into_iter().for_each(|name| rig.light(name));
    rig.set_edid_firmware("");
    rig.put("sys/module/firmware_class/parameters/path", "\n");
    rig
}

#[test]
fn the_stories_run_as_written_and_print_what_they_show() {
    let stories = sessions("docs/how-do-i.md");
    assert_eq!(stories.len(), 12);
    for story in stories {
        let (rig, folder) = (machine(), tempfile::tempdir().unwrap());
        for (command, shown) in story {
            let words: Vec<_> = command.split_whitespace().collect();
            if let ["edidctl", "override", "apply", connector, ..] = words[..] {
                if connector == "DP-2" {
                    // The simulated status does not follow a force.
                    rig.plug_with_loader(DP2, &[]);
                }
                let (terminal, input) = Terminal::open();
                let _terminal = terminal.typing("y\n");
                Process::start_reading(
                    rig.administrator().args(&words[1..]).current_dir(&folder),
                    input,
                )
                .wait()
                .ok();
            } else {
                let args = words.iter().skip_while(|word| **word != "edidctl").skip(1);
                let run = finish(
                    rig.command(rig.program("edidctl")).args(args).current_dir(&folder),
                    b"",
                );
                println!("$ {command}\n{}", run.stdout);
                assert_eq!(run.status, Some(shown.starts_with("error").into()), "{command}");
                // The simulated card has no KMS.
                let complaint = run.stderr.lines().find(|line| !line.contains("/dev/dri/card0"));
                assert_eq!((run.stdout.trim(), complaint), (&*shown, None));
            }
        }
    }
}

/// What `override apply` warns of on an empty port.
fn warnings_for(driver: &str, new: &str, apply: &str) -> String {
    let (rig, folder) = (rig_of(driver), tempfile::tempdir().unwrap());
    rig.set_edid_firmware("");
    rig.put("sys/module/firmware_class/parameters/path", "\n");
    rig.add_ddc(DP2, "ddc");
    finish(
        rig.command(rig.program("edidctl"))
            .args(new.split_whitespace().skip(1))
            .current_dir(&folder),
        b"",
    )
    .ok();
    let words: Vec<_> =
        apply.split_whitespace().filter(|word| *word != "--persist").skip(1).collect();
    rig.plug_with_loader(&format!("card0-{}", words[2]), &[]);
    let stderr = finish(rig.administrator().args(words).current_dir(&folder), b"").ok().stderr;
    stderr.lines().filter(|line| !line.contains("debugfs")).collect()
}

#[test]
fn each_headless_story_suits_its_gpus_and_the_others_are_warned() {
    let mut stories = sessions("docs/how-do-i.md");
    stories.retain(|story| story[0].0.starts_with("edidctl new -o stream.bin"));
    let [displayport, hdmi] = &stories[..] else { panic!("two stories are due") };
    for (story, driver, warning) in [
        (displayport, "amdgpu", ""),
        (hdmi, "i915", ""),
        (hdmi, "nvidia", "under Xorg"),
        (displayport, "i915", "will drop 3840x2160@120, 2732x2048@60: "),
        (displayport, "nvidia", "forced on carries no HDR"),
    ] {
        let warnings = warnings_for(driver, &story[0].0, &story[1].0);
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{driver}: {warnings}"
        );
    }
}
