//! The methods and signals of each interface, for answering calls and for introspection alike.

use super::{MANAGER, MONITOR, OBJECT_MANAGER, PROPERTIES};

/// The name and the type of each argument.
type Arguments = &'static [(&'static str, &'static str)];

pub(super) struct Member {
    pub interface: &'static str,
    pub name: &'static str,
    pub inputs: Arguments,
    pub outputs: Arguments,
}

const fn member(
    interface: &'static str,
    name: &'static str,
    inputs: Arguments,
    outputs: Arguments,
) -> Member {
    Member { interface, name, inputs, outputs }
}

pub(super) const PEER: &str = "org.freedesktop.DBus.Peer";
pub(super) const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";

#[rustfmt::skip]
pub(super) static METHODS: [Member; 11] = [
    member(PROPERTIES, "Get", &[("interface", "s"), ("property", "s")], &[("value", "v")]),
    member(PROPERTIES, "GetAll", &[("interface", "s")], &[("properties", "a{sv}")]),
    member(PROPERTIES, "Set", &[("interface", "s"), ("property", "s"), ("value", "v")], &[]),
    member(PEER, "Ping", &[], &[]),
    member(PEER, "GetMachineId", &[], &[("id", "s")]),
    member(INTROSPECTABLE, "Introspect", &[], &[("xml", "s")]),
    member(OBJECT_MANAGER, "GetManagedObjects", &[], &[("objects", "a{oa{sa{sv}}}")]),
    member(MANAGER, "GetMonitor", &[("selector", "s")], &[("monitor", "o")]),
    member(MANAGER, "Decode", &[("edid", "ay")], &[("json", "s")]),
    member(MANAGER, "Rescan", &[], &[]),
    member(MONITOR, "GetDecoded", &[], &[("json", "s")]),
];

#[rustfmt::skip]
pub(super) static SIGNALS: [Member; 4] = [
    member(PROPERTIES, "PropertiesChanged", &[], &[("interface", "s"), ("changed", "a{sv}"), ("invalidated", "as")]),
    member(OBJECT_MANAGER, "InterfacesAdded", &[], &[("object", "o"), ("interfaces", "a{sa{sv}}")]),
    member(OBJECT_MANAGER, "InterfacesRemoved", &[], &[("object", "o"), ("interfaces", "as")]),
    member(MANAGER, "MonitorChanged", &[], &[("connector", "o"), ("event", "s"), ("id", "s")]),
];
