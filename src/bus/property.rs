//! A table of properties, and the values that it gives for one object.

use std::collections::BTreeMap;

use zbus::Variant;

/// A property's name, and how to get its value from a `T`.
pub(super) type Property<T> = (&'static str, for<'a> fn(&'a T) -> Variant<'a>);
pub(super) type Values<'a> = BTreeMap<&'static str, Variant<'a>>;

/// The properties whose names are wanted.
pub(super) fn pick<'a, T>(
    table: &[Property<T>],
    object: &'a T,
    wanted: &dyn Fn(&str) -> bool,
) -> Values<'a> {
    let picked = table.iter().filter(|(name, _)| wanted(name));
    picked.map(|(name, get)| (*name, get(object))).collect()
}
