//! Writes the tables of the manual that follow from the interface files and from the code.
//!
//! A page asks for one with the lines `<!-- table: NAME -->` and `<!-- end -->`. With `--check`, it
//! changes nothing, and fails if a page is out of date.

use std::error::Error;
use std::fs;

use edidd_codec::drivers::{Entry, Limit};
use edidd_codec::edid::Warning;
use edidd_diagnosis::Code;
use edidd_diagnosis::reason::{Reason, Remark};
use zbus_xml::{Arg, ArgDirection, Node};

const PAGES: [&str; 3] = ["docs/dbus.md", "docs/doctor.md", "docs/reasons.md"];
const START: &str = "<!-- table: ";
const END: &str = "<!-- end -->";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let only_checks = std::env::args().any(|argument| argument == "--check");
    for page in PAGES {
        let old = fs::read_to_string(page)?;
        let mut parts = old.split(START);
        let mut new = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = part.split_once(" -->").ok_or("a marker is not closed")?;
            let (_, rest) = rest.split_once(END).ok_or("a table has no end")?;
            new += &format!("{START}{name} -->\n{}{END}{rest}", table(name)?);
        }
        match new == old {
            true => {}
            false if only_checks => {
                return Err(format!("{page} is out of date, so run `make manual`").into());
            }
            false => fs::write(page, new)?,
        }
    }
    Ok(())
}

fn table(name: &str) -> Result<String> {
    let entries = |head, all: Vec<&Entry>| {
        let row = |it: &&Entry| {
            let keys = Vec::from_iter(it.keys.iter().map(|key| format!("`{key}`")));
            vec![format!("`{}`", it.name), it.meaning.trim().into(), keys.join(", ")]
        };
        markdown(&[head, "Meaning", "Details"], all.iter().map(row))
    };
    Ok(match name {
        "codes" => {
            let row =
                |(code, meaning): &(&str, &str)| vec![format!("`{code}`"), meaning.trim().into()];
            markdown(&["Code", "Meaning"], Code::REFERENCE.iter().map(row))
        }
        "reasons" => entries("Reason", Reason::REFERENCE.iter().chain(Limit::REFERENCE).collect()),
        "remarks" => entries("Remark", Remark::REFERENCE.iter().collect()),
        "warnings" => {
            let row = |(_, it): &(_, Entry)| vec![format!("`{}`", it.name), template(it)];
            markdown(&["Reason", "Message, with its details"], Warning::REFERENCE.iter().map(row))
        }
        interface => members(&fs::read_to_string(format!("dbus/{interface}.xml"))?)?,
    })
}

/// A warning's message, with each key in the place of its value.
fn template(entry: &Entry) -> String {
    let is_hidden = |key: &&&str| !entry.meaning.contains(&format!("{{{key}"));
    let hidden =
        String::from_iter(entry.keys.iter().filter(is_hidden).map(|key| format!(" (`{key}`)")));
    let text = entry
        .meaning
        .replace("{}", "…")
        .replace(":02X", "")
        .replace(":02x", "")
        .replace("0x{", "{");
    text.replace(['{', '}'], "`") + &hidden
}

fn members(xml: &str) -> Result<String> {
    let node = Node::from_reader(xml.as_bytes())?;
    let interface = node.interfaces().first().ok_or("the file has no interface")?;
    let types = |args: &[Arg], is_input: bool| {
        let own = args.iter().filter(|it| (it.direction() == Some(ArgDirection::In)) == is_input);
        format!("`({})`", String::from_iter(own.map(|it| it.ty().to_string())))
    };
    let properties =
        interface.properties().map(|it| (it.name().to_string(), format!("`{}`", it.ty())));
    let methods = interface.methods().map(|it| {
        (
            it.name().to_string(),
            format!("method {} → {}", types(it.args(), true), types(it.args(), false)),
        )
    });
    let signals = interface
        .signals()
        .map(|it| (it.name().to_string(), format!("signal {}", types(it.args(), false))));
    let row = |(member, kind): (String, String)| {
        let comment =
            xml.split_once(&format!(" {member}:\n")).and_then(|it| it.1.split_once("-->"));
        match Vec::from_iter(comment.unwrap_or_default().0.split_whitespace())[..] {
            ["@since:", release, ref words @ ..] => {
                Ok(vec![format!("`{member}`"), kind, release.into(), words.join(" ")])
            }
            _ => Err(format!("{member} needs a comment with @since").into()),
        }
    };
    let rows: Result<Vec<_>> = properties.chain(methods).chain(signals).map(row).collect();
    Ok(markdown(&["Member", "Type", "Since", "Meaning"], rows?.into_iter()))
}

fn markdown(head: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows = String::from_iter(rows.map(|cells| format!("| {} |\n", cells.join(" | "))));
    format!("| {} |\n|{}\n{rows}", head.join(" | "), "---|".repeat(head.len()))
}
