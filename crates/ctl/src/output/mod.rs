//! Standard output: JSON Lines, or text that fits 80 columns or a narrower terminal, where it is coloured.

pub mod file;
pub mod format;
pub mod progress;
pub mod tree;

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use anstyle::{AnsiColor, Style};
use edidd_codec::edid::Severity;
use edidd_state::text::printable;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::termios::tcgetwinsize;
use textwrap::{Options, WordSplitter};

const MAX_WIDTH: usize = 80;
/// A table loses its last columns before any gets narrower than this.
const MIN_COLUMN: usize = 14;

pub const PLAIN: Style = Style::new();
pub const HEADING: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const KEY: Style = AnsiColor::Cyan.on_default();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const CAUTION: Style = AnsiColor::Yellow.on_default();

pub struct Output {
    stdout: BufWriter<Stdout>,
    pub json: bool,
    pub is_terminal: bool,
    pub width: usize,
    colored: bool,
    has_section: bool,
}

/// Discards what it is given once the reader has gone, as `head` does when it has seen enough.
/// The command then runs to its end, so that its exit status does not depend on the reader.
struct Stdout(StdoutLock<'static>);

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

fn unless_closed<T>(result: io::Result<T>, instead: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(instead),
        result => result,
    }
}

/// A piece of a line.
pub type Cell = (Style, String);

impl Output {
    pub fn new(json: bool) -> Self {
        let stdout = io::stdout().lock();
        let colored = anstream::AutoStream::choice(&stdout) != anstream::ColorChoice::Never;
        let is_terminal = stdout.is_terminal();
        let columns = tcgetwinsize(&stdout).map_or(0, |size| size.ws_col.into());
        Self {
            width: if columns == 0 { MAX_WIDTH } else { MAX_WIDTH.min(columns) },
            stdout: BufWriter::new(Stdout(stdout)),
            json,
            is_terminal,
            colored,
            has_section: false,
        }
    }

    /// All text passes through here, so that no escape sequence in it reaches the terminal.
    pub fn put(&mut self, style: Style, text: &str) -> io::Result<()> {
        match printable(text) {
            text if self.colored && !text.is_empty() => {
                write!(self.stdout, "{style}{text}{style:#}")
            }
            text => self.stdout.write_all(text.as_bytes()),
        }
    }

    pub fn pad(&mut self, columns: usize) -> io::Result<()> {
        write!(self.stdout, "{:columns$}", "")
    }

    pub fn line(&mut self, cells: &[(Style, &str)]) -> io::Result<()> {
        cells.iter().try_for_each(|(style, text)| self.put(*style, text))?;
        writeln!(self.stdout)
    }

    /// Prints a blank line between the output of two targets.
    pub fn section(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.has_section, true) { writeln!(self.stdout) } else { Ok(()) }
    }

    /// Prints `lead`, with `text` wrapped beside it.
    pub fn hanging(&mut self, lead: (Style, &str), text: &str) -> io::Result<()> {
        let indent = " ".repeat(width(lead.1));
        for (index, line) in wrap(text, self.width.saturating_sub(indent.len())).iter().enumerate()
        {
            self.line(&[if index == 0 { lead } else { (PLAIN, &indent) }, (PLAIN, line)])?;
        }
        Ok(())
    }

    /// Aligned columns. Cells are shortened, and then columns left out, until the table fits.
    pub fn table(
        &mut self,
        header: &[&str],
        rows: &[Vec<Cell>],
        right_aligned: &[usize],
    ) -> io::Result<()> {
        let header: Vec<Cell> = header.iter().map(|&name| (HEADING, name.to_owned())).collect();
        let rows = || [&header].into_iter().chain(rows);
        let widest = |column: usize| rows().map(|row| width(&row[column].1)).max().unwrap_or(0);
        let widths = fitted((0..header.len()).map(widest).collect(), self.width);
        for row in rows() {
            let mut gap = 0;
            for (column, ((style, text), &room)) in row.iter().zip(&widths).enumerate() {
                let text = shorten(text, room);
                let spare = room - width(&text);
                let before = if right_aligned.contains(&column) { spare } else { 0 };
                gap += before;
                if !text.is_empty() {
                    self.pad(std::mem::take(&mut gap))?;
                    self.put(*style, &text)?;
                }
                gap += spare - before + 2;
            }
            writeln!(self.stdout)?;
        }
        Ok(())
    }

    pub fn json_line(&mut self, value: &impl serde::Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.stdout, value)?;
        writeln!(self.stdout)
    }

    /// A line on standard error, after the results so far.
    pub fn message(&mut self, message: &dyn Display) -> io::Result<()> {
        let flushed = self.stdout.flush();
        complain(message);
        flushed
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stdout.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush()
    }
}

/// Returns once nobody reads standard output any more, with no need to write to it.
pub async fn closed() {
    let (sender, receiver) = tokio::sync::oneshot::channel();
    // This needs a thread, since standard output may be a regular file, which the runtime cannot
    // poll.
    std::thread::spawn(move || {
        let stdout = io::stdout();
        let mut hang_up = [PollFd::new(&stdout, PollFlags::empty())];
        rustix::io::retry_on_intr(|| poll(&mut hang_up, None)).map(|_| sender.send(()))
    });
    if receiver.await.is_err() {
        std::future::pending().await
    }
}

/// A line on standard error.
pub fn complain(message: &dyn Display) {
    writeln!(io::stderr(), "edidctl: {}", printable(&message.to_string())).ok();
}

pub fn width(text: &str) -> usize {
    text.chars().count()
}

/// The widths of as many of the columns as there is room for.
fn fitted(mut widths: Vec<usize>, room: usize) -> Vec<usize> {
    let total = |widths: &[usize], most: usize| {
        widths.iter().map(|&width| width.min(most) + 2).sum::<usize>() - 2
    };
    while widths.len() > 1 && total(&widths, MIN_COLUMN) > room {
        widths.pop();
    }
    while total(&widths, usize::MAX) > room {
        widths.iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
    }
    widths
}

fn shorten(text: &str, room: usize) -> String {
    if width(text) <= room {
        text.to_owned()
    } else {
        text.chars().take(room - 1).chain(['…']).collect()
    }
}

/// Breaks `text` at spaces into at least one line. A word that is too long gets a line of its own.
pub fn wrap(text: &str, room: usize) -> Vec<Cow<'_, str>> {
    let whole_words = Options::new(room).break_words(false);
    textwrap::wrap(text, whole_words.word_splitter(WordSplitter::NoHyphenation))
}

pub fn severity_style(severity: Severity) -> Style {
    match severity {
        Severity::Error => BAD,
        Severity::Warning => CAUTION,
        _ => DIM,
    }
}
