//! Searches for the bytes of one part that make the decoder show a wanted value.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value;

use super::derived;
use super::value::{self, Distance, is_within};
use crate::edid::base::DESCRIPTOR_LEN;
use crate::edid::framing::BLOCK_LEN;
use crate::edid::{AnyPart, Edid};

/// If a field has at most this many bits, every combination of them is tried.
const MAX_TRIED_BITS: usize = 10;

/// The base block, and the block of the part if that is another.
type Bytes = Vec<u8>;
/// A bit's index is eight times the offset of its byte, plus its position in that byte.
type Bit = usize;

#[derive(Default)]
pub(super) struct Search<'a> {
    original: Bytes,
    kind: &'static str,
    part: Range<usize>,
    /// The bytes that the layout gives for the field. A few fields also have bits elsewhere.
    span: Range<usize>,
    path: &'a [String],
    /// Every value that the field has had during the search. An error message lists them as
    /// choices.
    seen: Vec<Value>,
    /// The paths of the fields that the setting names. An object names only the keys that it has.
    named: Vec<String>,
    /// Other fields that changed in some encodings of the value but not in all. A change to them is
    /// a reason to refuse.
    avoidable: BTreeSet<String>,
}

pub(super) struct Found {
    /// The new bytes of the part.
    pub bytes: Vec<u8>,
    pub value: Value,
    /// The other fields of the part that have changed with it.
    pub also_changed: Vec<String>,
}

fn flipped(bytes: &Bytes, bits: impl IntoIterator<Item = Bit>) -> Bytes {
    let mut bytes = bytes.clone();
    bits.into_iter().for_each(|bit| bytes[bit / 8] ^= 1 << (bit % 8));
    bytes
}

fn is_set(bytes: &Bytes, bit: Bit) -> bool {
    bytes[bit / 8] >> (bit % 8) & 1 == 1
}

fn bits_of(range: &Range<usize>) -> Range<Bit> {
    8 * range.start..8 * range.end
}

/// The path of a field, and the value that it should have.
type Goal<'g> = (&'g [String], &'g Value);
/// Given the bits that bear on a goal, a method returns bytes that may reach it.
type Method<'a> = fn(&mut Search<'a>, &Bytes, Goal, &[Bit]) -> Vec<Bytes>;

impl<'a> Search<'a> {
    const METHODS: [Method<'a>; 4] =
        [Self::by_trying_all, Self::by_weight, Self::by_items, Self::by_bytes];

    pub fn new(edid: &[u8], part: &AnyPart, path: &'a [String]) -> Self {
        let skipped = (part.range.start / BLOCK_LEN).saturating_sub(1) * BLOCK_LEN;
        let end = part.range.end.next_multiple_of(BLOCK_LEN);
        let moved = |range: &Range<usize>| range.start - skipped..range.end - skipped;
        let field = part.fields().into_iter().find(|(name, _)| *name == path[0]);
        let span = field.map(|(_, span)| moved(&span)).unwrap_or_default();
        let original = [&edid[..BLOCK_LEN], &edid[BLOCK_LEN + skipped..end]].concat();
        Self { original, kind: part.kind, part: moved(&part.range), span, path, ..Self::default() }
    }

    /// The error describes the values that the field can take.
    pub fn run(&mut self, text: &str) -> Result<Found, String> {
        let (original, path) = (self.original.clone(), self.path);
        let current = self.read(&original, path).unwrap_or_default();
        let wanted = value::parse(text, &current);
        self.named = value::paths_in(path.join("."), &wanted);
        let Some(bytes) = self.solve(&original, (path, &wanted)) else {
            if let Some((nearest, advice)) = self.encoded(&original, (path, &wanted)) {
                let value = nearest.and_then(|bytes| self.read(&bytes, path)).unwrap_or(current);
                return Err(format!(
                    "the nearest value that changes nothing else is {value}{advice}"
                ));
            }
            if !self.avoidable.is_empty() {
                let fields = super::listing(std::mem::take(&mut self.avoidable));
                return Err(format!("that would also change some of {fields}"));
            }
            let bits = self.influence(&original, path);
            for extreme in [i64::MIN, i64::MAX] {
                self.by_weight(&original, (path, &extreme.into()), &bits);
            }
            return Err(value::choices(&self.seen, &current, &wanted));
        };
        let value = self.read(&bytes, path).unwrap_or_default();
        let also_changed = self.also_changed(&bytes);
        Ok(Found { value, also_changed, bytes: bytes[self.part.clone()].to_vec() })
    }

    /// Decodes the part and passes it to `look`. Returns `None` if the bytes no longer hold a part
    /// of this kind and length.
    fn with_part<T>(&self, bytes: &Bytes, look: impl FnOnce(&AnyPart) -> Option<T>) -> Option<T> {
        let edid = Edid::parse(bytes).ok()?;
        look(&edid.parts().find(|part| part.range == self.part && part.kind == self.kind)?)
    }

    fn read(&mut self, bytes: &Bytes, path: &[String]) -> Option<Value> {
        let value = self.with_part(bytes, |part| super::read(part, path))?;
        if path == self.path {
            self.seen.push(value.clone());
        }
        Some(value)
    }

    fn distance(&mut self, bytes: &Bytes, (path, wanted): Goal) -> Distance {
        self.read(bytes, path).map_or(Distance::FAR, |value| Distance::between(&value, wanted))
    }

    fn also_changed(&self, bytes: &Bytes) -> Vec<String> {
        let [old, new] = [&self.original, bytes].map(|bytes| {
            self.with_part(bytes, |part| Some(super::leaves(part))).unwrap_or_default()
        });
        let is_named =
            |key: &str| self.named.iter().any(|own| is_within(key, own) || is_within(own, key));
        let lost = old.iter().filter(|leaf| !is_named(&leaf.0) && !new.contains(leaf));
        let mut moved: Vec<_> = lost.map(|leaf| leaf.0.clone()).collect();
        // A pair of numbers is one leaf, of which a setting may name a single item.
        for ((key, was), (_, now)) in old.iter().zip(&new).filter(|(old, _)| {
            self.named.iter().any(|own| own.len() > old.0.len() && is_within(own, &old.0))
        }) {
            let items = was.as_array().into_iter().flatten().enumerate();
            let keys = items
                .filter(|(index, item)| now.get(index) != Some(item))
                .map(|(index, _)| format!("{key}.{index}"));
            moved.extend(keys.filter(|key| !self.named.contains(key)));
        }
        moved
    }

    /// Returns the bits that change the field's value when they are flipped. For a field of a whole
    /// block, only the field's own bytes are tried.
    fn influence(&mut self, bytes: &Bytes, path: &[String]) -> Vec<Bit> {
        let current = self.read(bytes, path);
        let bits = bits_of(if self.part.len() == BLOCK_LEN { &self.span } else { &self.part });
        bits.filter(|&bit| {
            self.read(&flipped(bytes, [bit]), path).is_some_and(|value| Some(value) != current)
        })
        .collect()
    }

    /// If the field has an encoder, this returns the encoder's result for the value, and its
    /// advice.
    fn encoded(
        &self,
        bytes: &Bytes,
        (path, wanted): Goal,
    ) -> Option<(Option<Bytes>, &'static str)> {
        let (encode, advice) = derived::encoder(self.kind, &path.join("."), wanted)?;
        let mut bytes = bytes.clone();
        Some((encode(&mut bytes[self.part.clone()], wanted).map(|()| bytes), advice))
    }

    /// Another field may change only if it changes in every encoding of the value that we find.
    /// Among the encodings that change nothing more, the one nearest to the wanted value wins.
    fn solve(&mut self, bytes: &Bytes, goal @ (path, wanted): Goal) -> Option<Bytes> {
        for direct in [Some(bytes.clone()), self.as_text(bytes, wanted)].into_iter().flatten() {
            if self.distance(&direct, goal) == Distance::default()
                && self.also_changed(&direct) == self.also_changed(bytes)
            {
                return Some(direct);
            }
        }
        if self.encoded(bytes, goal).is_some() {
            return self.starts(bytes, goal).iter().find_map(|start| {
                let encoded = self.encoded(start, goal)?.0?;
                (self.distance(&encoded, goal).misses == 0).then_some(encoded)
            });
        }
        let mut found: Vec<(Distance, Vec<String>, Bytes)> = Vec::new();
        for start in self.starts(bytes, goal) {
            let bits = self.influence(&start, path);
            for method in Self::METHODS {
                for candidate in method(self, &start, goal, &bits) {
                    let distance = self.distance(&candidate, goal);
                    if distance.misses > 0 {
                        continue;
                    }
                    let candidate = self.tidied(bytes, candidate, path);
                    let moved = self.also_changed(&candidate);
                    if distance == Distance::default() && moved.is_empty() {
                        return Some(candidate);
                    }
                    found.push((distance, moved, candidate));
                }
            }
        }
        let follows = |key: &String| found.iter().all(|(_, moved, _)| moved.contains(key));
        self.avoidable =
            found.iter().flat_map(|it| &it.1).filter(|key| !follows(key)).cloned().collect();
        let allowed = found.iter().filter(|(_, moved, _)| moved.iter().all(follows));
        allowed.min_by(|a, b| a.0.error.total_cmp(&b.0.error)).map(|(.., bytes)| bytes.clone())
    }

    /// Restores the changed bits that the value does not need. It also flips a neighbouring bit if
    /// that keeps another field unchanged.
    fn tidied(&mut self, before: &Bytes, mut bytes: Bytes, path: &[String]) -> Bytes {
        let value = self.read(&bytes, path);
        for bit in bits_of(&self.part) {
            let other = flipped(&bytes, [bit]);
            if bytes[bit / 8] == before[bit / 8] || self.read(&other, path) != value {
                continue;
            }
            let [with, without] = [&other, &bytes].map(|it| self.also_changed(it).len());
            if with < without || with == without && is_set(&other, bit) == is_set(before, bit) {
                bytes = other;
            }
        }
        bytes
    }

    fn as_text(&self, bytes: &Bytes, wanted: &Value) -> Option<Bytes> {
        let end = if self.part.len() == DESCRIPTOR_LEN { "\n" } else { "" };
        let text =
            wanted.as_str().filter(|text| self.path.len() == 1 && text.len() <= self.span.len())?;
        let padded = text.bytes().chain(end.bytes()).chain(std::iter::repeat(b' '));
        let mut bytes = bytes.clone();
        bytes[self.span.clone()].iter_mut().zip(padded).for_each(|(byte, text)| *byte = text);
        Some(bytes)
    }

    /// Returns the bytes from which to start searching. A field that is null, or has the wrong
    /// sign, first needs the bit or the bytes that change that.
    fn starts(&mut self, bytes: &Bytes, (path, wanted): Goal) -> Vec<Bytes> {
        const MAX_STARTS: usize = 3;
        let class =
            |value: &Value| (value.is_null(), value.as_f64().is_some_and(|number| number < 0.0));
        let mut starts = vec![bytes.clone()];
        if self.read(bytes, path).is_some_and(|current| class(&current) != class(wanted)) {
            let bits = self.influence(bytes, path);
            let mut others: Vec<_> = bits.iter().map(|&bit| flipped(bytes, [bit])).collect();
            others.push(flipped(bytes, bits.iter().copied().filter(|&bit| is_set(bytes, bit))));
            // The field may depend on a code elsewhere in the descriptor, as the curves of the
            // range limits depend on their formula.
            if bits.is_empty() && self.part.len() == DESCRIPTOR_LEN {
                let pairs = bits_of(&self.part)
                    .flat_map(|bit| (bit + 1..=bit | 7).map(move |other| [bit, other]));
                others.extend(pairs.map(|pair| flipped(bytes, pair)));
            }
            let whole = [0x00, 0x01, 0xff].map(|fill| (self.span.clone(), fill));
            for (range, fill) in
                whole.into_iter().chain(self.span.clone().map(|at| (at..at + 1, 0x00)))
            {
                let mut filled = bytes.clone();
                filled[range].fill(fill);
                others.push(filled);
            }
            others.retain(|other| {
                self.read(other, path).is_some_and(|value| class(&value) == class(wanted))
            });
            others.sort_by_cached_key(|other| self.also_changed(other).len());
            starts.splice(..0, others.into_iter().take(MAX_STARTS));
        }
        starts
    }

    fn by_trying_all(&mut self, bytes: &Bytes, goal: Goal, bits: &[Bit]) -> Vec<Bytes> {
        let bits = if bits.len() <= MAX_TRIED_BITS { bits } else { &[] };
        let mut choices: Vec<u32> = (0..1 << bits.len()).collect();
        choices.sort_by_key(|choice| choice.count_ones());
        let mut found = Vec::new();
        for choice in choices {
            let chosen = bits.iter().enumerate().filter(|(place, _)| choice >> place & 1 == 1);
            let candidate = flipped(bytes, chosen.map(|(_, &bit)| bit));
            let distance = self.distance(&candidate, goal);
            if distance == Distance::default() && self.also_changed(&candidate).is_empty() {
                return vec![candidate];
            }
            found.extend((distance.misses == 0).then_some(candidate));
        }
        found
    }

    fn by_weight(&mut self, bytes: &Bytes, goal: Goal, bits: &[Bit]) -> Vec<Bytes> {
        let inside: Vec<Bit> =
            bits.iter().copied().filter(|bit| bits_of(&self.span).contains(bit)).collect();
        [&inside, bits].into_iter().filter_map(|bits| self.weigh(bytes, goal, bits)).collect()
    }

    /// This method is for a number that grows with each of its bits. It clears them all, and then
    /// sets them from the most significant down.
    fn weigh(&mut self, bytes: &Bytes, goal @ (path, wanted): Goal, bits: &[Bit]) -> Option<Bytes> {
        let most = wanted.as_f64()? + value::tolerance(wanted.as_number()?).min(1e-6);
        let mut number = |bytes: &Bytes| self.read(bytes, path)?.as_f64();
        let current = number(bytes)?;
        let mut others = bits.iter().map(|&bit| flipped(bytes, [bit]));
        let other = others.find(|other| number(other).is_some_and(|it| it > current));
        let mut bits = bits.to_vec();
        bits.retain(|&bit| match number(&flipped(bytes, [bit])) {
            Some(changed) => (changed < current) == is_set(bytes, bit),
            // Clearing this bit makes the number null, so it is either the only bit that is set or
            // a flag that says whether the number is present.
            None => {
                !is_set(bytes, bit)
                    || other.as_ref().is_some_and(|other| number(&flipped(other, [bit])).is_some())
            }
        });
        let mut result = flipped(bytes, bits.iter().copied().filter(|&bit| is_set(bytes, bit)));
        let mut weights: Vec<_> =
            bits.iter().filter_map(|&bit| Some((number(&flipped(&result, [bit]))?, bit))).collect();
        weights.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut above = None;
        for (_, bit) in weights {
            let heavier = flipped(&result, [bit]);
            match number(&heavier) {
                Some(value) if value <= most => result = heavier,
                Some(_) => above = Some(heavier),
                None => {}
            }
        }
        let both = [result].into_iter().chain(above).map(|it| (self.distance(&it, goal).error, it));
        both.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bytes)| bytes)
    }

    /// Sets each item of a pair or an object in turn. Setting one item may change another, so it
    /// makes two passes.
    fn by_items(&mut self, bytes: &Bytes, (path, wanted): Goal, _: &[Bit]) -> Vec<Bytes> {
        let items: Vec<(String, &Value)> =
            match (self.read(bytes, path).unwrap_or_default(), wanted) {
                (Value::Object(_), Value::Object(fields)) => {
                    fields.iter().map(|(key, it)| (key.clone(), it)).collect()
                }
                (Value::Array(now), Value::Array(items))
                    if now.len() == items.len() && !items.iter().any(Value::is_string) =>
                {
                    items.iter().enumerate().map(|(index, it)| (index.to_string(), it)).collect()
                }
                _ => return Vec::new(),
            };
        let mut bytes = bytes.clone();
        for (step, item) in items.iter().chain(items.iter().rev()) {
            let path = [path, std::slice::from_ref(step)].concat();
            if self.read(&bytes, &path).is_some() {
                bytes = self.solve(&bytes, (&path, item)).unwrap_or(bytes);
            }
        }
        vec![bytes]
    }

    /// Tries to reach the value by changing a single byte. If that fails, it gives each byte in
    /// turn the value that comes nearest, which works for hex strings, letters and sets of flags.
    fn by_bytes(&mut self, bytes: &Bytes, goal: Goal, bits: &[Bit]) -> Vec<Bytes> {
        let mut places: Vec<usize> = bits.iter().map(|bit| bit / 8).collect();
        places.dedup();
        if places.is_empty() {
            places.extend(self.span.clone());
        }
        let mut candidates: Vec<_> =
            places.iter().map(|&place| self.best_byte(bytes, place, goal)).collect();
        let in_turn = places.iter().chain(&places);
        let all = in_turn.fold(bytes.clone(), |best, &place| self.best_byte(&best, place, goal));
        candidates.push(all);
        candidates
    }

    fn best_byte(&mut self, bytes: &Bytes, place: usize, goal: Goal) -> Bytes {
        let mut masks: Vec<u8> = (0..=u8::MAX).collect();
        masks.sort_by_key(|mask| mask.count_ones());
        let mut best = (Distance::FAR, bytes.clone());
        for mask in masks {
            let mut candidate = bytes.clone();
            candidate[place] ^= mask;
            match self.distance(&candidate, goal) {
                distance if distance == Distance::default() => return candidate,
                distance if distance < best.0 => best = (distance, candidate),
                _ => {}
            }
        }
        best.1
    }
}
