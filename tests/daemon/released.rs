//! Everything that a release has offered to programs must still be there. `tests/data/released.txt`
//! lists the D-Bus members, flags, exit codes and JSON keys.
//!
//! At a release, run this test with `RECORD_RELEASE` set to the released `edidctl`. That adds what
//! is new to the list, and never takes anything out.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use edidd_rig::edid::{SONY_TV, samples};
use edidd_rig::{Process, Rig, finish};
use serde_json::Value;

use super::{DP1, rig};

const SNAPSHOT: &str = "tests/data/released.txt";

/// Other tests hold these files against the running daemon.
fn bus_members(names: &mut BTreeSet<String>) {
    let files = fs::read_dir("dbus").unwrap().map(|entry| entry.unwrap().path());
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "xml")) {
        let node = zbus_xml::Node::from_reader(fs::File::open(path).unwrap()).unwrap();
        let signature = |args: &[zbus_xml::Arg]| {
            let types = args.iter().map(|arg| match arg.direction() {
                Some(zbus_xml::ArgDirection::In) => format!(" in:{}", arg.ty()),
                _ => format!(" out:{}", arg.ty()),
            });
            types.collect::<String>()
        };
        for interface in node.interfaces() {
            let methods =
                interface.methods().map(|it| format!("{}{}", it.name(), signature(it.args())));
            let signals =
                interface.signals().map(|it| format!("{}{}", it.name(), signature(it.args())));
            let properties = interface.properties().map(|it| format!("{} {}", it.name(), it.ty()));
            let members = methods.chain(signals).chain(properties);
            names.extend(members.map(|member| format!("bus {}.{member}", interface.name())));
        }
    }
}

fn flags(names: &mut BTreeSet<String>, rig: &Rig, program: &Path, words: &[&str]) {
    let help = finish(rig.command(program).args(words).arg("--help"), b"").ok().stdout;
    let call = [&[program.file_name().unwrap().to_str().unwrap()], words].concat().join(" ");
    for line in help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"))
    {
        let own = line.split([' ', ',']).filter(|word| !word.is_empty());
        let own = own.take_while(|word| word.starts_with('-'));
        names.extend(
            own.map(|flag| format!("flag {call} {}", flag.split(['[', '.']).next().unwrap())),
        );
    }
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands =
        commands.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    for command in commands.filter_map(|line| line.split_whitespace().next()) {
        if command != "help" {
            flags(names, rig, program, &[words, &[command]].concat());
        }
    }
}

fn keys(names: &mut BTreeSet<String>, path: String, value: &Value) {
    let kind = match value {
        Value::Object(fields) => {
            let path = value["kind"].as_str().map_or(path.clone(), |kind| format!("part {kind}"));
            return fields.iter().for_each(|(key, it)| keys(names, format!("{path}.{key}"), it));
        }
        Value::Array(items) => {
            items.iter().for_each(|item| keys(names, format!("{path}[]"), item));
            " list"
        }
        Value::Null => "",
        Value::Bool(_) => " flag",
        Value::Number(_) => " number",
        Value::String(_) => " text",
    };
    names.extend([format!("json {path}{kind}"), format!("json {path}")]);
}

fn commands(names: &mut BTreeSet<String>, rig: &Rig, edidctl: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let mut broken = SONY_TV.to_vec();
    broken[127] ^= 1;
    for (name, bytes) in [("tv", SONY_TV), ("broken", &broken), ("text", b"no EDID")] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut run = |call: &str| {
        let words: Vec<_> = call.split(' ').collect();
        let mut command = rig.command(edidctl);
        let finished = finish(command.current_dir(&folder).arg("--json").args(&words), b"");
        names.insert(format!("exit {} {call}", finished.status.unwrap()));
        finished.json().iter().for_each(|line| keys(names, words[0].into(), line));
    };
    for (index, bytes) in samples().iter().enumerate() {
        fs::write(folder.path().join(format!("sample{index}")), bytes).unwrap();
        run(&format!("decode ./sample{index}"));
    }
    #[rustfmt::skip]
    let calls = [
        "list", "list --all", "show DP-1", "show DP-9", "show ./text", "modes ./tv", "dump ./tv",
        "diff ./tv ./tv", "diff ./tv ./broken", "doctor ./tv", "doctor ./broken", "decode ./broken",
        "edit ./tv -o copy --name TV", "edit ./tv -o copy --name TV", "new -o made --mode 1080p60",
        "edit ./tv -o other --no-such-flag",
    ];
    calls.into_iter().for_each(run);
    let watch = Process::start(rig.command(edidctl).args(["watch", "--json"]));
    keys(names, "watch".into(), &serde_json::from_str(&watch.line()).unwrap());
}

#[test]
fn no_released_member_flag_exit_code_or_json_key_is_gone() {
    let rig = rig();
    rig.plug(DP1, SONY_TV);
    let _daemon = rig.start(&[]);
    let recorded = env::var_os("RECORD_RELEASE").map(PathBuf::from);
    let edidctl = recorded.clone().unwrap_or(rig.program("edidctl"));
    let mut offered = BTreeSet::new();
    bus_members(&mut offered);
    for program in [&edidctl, &edidctl.with_file_name("edidd")] {
        flags(&mut offered, &rig, program, &[]);
    }
    commands(&mut offered, &rig, &edidctl);

    let released: BTreeSet<_> =
        fs::read_to_string(SNAPSHOT).unwrap().lines().map(String::from).collect();
    if recorded.is_some() {
        let lines: String = released.union(&offered).map(|line| format!("{line}\n")).collect();
        fs::write(SNAPSHOT, lines).unwrap();
    }
    let gone: Vec<_> = released.difference(&offered).collect();
    assert!(gone.is_empty() && !released.is_empty(), "these are gone: {gone:#?}");
}
