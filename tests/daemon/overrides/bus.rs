//! The service `org.edidd.Admin1`, which the bus starts, with a stand-in for polkit.

use std::collections::BTreeMap;
use std::process::Command;

use edidd::client::{Lasting, Overrides, TryOptions};
use edidd_rig::{Client, Consent, LivePort, Polkit, Refusal, until};
use zbus::{DynamicType, Message, Variant};

use super::*;

const ADMIN: &str = "org.edidd.Admin1";

struct Machine {
    port: LivePort,
    polkit: Polkit,
    rig: Rig,
}

/// DP-1 has the monitor alpha, and no program has the card open.
fn without_polkit() -> (Rig, LivePort) {
    let rig = rig();
    let port = rig.bring_to_life(DP1).unwrap();
    port.set_monitor(Some(&alpha()));
    rig.put("sys/kernel/debug/dri/0/clients", "");
    rig.put("fixed.bin", fixed());
    rig.offer_admin_service();
    (rig, port)
}

fn machine() -> Machine {
    let (rig, port) = without_polkit();
    Machine { port, polkit: Polkit::start(&rig.bus), rig }
}

fn message(method: &str, body: &(impl serde::Serialize + DynamicType)) -> Message {
    let call = Message::method_call("/org/edidd/Admin1", method).destination(ADMIN);
    call.interface("org.edidd.Admin1.Overrides").build(body).unwrap()
}

fn options<'a>(names: &[&'a str]) -> BTreeMap<&'a str, Variant<'a>> {
    names.iter().map(|&name| (name, true.into())).collect()
}

fn trial(edid: &[u8]) -> Message {
    message("Try", &("DP-1", edid, options(&[])))
}

fn keep(lasting: &str) -> Message {
    message("Keep", &("DP-1", lasting))
}

#[track_caller]
fn refused(result: Result<Message, Refusal>, name: &str) {
    let refusal = result.unwrap_err();
    assert!(refusal.0.ends_with(name), "{refusal:?}");
}

impl Machine {
    fn caller(&self) -> Client {
        Client::connect(&self.rig.bus)
    }

    #[track_caller]
    fn comes_to_show(&self, edid: &[u8]) {
        until("the connector shows that EDID", || shown(&self.rig, DP1) == edid);
    }

    /// `edidctl` as a user who is not root, and who sees the machine's files.
    fn user(&self, args: &[&str]) -> Command {
        let mut command = self.rig.as_root("/usr/bin/unshare");
        command.args(["--map-user=1000", "--map-group=1000"]).arg(self.rig.program("edidctl"));
        command.arg("override").args(args).current_dir(self.rig.root());
        command
    }
}

#[test]
fn a_trial_is_on_the_bus_when_try_returns_and_keep_makes_it_persistent() {
    let machine = machine();
    let (daemon, caller) = (machine.rig.start(&[]), machine.caller());
    let reply = caller.exchange(&trial(&fixed())).unwrap();
    let keys: BTreeMap<String, zbus::OwnedVariant> = reply.body().deserialize().unwrap();
    assert!(
        (15..=20).contains(&u32::try_from(&keys["seconds"]).unwrap())
            && keys.contains_key("warnings")
    );
    assert_eq!(daemon.text(DP1, "Monitor.DisplayName"), "Dell FIXED");
    let listed = || Client::dictionaries(&caller.exchange(&message("List", &())).unwrap());
    assert_eq!(listed()[0]["unconfirmed"], true);

    caller.exchange(&keep("persistent")).unwrap();
    assert_eq!(
        [&listed()[0]["kept"], &listed()[0]["monitor_id"]],
        [&json!(true), &json!("DEL-ALPHA-A7")]
    );
    caller.exchange(&message("Remove", &("DP-1", options(&[])))).unwrap();
    assert_eq!((daemon.text(DP1, "Monitor.DisplayName"), listed()), ("Dell ALPHA".into(), vec![]));
    assert_eq!(
        machine.polkit.take_questions(),
        ["temporary DP-1", "persistent DP-1", "persistent DP-1"]
    );
    refused(caller.exchange(&message("Remove", &("DP-1", options(&[])))), "NotFound");
}

#[test]
fn a_trial_belongs_to_its_caller_and_ends_when_that_leaves() {
    let machine = machine();
    let (first, second) = (machine.caller(), machine.caller());
    first.exchange(&trial(&fixed())).unwrap();
    refused(second.exchange(&trial(SONY_TV)), "Busy");
    refused(second.exchange(&keep("boot")), "NoTrial");
    refused(second.exchange(&message("Revert", &"DP-1")), "NoTrial");
    first.exchange(&keep("caller")).unwrap();
    second.exchange(&trial(SONY_TV)).unwrap();
    drop(second);
    machine.comes_to_show(&fixed());
    drop(first);
    machine.comes_to_show(&alpha());
}

#[test]
fn a_caller_that_polkit_refuses_changes_nothing_and_may_still_keep_what_it_may() {
    let machine = machine();
    let caller = machine.caller();
    machine.polkit.answer(Consent::Never);
    refused(caller.exchange(&trial(&fixed())), "AccessDenied");
    assert_eq!((shown(&machine.rig, DP1), read(&machine.rig, LIST)), (alpha(), "".into()));
    machine.polkit.answer(Consent::OnlyTemporary);
    caller.exchange(&trial(&fixed())).unwrap();
    refused(caller.exchange(&keep("persistent")), "AccessDenied");
    caller.exchange(&keep("boot")).unwrap();
    assert!(!system(&machine.rig, "etc/edidd/overrides").exists());
    refused(caller.exchange(&message("Remove", &("", options(&["all"])))), "AccessDenied");
    caller.exchange(&message("Remove", &("card0-DP-1", options(&["temporary"])))).unwrap();
    assert_eq!(shown(&machine.rig, DP1), alpha());
}

#[test]
fn without_polkit_only_root_is_served() {
    let (rig, _port) = without_polkit();
    let result = Client::connect(&rig.bus).exchange(&trial(&fixed()));
    assert_eq!(result.is_ok(), rustix::process::geteuid().is_root(), "{result:?}");
}

#[test]
fn bad_calls_are_refused_by_name_and_one_caller_cannot_keep_many_waiting() {
    let machine = machine();
    let caller = machine.caller();
    refused(caller.exchange(&trial(&[0; 32769])), "TooLarge");
    refused(caller.exchange(&message("Try", &("/etc/shadow", fixed(), options(&[])))), "NotFound");
    refused(
        caller.exchange(&message("Try", &("DP-1", fixed(), options(&["file"])))),
        "InvalidArgs",
    );
    refused(caller.exchange(&message("Try", &"DP-1")), "InvalidArgs");
    refused(caller.exchange(&keep("forever")), "InvalidArgs");
    assert_eq!(machine.polkit.take_questions(), [""; 0]);
    refused(caller.exchange(&trial(hex::encode(fixed()).as_bytes())), "InvalidEdid");
    refused(caller.exchange(&trial(&SONY_TV[..128])), "InvalidEdid");

    machine.polkit.answer(Consent::Pending);
    (0..8).for_each(|_| caller.send(&trial(&fixed())));
    refused(caller.exchange(&trial(&fixed())), "LimitsExceeded");
    machine.caller().exchange(&message("List", &())).unwrap();
    drop(caller);
    assert_eq!(shown(&machine.rig, DP1), alpha());
}

#[test]
fn the_bytes_do_not_go_to_a_monitor_that_came_during_the_password_prompt() {
    let machine = machine();
    // A program that holds the lock keeps the call waiting, as a prompt would.
    let caller = machine.caller();
    caller.exchange(&message("List", &())).unwrap();
    let lock = fs::File::open(system(&machine.rig, "run/edidd/lock")).unwrap();
    lock.lock().unwrap();
    let call = trial(&fixed());
    caller.send(&call);
    until("polkit has been asked", || !machine.polkit.take_questions().is_empty());
    machine.port.set_monitor(Some(&beta()));
    drop(lock);
    assert!(caller.reply_to(&call).unwrap_err().1.contains("has changed since the call"));
    assert_eq!(shown(&machine.rig, DP1), beta());
}

#[test]
fn what_a_killed_service_held_is_withdrawn_by_the_other_service() {
    let machine = machine();
    let caller = machine.caller();
    let admin = Process::start(machine.rig.administrator().args(["override", "serve"]));
    caller.wait_for_owner(ADMIN);
    let other =
        Process::start(machine.rig.administrator().args(["override", "restore", "--watch"]));
    caller.exchange(&trial(&fixed())).unwrap();
    caller.exchange(&keep("caller")).unwrap();
    admin.signal(edidd_rig::SIGKILL);
    other.wait().ok();
    assert_eq!((shown(&machine.rig, DP1), read(&machine.rig, LIST)), (alpha(), "".into()));
}

#[test]
fn silence_reverts_and_the_idle_service_ends_and_comes_back() {
    let machine = machine();
    let caller = machine.caller();
    caller.driver("AddMatch", &"type='signal',member='Changed'");
    caller.exchange(&trial(&fixed())).unwrap();
    let wait_for = |member: &str| {
        while caller.receive_within(60).unwrap().header().member().is_none_or(|it| it != member) {}
    };
    while shown(&machine.rig, DP1) != alpha() {
        wait_for("Changed");
    }
    refused(caller.exchange(&keep("boot")), "NoTrial");
    while caller.driver("NameHasOwner", &ADMIN).body().deserialize().unwrap() {
        wait_for("NameOwnerChanged");
    }
    caller.exchange(&message("List", &())).unwrap();
}

#[test]
fn a_user_who_is_not_root_applies_and_removes_through_the_service() {
    let machine = machine();
    let run = |args: &[&str]| finish(&mut machine.user(args), b"");
    let said = run(&["apply", "DP-1", "--name", "MINE", "--yes", "--persist"]).ok().stdout;
    assert!(said.contains("now uses a changed copy") && said.contains("every boot"), "{said}");
    let mine = shown(&machine.rig, DP1);
    let during = run(&[
        "apply",
        "DP-1",
        "fixed.bin",
        "--yes",
        "--while",
        "cmp fixed.bin /sys/class/drm/card0-DP-1/edid && exit 7",
    ]);
    assert_eq!((during.status, shown(&machine.rig, DP1)), (Some(7), mine), "{during:?}");
    assert!(
        run(&["remove", "DP-1"])
            .ok()
            .stdout
            .contains("deleted the persistent override on card0-DP-1")
    );
    assert_eq!(shown(&machine.rig, DP1), alpha());
    machine.polkit.answer(Consent::Never);
    let denied = run(&["apply", "DP-1", "fixed.bin", "--yes"]);
    assert!(
        denied.status == Some(2) && denied.stderr.starts_with("edidctl: polkit has refused"),
        "{denied:?}"
    );
}

#[test]
fn root_keeps_an_override_while_a_command_runs_with_no_bus_and_even_if_it_is_killed() {
    let machine = machine();
    let apply = |command: &str| {
        let mut apply = machine.rig.administrator();
        apply.args(["override", "apply", "DP-1", "fixed.bin", "--yes", "--while", command]);
        Process::start(
            apply
                .current_dir(machine.rig.root())
                .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent"),
        )
    };
    apply("cmp fixed.bin /sys/class/drm/card0-DP-1/edid").wait().ok();
    assert_eq!(shown(&machine.rig, DP1), alpha());
    let interrupted = apply("echo running; exec sleep 60");
    while interrupted.line() != "running" {}
    interrupted.signal(edidd_rig::SIGTERM);
    assert_eq!((interrupted.wait().status, shown(&machine.rig, DP1)), (Some(143), alpha()));

    assert_eq!(
        (apply("kill -KILL $PPID").wait().status, shown(&machine.rig, DP1)),
        (None, fixed())
    );
    run(&machine.rig, &["restore"]).ok();
    assert_eq!(shown(&machine.rig, DP1), alpha());
}

/// The client takes its bus from the environment, so this test runs itself on the private bus.
#[test]
fn the_rust_client_tries_keeps_lists_and_removes() {
    if std::env::var_os("IS_ON_PRIVATE_BUS").is_none() {
        let machine = machine();
        let (_daemon, mut own) =
            (machine.rig.start(&[]), Command::new(std::env::current_exe().unwrap()));
        machine
            .rig
            .bus
            .attach(own.arg("the_rust_client_tries_keeps").env("IS_ON_PRIVATE_BUS", "1"));
        assert!(finish(&mut own, b"").ok().stdout.contains("1 passed"));
        return;
    }
    pollster::block_on(async {
        let update =
            edidd::client::watch(edidd::client::Bus::System).next().await.unwrap().unwrap();
        let (connector, _) = update.displays().next().unwrap();
        assert_eq!(connector.usable_modes().await.unwrap()[0].encodings["rgb"], 8);
        let answer = connector.diagnose(&["75hz"]).await.unwrap().remove(0);
        assert_eq!(
            (answer.want.unwrap(), &*answer.reason, &answer.details["refresh_hz"]),
            ("75hz".into(), "no-such-rate", &json!(75.0))
        );
        let edited = connector.edit(&["--name", "RUST"]).await.unwrap();
        let mut overrides = Overrides::connect().await.unwrap();
        let too_early = overrides.keep(&connector.name, Lasting::Boot).await.unwrap_err();
        assert_eq!(too_early.name(), Some("org.edidd.Admin1.Error.NoTrial"));
        overrides.try_edid(&connector.name, &edited.edid, TryOptions::default()).await.unwrap();
        overrides.changed().await.unwrap();
        overrides.keep(&connector.name, Lasting::Boot).await.unwrap();
        assert_eq!(overrides.list().await.unwrap()[0].display_name.as_deref(), Some("Dell RUST"));
        overrides.remove_all().await.unwrap();
        assert_eq!(overrides.list().await.unwrap(), []);
    });
}
