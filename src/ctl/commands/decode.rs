//! `edidctl decode`: everything, block by block.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::Range;

use anstyle::Style;
use serde_json::Value;

use super::show;
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::format::spaced_hex;
use crate::ctl::output::tree;
use crate::ctl::output::{self, DIM, HEADING, KEY, Output, PLAIN};
use crate::ctl::targets::{Item, Targets};
use crate::edid::layout::Fields;
use crate::report;

const BYTES_PER_LINE: usize = 6;
/// An offset, its bytes, and a gap after each.
const MARGIN: usize = 4 + 2 + 3 * BYTES_PER_LINE + 1;

pub fn run(
    out: &mut Output,
    targets: &Targets,
    names: &[OsString],
    bytes: bool,
) -> Result<Outcome, Failure> {
    targets.each(out, names, |out, item| {
        if out.json {
            report::write_full(
                &mut *out,
                Some(&item.source),
                item.label.as_deref(),
                &item.decoded,
            )?;
            return Ok(writeln!(out)?);
        }
        Ok(text(out, &item, bytes)?)
    })
}

fn text(out: &mut Output, item: &Item, with_bytes: bool) -> io::Result<()> {
    show::title(out, item)?;
    let edid = item.decoded.edid();
    let map = || edid.parts().map(|part| ((part.range.start, part.kind), part.fields())).collect();
    let mut printer = Printer { out, bytes: edid.bytes(), map: with_bytes.then(map) };
    for (index, block) in edid.blocks().iter().enumerate() {
        printer.out.line(&[])?;
        printer.part(0, &format!("Block {index}: "), &tree::to_value(block))?;
    }
    if !item.decoded.warnings.is_empty() {
        out.line(&[])?;
        out.line(&[(HEADING, "Warnings")])?;
    }
    show::warnings(out, &item.decoded.warnings)
}

struct Printer<'a> {
    out: &'a mut Output,
    bytes: &'a [u8],
    /// Where each field lies, by its part's offset and kind, if its bytes are to be shown.
    map: Option<BTreeMap<(usize, &'static str), Fields>>,
}

impl Printer<'_> {
    /// A block, descriptor or data block.
    fn part(&mut self, depth: usize, prefix: &str, part: &Value) -> io::Result<()> {
        let number = |key: &str| part[key].as_u64().unwrap_or_default() as usize;
        let (offset, kind) = (number("offset"), part["kind"].as_str().unwrap_or_default());
        let range = offset..offset + number("length");
        let ranges =
            self.map.as_ref().and_then(|map| map.get(&(offset, kind))).cloned().unwrap_or_default();
        let fields = part.as_object().into_iter().flatten();
        let fields =
            fields.filter(|(key, _)| !matches!(key.as_str(), "offset" | "length" | "hex" | "kind"));

        let is_raw = tree::is_raw(kind);
        let header_end =
            ranges.iter().map(|(_, range)| range.start).filter(|&start| start > offset).min();
        let starts_with_field =
            ranges.iter().any(|(name, range)| range.start == offset && *name != "descriptors");
        let header = offset..if is_raw || starts_with_field {
            offset
        } else {
            header_end.unwrap_or(range.end)
        };
        self.line(depth, header, (HEADING, &format!("{prefix}{kind}")), "")?;
        self.fields(depth + 1, &Vec::from_iter(fields), &ranges)?;
        if is_raw {
            let hex = if self.map.is_some() {
                "not decoded".into()
            } else {
                spaced_hex(&self.bytes[range.clone()])
            };
            self.line(depth + 1, range, (KEY, "bytes: "), &hex)?;
        }
        Ok(())
    }

    fn fields(
        &mut self,
        depth: usize,
        fields: &[(&String, &Value)],
        ranges: &[(&str, Range<usize>)],
    ) -> io::Result<()> {
        for &(key, value) in fields.iter().filter(|(_, value)| !tree::is_blank(value)) {
            let range = ranges
                .iter()
                .find(|(name, _)| name == key)
                .map_or(0..0, |(_, range)| range.clone());
            let heading = || format!("{}:", key.replace('_', " "));
            match value {
                Value::Array(parts) if parts[0].get("kind").is_some() => {
                    parts.iter().try_for_each(|part| self.part(depth, "", part))?;
                }
                Value::Array(timings) if timings[0].get("timing").is_some() => {
                    self.line(depth, 0..0, (KEY, &heading()), "")?;
                    self.timings(depth + 1, timings, range.end)?;
                }
                Value::Array(items) if items[0].is_object() => {
                    self.line(depth, range, (KEY, &heading()), "")?;
                    items.iter().try_for_each(|item| {
                        self.line(depth + 1, 0..0, (DIM, "- "), &tree::inline(item))
                    })?;
                }
                Value::Object(_) if key == "timing" => {
                    self.timing(depth, range, value, "", true)?
                }
                Value::Object(inner) if inner.values().all(tree::is_blank) => {}
                Value::Object(inner) => {
                    self.line(depth, range, (KEY, &heading()), "")?;
                    self.fields(depth + 1, &Vec::from_iter(inner), &[])?;
                }
                _ => {
                    let (name, text) = tree::field(key, value);
                    self.line(depth, range, (KEY, &format!("{name}: ")), &text)?;
                }
            }
        }
        Ok(())
    }

    /// Each timing beside its own bytes, which end where the next one's start.
    fn timings(&mut self, depth: usize, timings: &[Value], end: usize) -> io::Result<()> {
        let offset = |listed: &Value| listed["offset"].as_u64().unwrap_or_default() as usize;
        for (index, listed) in timings.iter().enumerate() {
            let start = offset(listed);
            let next = timings.get(index + 1).map_or(end, offset);
            let source = listed["source"].as_str().unwrap_or_default();
            let len = match source {
                "standard" => 2,
                _ if source.starts_with("displayid") => next.saturating_sub(start),
                _ => 1,
            };
            let range = start..start + len;
            self.timing(
                depth,
                range,
                &listed["timing"],
                &tree::listing(listed),
                source == "displayid-detailed",
            )?;
        }
        Ok(())
    }

    fn timing(
        &mut self,
        depth: usize,
        range: Range<usize>,
        timing: &Value,
        note: &str,
        porches: bool,
    ) -> io::Result<()> {
        let khz = timing["pixel_clock_khz"].as_u64().unwrap_or_default();
        let mut lines = vec![format!(
            "{:18}{:4}.{:03} MHz  {note}",
            tree::mode(timing),
            khz / 1000,
            khz % 1000
        )];
        for axis in ["horizontal", "vertical"].into_iter().filter(|_| porches) {
            let [front, sync, back, border] =
                ["front", "sync", "back", "border"].map(|key| &timing[axis][key]);
            let border = if border == 0 { String::new() } else { format!(", border {border}") };
            let polarity = if timing[axis]["positive"] == true { '+' } else { '-' };
            lines.push(format!(
                "  {axis:11}front {front}, sync {sync}{polarity}, back {back}{border}"
            ));
        }
        let lines: Vec<&str> =
            lines.iter().flat_map(|line| output::wrap(line.trim_end(), self.room(depth))).collect();
        self.beside_bytes(depth, range, (PLAIN, ""), &lines)
    }

    fn room(&self, depth: usize) -> usize {
        output::WIDTH - 2 * depth - if self.map.is_some() { MARGIN } else { 0 }
    }

    fn line(
        &mut self,
        depth: usize,
        range: Range<usize>,
        lead: (Style, &str),
        text: &str,
    ) -> io::Result<()> {
        let lines = output::wrap(text, self.room(depth).saturating_sub(lead.1.len()));
        self.beside_bytes(depth, range, lead, &lines)
    }

    fn beside_bytes(
        &mut self,
        depth: usize,
        range: Range<usize>,
        lead: (Style, &str),
        lines: &[&str],
    ) -> io::Result<()> {
        let shown =
            self.bytes.get(range.clone()).filter(|_| self.map.is_some()).unwrap_or_default();
        let rows: Vec<&[u8]> = shown.chunks(BYTES_PER_LINE).collect();
        for index in 0..rows.len().max(lines.len()) {
            let offset = range.start + index * BYTES_PER_LINE;
            let margin = rows
                .get(index)
                .map_or_else(String::new, |row| format!("{offset:04x}  {}", spaced_hex(row)));
            self.out.put(DIM, &margin)?;
            if let Some(line) = lines.get(index) {
                self.out.pad(output::WIDTH - self.room(depth) - margin.len())?;
                if index == 0 { self.out.put(lead.0, lead.1) } else { self.out.pad(lead.1.len()) }?;
                self.out.put(PLAIN, line)?;
            }
            self.out.line(&[])?;
        }
        Ok(())
    }
}
