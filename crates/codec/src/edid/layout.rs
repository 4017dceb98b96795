//! The tables in which each format is written down.
//!
//! A field's bytes, type and meaning stand on one line. The struct, its reader, its JSON and the
//! byte map all come from that line, and so does the `Field` by which the editor writes it. So
//! they cannot disagree.

use std::ops::{Index, IndexMut, Range};

use super::AnyPart;
use super::timing::{ListedTiming, Timing};

/// The name of each field and its bytes, counted from the start of the payload.
pub(crate) type Fields = Vec<(&'static str, Range<usize>)>;

/// What is known of a format before any bytes are read.
pub trait Layout {
    /// The fewest bytes that make sense.
    fn min_len(&self) -> usize;
    fn fields(&self) -> Fields;
    /// The struct that declares it, as in `Field::layout`.
    fn layout_name(&self) -> &'static str;
    /// One field as the JSON shows it.
    fn value(&self, field: &str) -> Option<serde_json::Value>;
    /// Returns a field with its Rust type, if it holds parts or timings. Those fields make up most
    /// of an EDID's JSON.
    fn typed(&self, field: &str) -> Option<Typed<'_>>;
}

pub enum Typed<'a> {
    Parts(Vec<AnyPart<'a>>),
    Timings(Vec<ListedTiming>),
    Timing(Timing),
    /// More fields, some of which hold timings.
    Group(&'a dyn Layout),
}

/// This chooses by the field's name, which has the same type in all layouts.
macro_rules! typed {
    (descriptors, $value:expr) => {
        $crate::edid::layout::typed!(data_blocks, $value)
    };
    (data_blocks, $value:expr) => {
        Some($crate::edid::layout::Typed::Parts(
            $value.iter().map(|part| part.as_any(part.content.kind())).collect(),
        ))
    };
    (established_timings, $value:expr) => {
        $crate::edid::layout::typed!(timings, $value)
    };
    (standard_timings, $value:expr) => {
        $crate::edid::layout::typed!(timings, $value)
    };
    (cvt_codes, $value:expr) => {
        $crate::edid::layout::typed!(timings, $value)
    };
    (timings, $value:expr) => {
        Some($crate::edid::layout::Typed::Timings($value.to_vec()))
    };
    (timing, $value:expr) => {
        Some($crate::edid::layout::Typed::Timing($value))
    };
    (video, $value:expr) => {
        $value.as_deref().map(|video| $crate::edid::layout::Typed::Group(video))
    };
    ($other:ident, $value:expr) => {
        None
    };
}

/// One field of a layout, named as `HdrStatic::eotfs`. It indexes the bytes of that layout, and
/// gives as much of the field as there is.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub layout: &'static str,
    pub span: fn() -> Range<usize>,
}

impl Field {
    fn within(self, len: usize) -> Range<usize> {
        let Range { start, end } = (self.span)();
        start.min(len)..end.min(len)
    }

    /// Sets the bits of `mask` to those of `value`, both little-endian from the field's start.
    pub fn write_bits(self, bytes: &mut [u8], mask: u32, value: u32) {
        let parts = mask.to_le_bytes().into_iter().zip(value.to_le_bytes());
        for (byte, (mask, value)) in bytes[self].iter_mut().zip(parts) {
            *byte = *byte & !mask | value & mask;
        }
    }
}

impl Index<Field> for [u8] {
    type Output = [u8];

    fn index(&self, field: Field) -> &[u8] {
        &self[field.within(self.len())]
    }
}

impl IndexMut<Field> for [u8] {
    fn index_mut(&mut self, field: Field) -> &mut [u8] {
        let range = field.within(self.len());
        &mut self[range]
    }
}

/// Declares a struct whose fields are read from bytes.
///
/// `from b` names the bytes that each expression sees: those in its brackets. `in all` names the
/// whole payload, for a field that depends on a flag elsewhere, and `with (..)` takes what the
/// reader must know from outside it.
macro_rules! layout {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident $(<$lt:lifetime>)? from $b:ident $(in $all:ident)?
            $(with ($($arg:ident: $arg_type:ty),*))? $(needs $min:literal)? {
            $($(#[$field_meta:meta])* $field:ident[$span:expr]: $type:ty = $value:expr,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        pub struct $name $(<$lt>)? {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $(<$lt>)? $name $(<$lt>)? {
            #[inline]
            pub(crate) fn read(
                bytes: $crate::edid::bytes::Bytes $(<$lt>)? $($(, $arg: $arg_type)*)?
            ) -> Self {
                $(let $all = bytes;)?
                Self { $($field: { let $b = bytes.at($span); $value },)* }
            }
        }

        #[allow(non_upper_case_globals, dead_code, reason = "each has its field's name")]
        impl $(<$lt>)? $name $(<$lt>)? {
            const LAYOUT: &'static str = concat!(module_path!(), "::", stringify!($name));
            $(pub(crate) const $field: $crate::edid::layout::Field = $crate::edid::layout::Field {
                layout: Self::LAYOUT,
                span: || $crate::edid::bytes::Span::range($span),
            };)*
        }

        impl $(<$lt>)? $crate::edid::layout::Layout for $name $(<$lt>)? {
            fn layout_name(&self) -> &'static str {
                Self::LAYOUT
            }

            fn value(&self, field: &str) -> Option<serde_json::Value> {
                match field {
                    $(stringify!($field) => serde_json::to_value(&self.$field).ok(),)*
                    _ => None,
                }
            }

            fn typed(&self, field: &str) -> Option<$crate::edid::layout::Typed<'_>> {
                match field {
                    $(stringify!($field) => $crate::edid::layout::typed!($field, self.$field),)*
                    _ => None,
                }
            }

            fn min_len(&self) -> usize {
                0 $(+ $min)?
            }

            fn fields(&self) -> $crate::edid::layout::Fields {
                vec![$((stringify!($field), $crate::edid::bytes::Span::range($span))),*]
            }
        }
    )*};
}

/// Declares the kinds of a block, descriptor or data block, each under its name in the JSON.
macro_rules! kinds {
    (
        $(#[$meta:meta])*
        pub enum $name:ident<$lt:lifetime> {
            $($kind:literal => $variant:ident($type:ty),)*
            ; $($(#[$bare_meta:meta])* $bare_kind:literal => $bare:ident,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[serde(tag = "kind")]
        #[non_exhaustive]
        pub enum $name<$lt> {
            $(#[doc = concat!("`", $kind, "`")] #[serde(rename = $kind)] $variant($type),)*
            $($(#[$bare_meta])* #[serde(rename = $bare_kind)] $bare,)*
        }

        impl $name<'_> {
            /// The name that the JSON gives as `kind`.
            pub fn kind(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $kind,)*
                    $(Self::$bare => $bare_kind,)*
                }
            }
        }

        /// The name of each kind, under that of its variant.
        #[allow(non_upper_case_globals, dead_code, reason = "each has its variant's name")]
        pub(crate) mod kind {
            $(pub const $variant: &str = $kind;)*
            $(pub const $bare: &str = $bare_kind;)*
        }

        impl $crate::edid::layout::Layout for $name<'_> {
            fn layout_name(&self) -> &'static str {
                match self {
                    $(Self::$variant(content) => content.layout_name(),)*
                    $(Self::$bare => "",)*
                }
            }

            fn value(&self, field: &str) -> Option<serde_json::Value> {
                match self {
                    $(Self::$variant(content) => content.value(field),)*
                    $(Self::$bare => None,)*
                }
            }

            fn typed(&self, field: &str) -> Option<$crate::edid::layout::Typed<'_>> {
                match self {
                    $(Self::$variant(content) => content.typed(field),)*
                    $(Self::$bare => None,)*
                }
            }

            fn min_len(&self) -> usize {
                match self {
                    $(Self::$variant(content) => content.min_len(),)*
                    $(Self::$bare => 0,)*
                }
            }

            fn fields(&self) -> $crate::edid::layout::Fields {
                match self {
                    $(Self::$variant(content) => content.fields(),)*
                    $(Self::$bare => Vec::new(),)*
                }
            }
        }
    };
}

/// Declares numbers that stand for names. One that has no name survives, as `code-N`.
macro_rules! codes {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident { $($code:literal $($constant:ident)?: $text:literal),* $(,)? }
    )*) => {$(
        $(#[$meta])*
        #[doc = concat!("\n\nNames:", $(" `", $text, "`",)*)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            $($(#[doc = concat!("`", $text, "`")] pub const $constant: Self = Self($code);)?)*

            /// The number behind the name.
            pub fn code(self) -> u32 {
                self.0
            }

            /// The name, if the code has one.
            pub fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($text),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.write_str(name),
                    None => write!(f, "code-{}", self.0),
                }
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self as &dyn std::fmt::Display)
            }
        }
    )*};
}

/// Declares a set of named bits, which the JSON shows as a list of names.
macro_rules! flags {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident { $($bit:literal $($constant:ident)?: $text:literal),* $(,)? }
    )*) => {$(
        $(#[$meta])*
        #[doc = concat!("\n\nNames:", $(" `", $text, "`",)*)]
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            $($(#[doc = concat!("`", $text, "`")] pub const $constant: Self = Self(1 << $bit);)?)*

            /// The bits, unnamed ones included.
            pub fn bits(self) -> u32 {
                self.0
            }

            /// Whether all of `other` is in this set.
            pub fn contains(self, other: Self) -> bool {
                self.0 & other.0 == other.0
            }

            /// The names of the bits that are set.
            pub fn names(self) -> Vec<&'static str> {
                $crate::edid::layout::names(self.0, &[$(($bit, $text)),*])
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.names().serialize(serializer)
            }
        }
    )*};
}

/// A placeholder for a field whose value depends on other parts. It is filled in after those have
/// been read.
pub(crate) fn later<T: Default>(_: super::bytes::Bytes) -> T {
    T::default()
}

pub(crate) fn names(bits: u32, table: &[(u32, &'static str)]) -> Vec<&'static str> {
    table.iter().filter(|(bit, _)| bits >> bit & 1 == 1).map(|&(_, name)| name).collect()
}

pub(crate) use {codes, flags, kinds, layout, typed};
