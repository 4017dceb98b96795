//! The methods and signals of each interface, for answering calls and for introspection alike.

use edidd_client::bus::{CONNECTOR, MANAGER, MONITOR, OBJECT_MANAGER, PEER, PROPERTIES};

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

pub(super) const INTROSPECTABLE: &str = "org.freedesktop.DBus.Introspectable";

/// Calls are answered by a `match` on this enum, so the compiler checks that every listed method
/// has an answer.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Get,
    GetAll,
    Set,
    Ping,
    GetMachineId,
    Introspect,
    GetManagedObjects,
    GetMonitor,
    Match,
    Decode,
    Rescan,
    IsLit,
    Diagnose,
    GetUsableModes,
    Edit,
    GetDecoded,
}

#[rustfmt::skip]
pub(super) static METHODS: [(Method, Member); 16] = [
    (Method::Get, member(PROPERTIES, "Get", &[("interface", "s"), ("property", "s")], &[("value", "v")])),
    (Method::GetAll, member(PROPERTIES, "GetAll", &[("interface", "s")], &[("properties", "a{sv}")])),
    (Method::Set, member(PROPERTIES, "Set", &[("interface", "s"), ("property", "s"), ("value", "v")], &[])),
    (Method::Ping, member(PEER, "Ping", &[], &[])),
    (Method::GetMachineId, member(PEER, "GetMachineId", &[], &[("id", "s")])),
    (Method::Introspect, member(INTROSPECTABLE, "Introspect", &[], &[("xml", "s")])),
    (Method::GetManagedObjects, member(OBJECT_MANAGER, "GetManagedObjects", &[], &[("objects", "a{oa{sa{sv}}}")])),
    (Method::GetMonitor, member(MANAGER, "GetMonitor", &[("selector", "s")], &[("monitor", "o")])),
    (Method::Match, member(MANAGER, "Match", &[("tokens", "as")], &[("displays", "ao")])),
    (Method::Decode, member(MANAGER, "Decode", &[("edid", "ay")], &[("json", "s")])),
    (Method::Rescan, member(MANAGER, "Rescan", &[], &[])),
    (Method::IsLit, member(CONNECTOR, "IsLit", &[], &[("lit", "b")])),
    (Method::Diagnose, member(CONNECTOR, "Diagnose", &[("wants", "as"), ("options", "a{sv}")], &[("findings", "aa{sv}")])),
    (Method::GetUsableModes, member(CONNECTOR, "GetUsableModes", &[("options", "a{sv}")], &[("modes", "aa{sv}")])),
    (Method::Edit, member(CONNECTOR, "Edit", &[("flags", "as")], &[("edid", "ay"), ("cautions", "as")])),
    (Method::GetDecoded, member(MONITOR, "GetDecoded", &[], &[("json", "s")])),
];

#[rustfmt::skip]
pub(super) static SIGNALS: [Member; 5] = [
    member(PROPERTIES, "PropertiesChanged", &[], &[("interface", "s"), ("changed", "a{sv}"), ("invalidated", "as")]),
    member(OBJECT_MANAGER, "InterfacesAdded", &[], &[("object", "o"), ("interfaces", "a{sa{sv}}")]),
    member(OBJECT_MANAGER, "InterfacesRemoved", &[], &[("object", "o"), ("interfaces", "as")]),
    member(CONNECTOR, "DiagnosisChanged", &[], &[]),
    member(MANAGER, "MonitorChanged", &[], &[("connector", "o"), ("event", "s"), ("id", "s")]),
];
