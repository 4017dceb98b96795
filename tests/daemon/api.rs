//! The interfaces: their members, types, values and errors.

use std::collections::BTreeSet;

use edidd_rig::edid::{Builder, INVECAS, SONY_TV, samples};
use edidd_rig::{Client, Daemon, NAME};
use serde_json::{Value, json};
use zbus::Message;
use zbus_xml::{Interface, Node};

use super::*;

fn members(interface: &Interface) -> BTreeSet<String> {
    let args = |args: &[zbus_xml::Arg]| {
        args.iter()
            .map(|arg| format!("{:?} {:?} {}", arg.name(), arg.direction(), arg.ty()))
            .collect::<Vec<_>>()
    };
    let methods = interface
        .methods()
        .map(|method| format!("method {} {:?}", method.name(), args(method.args())));
    let signals = interface
        .signals()
        .map(|signal| format!("signal {} {:?}", signal.name(), args(signal.args())));
    let properties = interface
        .properties()
        .map(|it| format!("property {} {} {:?}", it.name(), it.ty(), it.access()));
    methods.chain(signals).chain(properties).collect()
}

fn introspect(daemon: &Daemon, connector: &str) -> Node<'static> {
    let xml: String = daemon
        .call(connector, "Introspectable.Introspect", &())
        .unwrap()
        .body()
        .deserialize()
        .unwrap();
    Node::from_reader(xml.as_bytes()).unwrap()
}

#[test]
fn the_documented_xml_is_the_live_one_whatever_a_monitor_lacks() {
    let rig = rig();
    rig.set(DP1, "connected", INVECAS);
    rig.set(
        DP2,
        "connected",
        &Builder::new()
            .set(25, "00000000000000000000")
            .descriptor(0, edidd_rig::edid::DUMMY)
            .build(),
    );
    let daemon = rig.start(&[]);
    for (name, connector) in
        [("Manager", ""), ("Connector", DP1), ("Monitor", DP1), ("Monitor", DP2)]
    {
        let file = std::fs::File::open(format!("dbus/{NAME}.{name}.xml")).unwrap();
        let (documented, live) = (Node::from_reader(file).unwrap(), introspect(&daemon, connector));
        let documented = &documented.interfaces()[0];
        let live = live.interfaces().iter().find(|live| live.name() == documented.name()).unwrap();
        assert_eq!(members(live), members(documented), "{name}");
    }
    assert!(
        introspect(&daemon, HDMI).interfaces().iter().all(|live| !live.name().ends_with("Monitor"))
    );
}

#[test]
fn every_key_of_the_json_is_a_property_with_the_same_value() {
    let rig = rig();
    let daemon = rig.start(&[]);
    for edid in samples() {
        rig.plug(DP1, &edid);
        daemon.wait_for("connected");
        let text: String =
            daemon.call(DP1, "Monitor.GetDecoded", &()).unwrap().body().deserialize().unwrap();
        let decoded: Value = serde_json::from_str(&text).unwrap();
        let properties = &daemon.objects()["card0_DP_1"]["Monitor"];
        assert_eq!(
            (&decoded["label"], &decoded["sha256"]),
            (&json!("DP-1"), &properties["EdidHash"])
        );
        for (key, value) in decoded["monitor"].as_object().unwrap() {
            let name: String =
                key.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
            let property = properties.get(&name).unwrap_or_else(|| panic!("no property {name}"));
            match value {
                Value::Null => {
                    assert!(
                        [json!(""), json!(0), json!(0.0), json!({})].contains(property),
                        "{name}"
                    )
                }
                _ if matches!(&**key, "modes" | "preferred_mode" | "fastest_mode" | "vrr") => {}
                _ => assert_eq!(*property, without_nulls(value), "{name}"),
            }
        }
    }
}

fn without_nulls(value: &Value) -> Value {
    match value {
        Value::Object(fields) => fields
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, value.clone()))
            .collect(),
        Value::Array(items) => items.iter().map(without_nulls).collect(),
        other => other.clone(),
    }
}

#[test]
fn modes_and_ranges_are_structs() {
    let blocks = ["42 05 61", "e2 0f 02", "e2 0e 60", "68 1a0000 01 01 30 4b 00"];
    let rig = rig();
    rig.set(DP1, "connected", &Builder::new().cta(&blocks, &[]).build());
    let daemon = rig.start(&[]);
    let modes = json!([
        [3840, 2160, 60.0, 2],
        [3840, 2160, 50.0, 4],
        [1920, 1080, 60.0, 0],
        [1920, 1080, 60.0, 1]
    ]);
    assert_eq!(daemon.get(DP1, "Monitor.Modes"), modes);
    assert_eq!(daemon.get(DP1, "Monitor.PreferredMode"), modes[2]);
    assert_eq!(daemon.get(DP1, "Monitor.Vrr"), json!([["amd-freesync", 48, 75]]));
    assert_eq!(
        daemon.get(DP1, "Monitor.Warnings")[0].as_array().unwrap()[..2],
        ["note", "placeholder-serial"]
    );
}

#[test]
fn get_monitor_takes_any_selector_in_any_case() {
    let rig = rig();
    rig.add_card(1, &["DP-1", "DP-2"]);
    rig.set(DP1, "connected", &alpha());
    rig.set(DP2, "connected", SONY_TV);
    rig.set("card1-DP-2", "connected", &beta());
    let daemon = rig.start(&[]);
    for selector in ["dp-1", "CARD0-dp-1", "del-alpha-a7", "PCI-0000:00:02.0/dp-1", "a7"] {
        assert_eq!(daemon.get_monitor(selector).unwrap(), "card0_DP_1", "{selector}");
    }
    assert_eq!(daemon.get_monitor("DP-2").unwrap_err().0, "org.edidd.Edid1.Error.Ambiguous");
    for selector in ["HDMI-A-1", "", "D", &"x".repeat(1 << 20)] {
        let (name, message) = daemon.get_monitor(selector).unwrap_err();
        assert_eq!(name, "org.edidd.Edid1.Error.NotFound");
        assert!(message.len() < 200);
    }
}

#[test]
fn decode_gives_the_json_of_edidctl_and_names_why_it_refuses() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let decode = |bytes: &[u8]| daemon.call("", "Manager.Decode", &bytes);
    let mut json: Value =
        serde_json::from_str(decode(SONY_TV).unwrap().body().deserialize().unwrap()).unwrap();
    assert_eq!(json["source"], Value::Null);
    json["source"] = "tests/data/sony-tv.bin".into();
    assert_eq!(rig.edidctl(&["decode", "--json", "tests/data/sony-tv.bin"]).json(), [json]);

    // 255 blocks of nothing but bitmaps of timings come to tens of megabytes of JSON.
    let bitmaps = ["07 00 0a ffffffffffffffffffff"; 9];
    let crafted = (0..255).fold(Builder::new(), |edid, _| edid.displayid(0x13, &bitmaps)).build();
    for (bytes, error, cause) in [
        (&SONY_TV[..127], "InvalidEdid", "127 bytes"),
        (&[0xff; 128], "InvalidEdid", "all bytes are FF"),
        (&vec![0; 32_769], "TooLarge", "32768"),
        (&crafted, "TooLarge", "too large for the bus"),
    ] {
        let (name, message) = decode(bytes).unwrap_err();
        assert_eq!(name, format!("org.edidd.Edid1.Error.{error}"));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn wrong_calls_get_the_standard_errors() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let (manager, monitor) = ("org.edidd.Edid1.Manager", "org.edidd.Edid1.Monitor");
    for (call, error) in [
        (Client::message("card9-DP-1", "Properties.GetAll", &""), "UnknownObject"),
        (Client::message(DP1, "Monitor.GetDecoded", &()), "UnknownInterface"),
        (Client::message(DP1, "Properties.Get", &(monitor, "Id")), "UnknownInterface"),
        (Client::message("", "Manager.Reboot", &()), "UnknownMethod"),
        (Client::message("", "Manager.Decode", &"text"), "InvalidArgs"),
        (Client::message("", "Manager.Rescan", &1_u32), "InvalidArgs"),
        (Client::message("", "Properties.Get", &(manager, "Colour")), "UnknownProperty"),
        (
            Client::message("", "Properties.Set", &(manager, "Version", zbus::Variant::from("9"))),
            "PropertyReadOnly",
        ),
        (
            Client::message("", "Properties.Set", &(manager, "Colour", zbus::Variant::from("9"))),
            "UnknownProperty",
        ),
    ] {
        assert_eq!(
            daemon.exchange(&call).unwrap_err().0,
            format!("org.freedesktop.DBus.Error.{error}")
        );
    }
    let unnamed =
        Message::method_call(edidd_rig::ROOT, "Rescan").destination(NAME).build(&()).unwrap();
    daemon.exchange(&unnamed).unwrap();
}

#[test]
fn a_number_that_many_units_share_still_selects() {
    let rig = rig();
    rig.set(DP1, "connected", &Builder::new().vendor("SAM", 1).serial_number(0x4b49_3234).build());
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get(DP1, "Monitor.Serial"), "");
    assert_eq!(daemon.get_monitor("1263088180").unwrap(), "card0_DP_1");
}

#[test]
fn is_lit_follows_sysfs_with_no_event_and_edidctl_asks_the_daemon_or_sysfs() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let in_json = || rig.edidctl(&["list", "--json"]).json()[0]["connector"]["lit"].clone();
    assert_eq!(in_json(), false);
    rig.light(DP1);
    assert_eq!(in_json(), true);

    let daemon = rig.start(&[]);
    for (enabled, dpms, lit) in
        [("enabled", "Off", false), ("disabled", "On", false), ("enabled", "On", true)]
    {
        rig.write(DP1, "enabled", format!("{enabled}\n"));
        rig.write(DP1, "dpms", format!("{dpms}\n"));
        let reply = daemon.call(DP1, "Connector.IsLit", &()).unwrap();
        assert_eq!((reply.body().deserialize::<bool>().unwrap(), in_json()), (lit, json!(lit)));
        let line = if lit { "Picture    lit\n" } else { "Picture    not lit" };
        assert!(rig.edidctl(&["show"]).stdout.contains(line));
    }
    // This one sees no sysfs, as in a container, and it does not wait for a call.
    let mut watch = std::process::Command::new(rig.program("edidctl"));
    rig.bus.attach(watch.args(["watch", "--json"]));
    assert!(edidd_rig::Process::start(&mut watch).line().contains(r#""lit":null"#));
}
