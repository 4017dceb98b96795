//! Keeps time and memory in proportion to the input, however it is crafted.

/// How often each character may be looked at, on average.
const PASSES: usize = 12;
/// Every input gets this much work in addition, however short it is.
const BASE: usize = 16 << 20;

pub(super) struct Budget {
    steps: usize,
    /// A log can be full of lines that only look like the start of a dump. They may waste this many
    /// steps in addition.
    spare: usize,
}

impl Budget {
    pub fn for_input(len: usize) -> Self {
        Self { steps: BASE + PASSES * len, spare: 8 * BASE }
    }

    pub fn charge(&mut self, characters: usize) {
        self.steps = self.steps.saturating_sub(characters);
    }

    /// Reading a character costs several times as much as searching it for a header.
    pub fn read(&mut self, characters: usize) {
        self.charge(3 * characters);
    }

    /// Working out a dump's margin and syntax takes about as long as reading a few of its lines.
    pub fn start_reading(&mut self) {
        self.read(256);
    }

    /// Charges for bytes that the text implies without spelling them out, such as rows repeated by
    /// `*`. They cost as much as text of the same size.
    pub fn make_up(&mut self, bytes: usize) {
        self.charge(PASSES * bytes);
    }

    pub fn is_spent(&self) -> bool {
        self.steps == 0
    }

    /// Tries a reading. If it finds no header after all, it is paid from the spare steps.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Vec<T>) -> Vec<T> {
        let before = self.steps;
        let found = read(self);
        let refund = if found.is_empty() { self.spare.min(before - self.steps) } else { 0 };
        (self.steps, self.spare) = (self.steps + refund, self.spare - refund);
        found
    }
}
