//! Finds the name of the output that a dump belongs to. A wrong name is worse than no name.

use memchr::memmem;

use super::text::{Span, is_break};

/// How the kernel, X11 and NVIDIA's driver start the names of outputs.
#[rustfmt::skip]
const OUTPUTS: [&str; 17] = [
    "Composite", "CRT", "DFP", "DisplayPort", "DP", "DPI", "DSI", "DVI", "eDP", "HDMI", "LVDS",
    "None", "TMDS", "Unknown", "USB-C", "VGA", "Virtual",
];
const MAX_LEN: usize = 40;

/// In `Key: DP-1`, only these keys give the output's own name. `Clones:` gives another's.
#[rustfmt::skip]
const OWN_KEYS: [&str; 13] = [
    "connector", "device", "display", "id", "log", "message", "monitor", "name", "output", "port",
    "screen", "stdout", "text",
];

/// We look for a name at most this many characters before its dump.
const MAX_CHARACTERS: usize = 32 << 10;
/// A name that is only mentioned, and is not a heading, must be within this many lines of the dump.
const MAX_MENTION_LINES: usize = 48;

/// Labels the dumps of one text, in order.
#[derive(Default)]
pub(super) struct Labels {
    /// The end of the previous dump, and its label.
    last: Option<(usize, Option<String>)>,
}

/// What a line says about the dump below it.
enum Clue<'t> {
    /// The line introduces the dump. It holds the output's name if that is certain.
    Heading(Option<&'t str>),
    /// The line names an output, but that may be the output of the previous dump.
    Mention(&'t str),
}

impl Labels {
    /// The label of the next dump. It has only letters, digits and dashes.
    pub fn next(&mut self, text: &[u8], dump: Span) -> Option<String> {
        let last_end = self.last.as_ref().map_or(0, |&(end, _)| end);
        let from = last_end.max(dump.start.saturating_sub(MAX_CHARACTERS)).min(dump.start);
        let above = &text[from..dump.start];
        // A name on the rest of the previous dump's last line could belong to either dump.
        let shared = above.iter().position(|&byte| is_break(byte)).unwrap_or(above.len());
        let (shared, own) = above.split_at(if self.last.is_some() { shared } else { 0 });
        let own = own.rsplit(|&byte| is_break(byte)).map(clue);
        let shared =
            names(shared).last().filter(|_| above.len() == shared.len()).map(Clue::Mention);
        let nearest = own.chain([shared]).enumerate().find_map(|(line, clue)| Some((line, clue?)));
        let label = nearest.and_then(|(lines_away, clue)| match clue {
            Clue::Heading(name) => name,
            Clue::Mention(name) => {
                // If the previous dump had no name above it, then this text may put each name after
                // its dump.
                let is_free = self
                    .last
                    .as_ref()
                    .is_none_or(|(_, last)| last.as_deref().is_some_and(|last| last != name));
                (is_free && lines_away <= MAX_MENTION_LINES).then_some(name)
            }
        });
        let label = label.filter(|name| !is_cut_off_from_dump(above, name)).map(str::to_owned);
        self.last = Some((dump.end, label.clone()));
        label
    }
}

/// Whether this name cannot be the dump's label. That is so if the name continues in a way that a
/// label cannot, as in `DP-1-2.8`, or if its sentence or its JSON or YAML record ends before the
/// dump.
fn is_cut_off_from_dump(above: &[u8], name: &str) -> bool {
    let after = &above[memmem::rfind(above, name.as_bytes()).map_or(0, |at| at + name.len())..];
    let mut lines = after.split(|&byte| is_break(byte));
    let rest_of_line = lines.next().unwrap_or_default();
    let mut depths = after.iter().scan(0, |depth, byte| {
        *depth += i32::from(*byte == b'{') - i32::from(*byte == b'}');
        Some(*depth)
    });
    let starts_record =
        |line: &[u8]| line.trim_ascii_start().starts_with(b"- ") && line.contains(&b':');
    matches!(after, [b'.', b'0'..=b'9', ..])
        || rest_of_line.windows(3).any(|three| matches!(three, [b'.', b' ', b'A'..=b'Z']))
        || depths.any(|depth| depth < 0)
        || lines.any(starts_record)
}

fn clue(line: &[u8]) -> Option<Clue<'_>> {
    let (mut says_edid, mut says_output, mut status) = (false, false, None);
    for word in line.split(|byte| !byte.is_ascii_alphabetic()) {
        let is = |wanted: &str| word.eq_ignore_ascii_case(wanted.as_bytes());
        says_edid |= is("edid");
        says_output |= is("output");
        status = status.or((is("connected") || is("disconnected")).then(|| is("connected")));
    }
    let mut names = names(line);
    let first = names.next();
    // `card0-DP-1` and `DP-1` are one output.
    let is_on_card = |a: &str, b: &str| a.strip_suffix(b).is_some_and(|card| card.ends_with('-'));
    let is_same = |a: &str, b: &str| a == b || is_on_card(a, b) || is_on_card(b, a);
    let only = first.filter(|first| names.all(|name| is_same(name, first)));
    match (first, status) {
        (_, Some(false)) => Some(Clue::Heading(None)),
        (Some(_), Some(true)) => Some(Clue::Heading(only)),
        // This is the heading of an output whose kind of name we do not know.
        (None, Some(true)) if key_of(line, "connected").is_none() => Some(Clue::Heading(None)),
        (None, _) => (says_edid && says_output || is_command(line)).then_some(Clue::Heading(None)),
        (Some(name), _) if is_anothers(line, name, says_edid) => None,
        (Some(_), _) if says_edid => Some(Clue::Heading(only)),
        (Some(_), _) => Some(only.map_or(Clue::Heading(None), Clue::Mention)),
    }
}

/// Whether a name is the value of a key that is not about the output itself. A log's prefix ends
/// with a colon too, so in a line about an EDID only a key in quotes counts.
fn is_anothers(line: &[u8], name: &str, says_edid: bool) -> bool {
    key_of(line, name).is_some_and(|(key, is_quoted)| {
        !OWN_KEYS.iter().any(|own| own.as_bytes().eq_ignore_ascii_case(key))
            && (is_quoted || !says_edid)
    })
}

/// Whether a line is a shell's prompt, after which the output of another command starts.
fn is_command(line: &[u8]) -> bool {
    let mut words = line.split(|&byte| byte == b' ').filter(|word| !matches!(word, [] | [b'>']));
    words.next().is_some_and(|first| {
        first.ends_with(b"$") || first.contains(&b'@') && first.ends_with(b"#")
    })
}

/// The `Key` of a line that has `Key: value`, and whether it is in quotes.
fn key_of<'t>(line: &'t [u8], value: &str) -> Option<(&'t [u8], bool)> {
    let before = &line[..memmem::find(line, value.as_bytes())?];
    let (key, gap) = before.split_at(before.iter().rposition(u8::is_ascii_alphanumeric)? + 1);
    let key =
        key.rsplit(|byte| !byte.is_ascii_alphabetic()).next().filter(|key| !key.is_empty())?;
    gap.iter().any(|byte| b":=".contains(byte)).then(|| (key, gap.starts_with(b"\"")))
}

/// The names of outputs in a line, and of monitors in paths of the Windows registry.
fn names(line: &[u8]) -> impl Iterator<Item = &str> {
    let words = line.split(|&byte| !byte.is_ascii_alphanumeric() && !b"-\\".contains(&byte));
    words.filter(|word| word.len() > 2).filter_map(|word| {
        let word = str::from_utf8(word).ok()?;
        let mut keys = word.split('\\').filter(|key| !key.is_empty());
        let monitor = keys.find(|key| key.eq_ignore_ascii_case("DISPLAY")).and(keys.next());
        monitor
            .or(word.rsplit('\\').find(|name| is_output(name)))
            .filter(|name| name.len() <= MAX_LEN)
    })
}

/// Whether a word looks like `DP-1`, `HDMI1`, `DVI-I-2`, `DP-1-3` or `card0-eDP-1`.
fn is_output(word: &str) -> bool {
    let on_card = word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("card"));
    let word = if on_card { word.split_once('-').unwrap_or_default().1 } else { word };
    let kind = word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    let family = kind
        .strip_suffix(['A', 'B', 'D', 'I', 'a', 'b', 'd', 'i'])
        .and_then(|rest| rest.strip_suffix('-'));
    word.ends_with(|c: char| c.is_ascii_digit())
        && OUTPUTS.iter().any(|known| known.eq_ignore_ascii_case(family.unwrap_or(kind)))
}
