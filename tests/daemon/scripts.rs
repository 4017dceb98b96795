//! What scripts and kiosks need of `edidctl`.

use edidd_rig::Process;
use edidd_rig::edid::monitor;

use super::*;

fn start(rig: &Rig, args: &[&str]) -> Process {
    Process::start(rig.command(rig.program("edidctl")).args(args))
}

#[test]
fn watch_ends_with_its_reader_though_nothing_happens() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let _daemon = rig.start(&[]);
    let mut shell = rig.command("bash");
    shell.args(["-o", "pipefail", "-c", r#""$0" watch | head -n 1"#]).arg(rig.program("edidctl"));
    assert!(Process::start(&mut shell).wait().ok().stdout.starts_with("present"));
}

#[test]
fn a_command_gets_each_event_in_order_and_as_data_and_may_fail() {
    let rig = rig();
    rig.set(DP1, "connected", &monitor("$(echo X);'", "7"));
    let _daemon = rig.start(&[]);
    let command = r#"echo "$EDIDD_EVENT $EDIDD_CONNECTOR $EDIDD_ID $EDIDD_NAME"; cat; exit 3"#;
    let watch = start(&rig, &["watch", "--json", "--exec", command]);
    let next = || {
        let [printed, words, input] = [(); 3].map(|()| watch.line());
        assert_eq!(printed, input);
        assert!(watch.error_line().ends_with("on card0-DP-1: exit status: 3"));
        words
    };
    assert_eq!(next(), "present DP-1 DEL-echo_X-7 Dell $(echo X);'");
    rig.plug(DP1, &beta());
    assert_eq!(next(), "disconnected DP-1 DEL-echo_X-7 Dell $(echo X);'");
    assert_eq!(next(), "connected DP-1 DEL-BETA-B8 Dell BETA");
}

#[test]
fn wait_answers_at_once_or_at_the_timeout_with_the_daemon_and_without() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let statuses = || {
        [&[][..], &["a7"], &["DP-2", "--gone"], &["DP-2"], &["--gone"]]
            .map(|args| rig.edidctl(&[&["wait", "--timeout", "0s"], args].concat()).status.unwrap())
    };
    assert_eq!(statuses(), [0, 0, 0, 1, 1]);
    let _daemon = rig.start(&[]);
    assert_eq!(statuses(), [0, 0, 0, 1, 1]);
}

#[test]
fn wait_ends_when_the_monitor_comes_or_goes() {
    for has_daemon in [true, false] {
        let rig = rig();
        rig.set(DP1, "connected", &alpha());
        let _daemon = has_daemon.then(|| rig.start(&[]));
        for (args, next) in [(&["wait", "B8"][..], beta()), (&["wait", "B8", "--gone"], alpha())] {
            assert_eq!(rig.edidctl(&[args, &["--timeout", "0"]].concat()).status, Some(1));
            let wait = start(&rig, args);
            if !args.contains(&"--gone") {
                assert!(wait.error_line().contains("so far, no monitor matches"));
            }
            edidd_rig::until("it waits", || wait.is_asleep());
            rig.plug(DP1, &next);
            wait.wait().ok();
        }
    }
}

#[test]
fn wait_gives_up_on_a_daemon_that_is_stopped_and_on_a_card_that_blocks() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let gives_up = || {
        let wait = start(&rig, &["wait", "DP-2", "--timeout", "1s"]).wait();
        assert!(wait.status == Some(1) && !wait.stderr.contains("timed out"), "{wait:?}");
    };
    let daemon = rig.start(&[]);
    daemon.process.signal(edidd_rig::SIGSTOP);
    gives_up();
    drop(daemon);
    let _probe = rig.start_probe(DP1).held();
    gives_up();
}

#[test]
fn wait_takes_a_panel_with_no_edid_only_with_its_flag() {
    let rig = rig();
    rig.add_card(1, &["DSI-1"]);
    rig.set("card1-DSI-1", "connected", &[]);
    let _daemon = rig.start(&[]);
    let status = |args: &[&str]| rig.edidctl(&[&["wait", "--timeout", "0"], args].concat()).status;
    assert_eq!([status(&["DSI-1"]), status(&["DSI-1", "--connector"])], [Some(1), Some(0)]);
    let gone = start(&rig, &["wait", "DSI-1", "--connector", "--gone"]);
    assert_eq!(status(&["DSI-1", "--connector", "--gone"]), Some(1));
    rig.unplug("card1-DSI-1");
    gone.wait().ok();
}

#[test]
fn a_settled_command_runs_at_the_start_and_once_after_a_burst() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let watch = start(&rig, &["watch", "--settle", "2s", "--exec", "jq -sc 'map(.label)'"]);
    assert_eq!(watch.line(), "[]");
    for name in [DP1, DP2, HDMI] {
        rig.plug(name, &monitor("DOCKED", name));
        daemon.wait_for("connected");
    }
    assert_eq!(watch.line(), r#"["DP-1","DP-2","HDMI-A-1"]"#);
    rig.unplug(DP2);
    assert_eq!(watch.line(), r#"["DP-1","HDMI-A-1"]"#);
}

#[test]
fn csv_has_a_row_for_each_display_and_no_formula() {
    let rig = rig();
    let rows = || {
        let text = rig.edidctl(&["list", "--csv"]).ok().stdout;
        assert!(text.starts_with("host,connector,id,"));
        Vec::from_iter(text.lines().skip(1).map(|row| row.split_once(',').unwrap().1.to_owned()))
    };
    assert_eq!(rows(), [",,,,,,,,"]);
    rig.set(DP1, "connected", &monitor("=1+1,\"x\"", "a;@b"));
    rig.set(HDMI, "connected", &[]);
    assert_eq!(
        rows(),
        [
            r#"DP-1,DEL-1_1_x-a_b,Dell,"'=1+1,""x""",a;'@b,2020,27.0,1920x1080@60,false"#,
            "HDMI-A-1,,,,,,,,false"
        ]
    );
}
