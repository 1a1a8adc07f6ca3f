//! What is made of each row of a [table](super::table): a field, its default, and a key of a file.

use std::ops::{Range, RangeInclusive};

use serde::Serializer;

use super::values::Scheme;
use crate::input::{InputError, Source, Spanned};

/// When a setting gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// As the Verilog is generated.
    Structural,
    /// After each reset, or whenever software writes its register.
    Writable,
}

/// One setting, for programs that treat all alike.
#[derive(Clone, Debug)]
pub struct Key {
    /// A dot leads into a scheme's table.
    pub name: &'static str,
    /// Its line in the manual.
    pub meaning: &'static str,
    /// Whether it is structural.
    pub stage: Stage,
    /// The one scheme that it is for, if not for all.
    pub scheme: Option<Scheme>,
    /// Its value, as a file would give it.
    pub value: toml::Value,
    /// That value as a number, and the range that it must be within.
    pub bounded: Option<(f64, RangeInclusive<f64>)>,
}

impl Key {
    /// Whether a port of `scheme` uses it.
    pub fn applies_to(&self, scheme: Scheme) -> bool {
        self.scheme.is_none_or(|own| own == scheme)
    }

    /// Whether it is one of ERICA's, which stand among the port's own, and `scheme` is another.
    pub(super) fn is_foreign_to(&self, scheme: Scheme) -> bool {
        !self.applies_to(scheme) && self.applies_to(Scheme::Erica)
    }
}

/// A struct of settings, reached by the names of its fields.
pub(super) trait Fields {
    fn copy_field(&mut self, name: &str, from: &Self);

    fn serialize_without<S: Serializer>(&self, names: &[&str], to: S) -> Result<S::Ok, S::Error>;
}

/// A setting of type `T` as a file gives it: one value, or a table.
pub(super) trait Given<T> {
    /// Where the file gives the key `inner` of the table, or with "" the value.
    fn span_of(&self, inner: &str) -> Option<Range<usize>>;

    fn apply(&self, setting: &mut T, source: &Source) -> Result<(), InputError>;

    /// The settings within `setting`, if it is made of rows.
    fn keys(_setting: &T) -> Vec<Key> {
        Vec::new()
    }
}

impl<T: Clone> Given<T> for Spanned<T> {
    fn span_of(&self, inner: &str) -> Option<Range<usize>> {
        inner.is_empty().then(|| self.span())
    }

    fn apply(&self, setting: &mut T, _: &Source) -> Result<(), InputError> {
        setting.clone_from(self.get_ref());
        Ok(())
    }
}

/// Declares the struct `$settings` with a field for each row, and `$table`, which a file fills in part.
macro_rules! keys {
    (@given $type:ty) => { $crate::input::Spanned<$type> };
    (@given $type:ty, $table:ty) => { $table };
    ($(#[$meta:meta])* $settings:ident, $(#[$table_meta:meta])* $table:ident, $prefix:literal, $($_registers:ident { $($rows:tt)* })*) => {
        keys!(@rows $(#[$meta])* $settings, $(#[$table_meta])* $table, $prefix, { $($($rows)*)* });
    };
    (@rows $(#[$meta:meta])* $settings:ident, $(#[$table_meta:meta])* $table:ident, $prefix:literal, { $(
        $(#[doc = $meaning:literal])+
        $stage:ident $key:ident $(for $scheme:ident)?: $type:ty $(as $given:ty)? = $default:expr
        $(, within($number:expr, $least:expr, $most:expr))? $(=> $_part:ident $_rest:tt)*;
    )* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $settings {
            $($(#[doc = $meaning])+ pub $key: $type,)*
        }

        #[derive(Clone, Debug, Default, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$table_meta])*
        pub struct $table {
            $(pub(super) $key: Option<keys!(@given $type $(, $given)?)>,)*
        }

        impl Default for $settings {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }

        const _: () = {
            use serde::{Serializer, ser::SerializeMap};
            use $crate::input::{InputError, Source};
            use $crate::settings::keys::{Fields, Given, Key, Stage};

            impl Fields for $settings {
                fn copy_field(&mut self, name: &str, from: &Self) {
                    $(if name == stringify!($key) { self.$key.clone_from(&from.$key) })*
                }

                fn serialize_without<S: Serializer>(&self, names: &[&str], to: S) -> Result<S::Ok, S::Error> {
                    let mut table = to.serialize_map(None)?;
                    $(if !names.contains(&stringify!($key)) { table.serialize_entry(stringify!($key), &self.$key)? })*
                    table.end()
                }
            }

            impl Given<$settings> for $table {
                fn span_of(&self, key: &str) -> Option<std::ops::Range<usize>> {
                    match key.split_once('.').unwrap_or((key, "")) {
                        $((stringify!($key), inner) => self.$key.as_ref()?.span_of(inner),)*
                        _ => None,
                    }
                }

                fn apply(&self, settings: &mut $settings, source: &Source) -> Result<(), InputError> {
                    $(if let Some(given) = &self.$key { given.apply(&mut settings.$key, source)? })*
                    Ok(())
                }

                fn keys(settings: &$settings) -> Vec<Key> {
                    let mut keys = Vec::new();
                    $(
                        let ($key, scheme) = (&settings.$key, None$(.or(Some(Scheme::$scheme)))?);
                        keys.push(Key {
                            name: concat!($prefix, stringify!($key)),
                            meaning: concat!($($meaning),+).trim(),
                            stage: Stage::$stage,
                            scheme,
                            value: toml::Value::try_from($key).expect("settings are plain values and tables"),
                            bounded: None$(.or(Some((f64::from($number.to_owned()), $least.into()..=$most.into()))))?,
                        });
                        let inner = <keys!(@given $type $(, $given)?)>::keys($key);
                        keys.extend(inner.into_iter().map(|key| Key { scheme, ..key }));
                    )*
                    keys
                }
            }
        };
    };
}
pub(super) use keys;
