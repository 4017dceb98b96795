//! Introspection data, from the same tables that answer calls.

use std::fmt::Write;

use super::interfaces::Interface;
use super::members::{METHODS, SIGNALS};

/// The XML of an object with these interfaces, of which `own` have properties.
pub(super) fn xml(
    names: &[&str],
    own: &[Interface],
    children: &[String],
) -> Result<String, std::fmt::Error> {
    let mut xml = String::from(
        "<!DOCTYPE node PUBLIC \"-//freedesktop//DTD D-BUS Object Introspection 1.0//EN\"\n \
         \"http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd\">\n<node>\n",
    );
    for &interface in names {
        writeln!(xml, r#"  <interface name="{interface}">"#)?;
        let methods: Vec<_> = METHODS.iter().map(|(_, member)| member).collect();
        for (element, members, output) in
            [("method", methods, r#" direction="out""#), ("signal", SIGNALS.iter().collect(), "")]
        {
            for member in members.iter().filter(|member| member.interface == interface) {
                writeln!(xml, r#"    <{element} name="{}">"#, member.name)?;
                for (arguments, direction) in
                    [(member.inputs, r#" direction="in""#), (member.outputs, output)]
                {
                    for (name, kind) in arguments {
                        writeln!(xml, r#"      <arg name="{name}" type="{kind}"{direction}/>"#)?;
                    }
                }
                writeln!(xml, "    </{element}>")?;
            }
        }
        for (name, value) in
            own.iter().filter(|own| own.name() == interface).flat_map(|own| own.all_values())
        {
            let signature = value.inner_signature();
            writeln!(xml, r#"    <property name="{name}" type="{signature}" access="read"/>"#)?;
        }
        xml.push_str("  </interface>\n");
    }
    for child in children {
        writeln!(xml, r#"  <node name="{child}"/>"#)?;
    }
    Ok(xml + "</node>\n")
}
