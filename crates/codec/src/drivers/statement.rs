//! Sentences that are written from data, so that no fact exists only in their text.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value};

/// A sentence for people, with a stable name and every value that it mentions.
#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    pub name: &'static str,
    pub text: String,
    pub details: Map<String, Value>,
}

/// One kind of statement, for the manual.
pub struct Entry {
    pub name: &'static str,
    pub meaning: &'static str,
    pub keys: &'static [&'static str],
}

impl Statement {
    pub fn new(name: &'static str, text: String) -> Self {
        Self { name, text, details: Map::new() }
    }

    /// A value that is absent or an empty list is left out.
    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        let mut value = serde_json::to_value(value).unwrap_or_default();
        drop_nulls(&mut value);
        if !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty()) {
            self.details.insert(key.into(), value);
        }
        self
    }

    /// Appends a sentence.
    pub fn and(self, remark: impl Into<Self>) -> Self {
        let remark = remark.into();
        Self { text: format!("{}. {}", self.text, remark.text), ..self }.absorbing(remark, false)
    }

    /// Puts the start of a sentence before it.
    pub fn after(self, lead: impl Into<Self>) -> Self {
        let lead = lead.into();
        Self { text: format!("{} {}", lead.text, self.text), ..self }.absorbing(lead, true)
    }

    /// `remarks` lists the name of each added statement, followed by those of its own remarks.
    fn absorbing(mut self, mut other: Self, is_first: bool) -> Self {
        let theirs = other.details.remove("remarks").into_iter();
        let theirs = theirs.flat_map(|it| it.as_array().cloned().unwrap_or_default());
        let remarks = self.details.entry("remarks").or_insert(Value::Array(Vec::new()));
        if let Value::Array(names) = remarks {
            let at = if is_first { 0 } else { names.len() };
            names.splice(at..at, [other.name.into()].into_iter().chain(theirs));
        }
        for (key, value) in other.details {
            self.details.entry(key).or_insert(value);
        }
        self
    }
}

fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(fields) => fields.retain(|_, it| !it.is_null()),
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

/// Declares an enum of statements. Each variant has one line for the manual, its name, its details
/// and its text.
#[macro_export]
#[doc(hidden)]
macro_rules! statements {
    (
        $(#[$meta:meta])* pub enum $enum:ident;
        $(#[doc = $meaning:literal] $variant:ident $name:literal $({ $($key:ident: $type:ty),* })?
            => $text:literal $(, $value:expr)*;)*
    ) => {
        $(#[$meta])*
        #[derive(Clone)]
        pub enum $enum {
            $($variant $({ $($key: $type),* })?,)*
        }

        impl $enum {
            pub const REFERENCE: &[$crate::drivers::Entry] = &[$($crate::drivers::Entry {
                name: $name,
                meaning: $meaning,
                keys: &[$($(stringify!($key)),*)?],
            }),*];
        }

        impl From<$enum> for $crate::drivers::Statement {
            fn from(it: $enum) -> Self {
                match it {
                    $($enum::$variant $({ $($key),* })? => {
                        Self::new($name, format!($text $(, $value)*))$($(.with(stringify!($key), $key))*)?
                    })*
                }
            }
        }
    };
}

/// A clock, which is data in kHz and text in MHz.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
pub struct Khz(pub u32);

impl fmt::Display for Khz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} MHz", self.0.div_ceil(1000))
    }
}
