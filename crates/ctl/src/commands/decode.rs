//! `edidctl decode`: everything, block by block.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::Range;

use anstyle::Style;
use edidd_codec::edid::AnyPart;
use edidd_codec::edid::layout::{Layout, Typed};
use edidd_codec::edid::timing::{Blanking, ListedTiming, Source, Timing};
use edidd_state::decoded;
use serde_json::Value;

use super::show;
use crate::failure::Exit;
use crate::output::format::{self, spaced_hex};
use crate::output::tree;
use crate::output::{self, DIM, HEADING, KEY, Output, PLAIN};
use crate::targets::{Item, Targets};

/// Positions in the EDID.
type Span = Range<usize>;

const BYTES_PER_LINE: usize = 6;
/// The width of the margin, which holds an offset and its bytes, with a gap after each.
const MARGIN: usize = 4 + 2 + 3 * BYTES_PER_LINE + 1;

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString], bytes: bool) -> Exit {
    targets.each(out, names, |out, item| {
        if out.json {
            decoded::write_full(&mut *out, item.summary(), &item.decoded)?;
            return Ok(writeln!(out)?);
        }
        Ok(text(out, &item, bytes)?)
    })
}

fn text(out: &mut Output, item: &Item, with_bytes: bool) -> io::Result<()> {
    show::title(out, item)?;
    let edid = item.decoded.edid();
    let mut printer = Printer { out, bytes: edid.bytes(), with_bytes };
    for (index, block) in edid.blocks().iter().enumerate() {
        printer.out.line(&[])?;
        printer.part(0, &format!("Block {index}: "), &block.as_any(block.content.kind()))?;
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
    with_bytes: bool,
}

impl Printer<'_> {
    /// A block, descriptor or data block.
    fn part(&mut self, depth: usize, prefix: &str, part: &AnyPart) -> io::Result<()> {
        let (range, fields, is_raw) = (part.range.clone(), part.fields(), tree::is_raw(part.kind));
        let header_end =
            fields.iter().map(|(_, field)| field.start).filter(|&start| start > range.start).min();
        let starts_with_field =
            fields.iter().any(|(name, field)| field.start == range.start && *name != "descriptors");
        let header_end =
            if is_raw || starts_with_field { range.start } else { header_end.unwrap_or(range.end) };
        let heading = format!("{prefix}{}", part.kind);
        self.line(depth, range.start..header_end, (HEADING, &heading), "")?;
        for (name, field) in fields {
            self.field(depth + 1, part.content, name, field)?;
        }
        if is_raw {
            let hex = spaced_hex(&self.bytes[range.clone()]);
            let text = if self.with_bytes { "not decoded" } else { &hex };
            self.line(depth + 1, range, (KEY, "bytes: "), text)?;
        }
        Ok(())
    }

    fn field(&mut self, depth: usize, of: &dyn Layout, name: &str, range: Span) -> io::Result<()> {
        match of.typed(name) {
            Some(Typed::Parts(parts)) => {
                parts.iter().try_for_each(|part| self.part(depth, "", part))
            }
            Some(Typed::Timings(list)) => self.timings(depth, name, &list, range.end),
            Some(Typed::Timing(timing)) => self.timing(depth, range, &timing, "", true),
            Some(Typed::Group(group)) => {
                self.heading(depth, name, range)?;
                let mut names = group.fields().into_iter().map(|(name, _)| name);
                names.try_for_each(|name| self.field(depth + 1, group, name, 0..0))
            }
            None => self.value(depth, name, &of.value(name).unwrap_or_default(), range),
        }
    }

    fn value(&mut self, depth: usize, name: &str, value: &Value, range: Span) -> io::Result<()> {
        match value {
            _ if tree::is_blank(value) => Ok(()),
            Value::Array(items) if items[0].is_object() => {
                self.heading(depth, name, range)?;
                items.iter().try_for_each(|item| {
                    self.line(depth + 1, 0..0, (DIM, "- "), &tree::inline(item))
                })
            }
            Value::Object(inner) if inner.values().all(tree::is_blank) => Ok(()),
            Value::Object(inner) => {
                self.heading(depth, name, range)?;
                inner.iter().try_for_each(|(name, value)| self.value(depth + 1, name, value, 0..0))
            }
            _ => {
                let (name, text) = tree::field(name, value);
                self.line(depth, range, (KEY, &format!("{name}: ")), &text)
            }
        }
    }

    fn heading(&mut self, depth: usize, name: &str, range: Span) -> io::Result<()> {
        self.line(depth, range, (KEY, &format!("{}:", name.replace('_', " "))), "")
    }

    /// Prints each timing beside its own bytes, which end where the next timing's bytes start.
    fn timings(
        &mut self,
        depth: usize,
        name: &str,
        timings: &[ListedTiming],
        end: usize,
    ) -> io::Result<()> {
        if !timings.is_empty() {
            self.heading(depth, name, 0..0)?;
        }
        for (index, listed) in timings.iter().enumerate() {
            let next = timings.get(index + 1).map_or(end, |next| next.offset);
            let len = match listed.source {
                Source::Standard => 2,
                Source::DisplayidDetailed | Source::DisplayidFormula => {
                    next.saturating_sub(listed.offset)
                }
                _ => 1,
            };
            let (range, porches) =
                (listed.offset..listed.offset + len, listed.source == Source::DisplayidDetailed);
            self.timing(depth + 1, range, &listed.timing, &format::listing(listed), porches)?;
        }
        Ok(())
    }

    fn timing(
        &mut self,
        depth: usize,
        range: Span,
        timing: &Timing,
        note: &str,
        porches: bool,
    ) -> io::Result<()> {
        let (name, khz) = (timing.name().to_string(), timing.pixel_clock_khz);
        let mut lines = vec![format!("{name:18}{:4}.{:03} MHz  {note}", khz / 1000, khz % 1000)];
        let axes = [("horizontal", timing.horizontal), ("vertical", timing.vertical)];
        for (axis, Blanking { front, sync, back, border, positive, .. }) in
            axes.into_iter().filter(|_| porches)
        {
            let border = if border == 0 { String::new() } else { format!(", border {border}") };
            let polarity = if positive { '+' } else { '-' };
            lines.push(format!(
                "  {axis:11}front {front}, sync {sync}{polarity}, back {back}{border}"
            ));
        }
        let lines: Vec<_> =
            lines.iter().flat_map(|line| output::wrap(line.trim_end(), self.room(depth))).collect();
        self.beside_bytes(depth, range, (PLAIN, ""), &lines)
    }

    fn room(&self, depth: usize) -> usize {
        self.out.width.saturating_sub(self.indent(depth))
    }

    fn indent(&self, depth: usize) -> usize {
        2 * depth + if self.with_bytes { MARGIN } else { 0 }
    }

    fn line(
        &mut self,
        depth: usize,
        range: Span,
        lead: (Style, &str),
        text: &str,
    ) -> io::Result<()> {
        let lines = output::wrap(text, self.room(depth).saturating_sub(lead.1.len()));
        self.beside_bytes(depth, range, lead, &lines)
    }

    fn beside_bytes(
        &mut self,
        depth: usize,
        range: Span,
        lead: (Style, &str),
        lines: &[Cow<str>],
    ) -> io::Result<()> {
        let shown = self.bytes.get(range.clone()).filter(|_| self.with_bytes).unwrap_or_default();
        let rows: Vec<&[u8]> = shown.chunks(BYTES_PER_LINE).collect();
        for index in 0..rows.len().max(lines.len()) {
            let offset = range.start + index * BYTES_PER_LINE;
            let margin = rows
                .get(index)
                .map_or_else(String::new, |row| format!("{offset:04x}  {}", spaced_hex(row)));
            self.out.put(DIM, &margin)?;
            if let Some(line) = lines.get(index) {
                self.out.pad(self.indent(depth) - margin.len())?;
                if index == 0 { self.out.put(lead.0, lead.1) } else { self.out.pad(lead.1.len()) }?;
                self.out.put(PLAIN, line)?;
            }
            self.out.line(&[])?;
        }
        Ok(())
    }
}
