//! A table of properties, and the values that it gives for one object.

use std::collections::BTreeMap;

use zbus::{Signature, Type, Variant};

/// A property's name, and how to get its value from a `T`.
pub(super) type Property<T> = (&'static str, for<'a> fn(&'a T) -> Variant<'a>);
pub(super) type Values<'a> = BTreeMap<&'static str, Value<'a>>;
/// The width, the height, the refresh rate and the flags.
pub(super) type ModeStruct = (u32, u32, f64, u32);

/// On the bus, this is a variant.
#[derive(PartialEq)]
pub(super) enum Value<'a> {
    Any(Variant<'a>),
    /// Modes have their own case because a `Variant` would allocate for each mode, which took much
    /// of the time of a hotplug.
    Modes(Vec<ModeStruct>),
}

impl Value<'_> {
    pub fn inner_signature(&self) -> &Signature {
        match self {
            Self::Any(value) => value.value_signature(),
            Self::Modes(_) => <Vec<ModeStruct>>::SIGNATURE,
        }
    }
}

impl Type for Value<'_> {
    const SIGNATURE: &'static Signature = Variant::SIGNATURE;
}

impl serde::Serialize for Value<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Any(value) => value.serialize(serializer),
            Self::Modes(modes) => zbus::as_variant::serialize(modes, serializer),
        }
    }
}

/// The properties whose names are wanted.
pub(super) fn pick<'a, T>(
    table: &[Property<T>],
    object: &'a T,
    wanted: &dyn Fn(&str) -> bool,
) -> Values<'a> {
    let picked = table.iter().filter(|(name, _)| wanted(name));
    picked.map(|(name, get)| (*name, Value::Any(get(object)))).collect()
}
