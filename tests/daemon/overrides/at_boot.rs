//! `override apply --at-boot`, on machines that have one or another initramfs and boot loader.

use std::os::unix::fs::symlink;

use super::*;

const GRUB_BOOTED: &str = "BOOT_IMAGE=/vmlinuz ";
const DEBIAN: [&str; 3] = ["mkinitramfs", "update-initramfs", "update-grub"];
const OURS: &str = "eDP-1:edidd-boot/eDP-1.bin";

/// Its programs are these, as empty files, and those that the rig needs.
fn laptop(programs: &[&str], files: &[(&str, &str)]) -> Rig {
    let rig = bare_rig();
    rig.add_card(0, &["eDP-1", "DP-1"]);
    rig.set("card0-eDP-1", "connected", &alpha());
    rig.set_edid_firmware("");
    rig.put("proc/cmdline", GRUB_BOOTED);
    rig.put("system/etc/debian_version", "13");
    programs.iter().for_each(|program| rig.put(&format!("bin/{program}"), ""));
    files.iter().for_each(|(path, text)| rig.put(&format!("system/etc/{path}"), text));
    let path = std::env::var_os("PATH").unwrap();
    for needed in ["unshare", "sh", "mkdir", "mount", "env", "umockdev-wrapper"] {
        let mut places = std::env::split_paths(&path).map(|folder| folder.join(needed));
        symlink(places.find(|place| place.exists()).unwrap(), rig.root().join("bin").join(needed))
            .unwrap();
    }
    rig
}

fn said(rig: &Rig, args: &[&str]) -> String {
    let mut command = rig.administrator();
    let run = finish(command.env("PATH", rig.root().join("bin")).arg("override").args(args), b"");
    run.ok().stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn install(rig: &Rig, connector: &str) -> String {
    said(rig, &["apply", connector, "tests/data/sony-tv.bin", "--at-boot", "--any-monitor"])
}

#[test]
fn a_port_that_is_not_built_in_needs_any_monitor() {
    let rig = laptop(&DEBIAN, &[]);
    let refused = run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--at-boot"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("--any-monitor"), "{refused:?}");
    assert!(!system(&rig, "lib/firmware/edidd-boot").exists());
}

#[test]
fn the_file_is_installed_and_the_steps_keep_the_value_that_is_there() {
    let grub = "#X=drm.edid_firmware=old\nGRUB_CMDLINE_LINUX=\"quiet drm.edid_firmware=HDMI-A-1:tv.bin\"\n";
    let rig = laptop(&DEBIAN, &[("default/grub", grub)]);
    let steps = install(&rig, "eDP-1");
    let lasting =
        format!("drm.edid_firmware={OURS},HDMI-A-1:tv.bin\"' | sudo tee /etc/default/grub.d/");
    assert!(steps.contains(&lasting), "{steps}");
    assert_eq!(fs::read(system(&rig, "lib/firmware/edidd-boot/eDP-1.bin")).unwrap(), SONY_TV);
    assert_eq!(fs::read_to_string(system(&rig, "etc/default/grub")).unwrap(), grub);
    assert_eq!(read(&rig, LIST), "");
}

#[test]
fn the_manual_shows_what_is_printed() {
    let rig = laptop(&DEBIAN, &[("initramfs-tools/hooks/edidd", "")]);
    rig.put("proc/cmdline", format!("{GRUB_BOOTED}drm.edid_firmware=HDMI-A-1:tv.bin\n"));
    let steps = install(&rig, "eDP-1").replace("tests/data/sony-tv.bin", "fixed.bin");
    let manual = fs::read_to_string("docs/overrides.md").unwrap();
    assert!(manual.split_whitespace().collect::<Vec<_>>().join(" ").contains(&steps), "{steps}");
}

#[test]
fn list_says_whether_this_boot_has_it_and_remove_deletes_it() {
    let rig = laptop(&DEBIAN, &[]);
    let states = || {
        let lines = run(&rig, &["list", "--json"]).ok().json();
        json!(lines.iter().map(|line| [&line["at_boot"], &line["active"]]).collect::<Vec<_>>())
    };
    install(&rig, "eDP-1");
    assert_eq!(states(), json!([[true, false]]));

    let value = format!("{OURS},DP-7:dock.bin");
    rig.put(
        "proc/cmdline",
        format!("{GRUB_BOOTED}drm.edid_firmware=lost.bin drm.edid_firmware={value}\n"),
    );
    rig.set_edid_firmware(&value);
    assert_eq!(states(), json!([[true, false]]));
    rig.set("card0-eDP-1", "connected", SONY_TV);
    assert_eq!(states(), json!([[true, true]]));

    let steps = said(&rig, &["remove", "eDP-1"]);
    assert!(steps.contains("sudo rm -f /etc/default/grub.d/zz-edidd.cfg"), "{steps}");
    assert!(!system(&rig, "lib/firmware/edidd-boot").exists());
}

#[test]
fn a_displayport_is_kept_from_matching_longer_names_until_it_is_removed() {
    let rig = laptop(&["dracut"], &[]);
    let steps = install(&rig, "DP-1");
    let parameter = steps.split(' ').find(|word| word.starts_with("drm.")).unwrap();
    assert!(parameter.ends_with("DP-11:,DP-10:,DP-1:edidd-boot/DP-1.bin"), "{steps}");
    rig.put("proc/cmdline", parameter);
    assert!(said(&rig, &["remove", "DP-1"]).contains("delete drm.edid_firmware="));
}

#[test]
fn changes_build_on_the_installed_file_and_diff_compares_that_with_the_panel() {
    let rig = laptop(&DEBIAN, &[]);
    said(&rig, &["apply", "eDP-1", "--name", "FIXED", "--at-boot"]);
    said(&rig, &["apply", "eDP-1", "--serial", "C9", "--at-boot"]);
    let differences = finish(rig.administrator().args(["diff", "eDP-1"]), b"").stdout;
    assert!(
        differences.contains("ALPHA -> FIXED") && differences.contains("A7 -> C9"),
        "{differences}"
    );
}

#[test]
fn on_ostree_the_file_goes_to_etc_and_its_tracked_folder_outlasts_remove() {
    let rig = laptop(&["rpm-ostree"], &[]);
    rig.put("system/run/ostree-booted", "");
    install(&rig, "eDP-1");
    assert_eq!(fs::read(system(&rig, "etc/firmware/edidd-boot/eDP-1.bin")).unwrap(), SONY_TV);
    said(&rig, &["remove", "eDP-1"]);
    assert_eq!(fs::read_dir(system(&rig, "etc/firmware/edidd-boot")).unwrap().count(), 0);
}

/// Runs `before`, our drop-in and `after` as one script, in a folder that stands for the firmware's.
fn with_drop_in(generator: &str, is_installed: bool, before: &str, after: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    if is_installed {
        fs::create_dir(folder.path().join("edidd-boot")).unwrap();
        fs::write(folder.path().join("edidd-boot/eDP-1.bin"), SONY_TV).unwrap();
    }
    let text = fs::read_to_string(format!("packaging/initramfs/{generator}.conf")).unwrap();
    let drop_in = text.replace(" /usr/lib/", " /lib/").replace(" /lib/firmware/", " ");
    let mut bash = std::process::Command::new("bash");
    bash.arg("-c").arg(format!("{before}{drop_in}{after}")).current_dir(&folder);
    let run = finish(&mut bash, b"").ok();
    run.stdout + &run.stderr
}

#[test]
fn the_drop_in_for_dracut_lists_the_installed_files() {
    let listed = |is_installed| with_drop_in("dracut", is_installed, "", "echo $install_items");
    assert_eq!([listed(false), listed(true)], ["\n", "edidd-boot/eDP-1.bin\n"]);
}

/// mkinitcpio joins its files with `cat`, and the one before ours may lack a final newline.
#[test]
fn the_drop_in_for_mkinitcpio_keeps_the_last_line_of_the_file_before_it() {
    let hooks = with_drop_in("mkinitcpio", false, "HOOKS=(base encrypt)", "echo ${HOOKS[@]}");
    assert_eq!(hooks, "base encrypt\n");
}

#[test]
fn the_drop_in_for_mkinitcpio_adds_to_files_whether_that_is_an_array_or_a_string() {
    for (setting, files) in [
        ("", ""),
        ("FILES=()", ""),
        ("FILES=\"\"", ""),
        ("FILES=\"/a /*\n/c\"", "[/a][/*][/c]"),
        ("FILES=(/a '/b c')", "[/a][/b c]"),
    ] {
        let listed = with_drop_in("mkinitcpio", true, setting, r#"printf '[%s]' "${FILES[@]}""#);
        assert_eq!(listed, format!("{files}[edidd-boot/eDP-1.bin]"), "{setting}");
    }
}
