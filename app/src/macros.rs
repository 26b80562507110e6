//! Declarations of requests and of JSON objects, in which each field is written once.

/// Declares a request, or a group of flags that requests share. serde reads it, and with the feature
/// `clap` so does a command line, with each field's comment as its help. `= value` is a default.
macro_rules! request {
    (
        $(#[doc = $doc:literal])* $(#[serde($($serde:tt)*)])? $(#[command($($command:tt)*)])?
        pub struct $name:ident {$(
            $(#[doc = $help:literal])* $(#[serde($($key:tt)*)])?
            $(#[arg($($flag:tt)*)])? $(#[command($($group:tt)*)])?
            pub $field:ident: $type:ty $(= $default:expr)?,
        )*}
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, serde::Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case" $(, $($serde)*)?)]
        #[cfg_attr(feature = "clap", derive(clap::Args) $(, command($($command)*))?)]
        pub struct $name {$(
            $(#[doc = $help])* $(#[serde($($key)*)])?
            $(#[cfg_attr(feature = "clap", arg($($flag)*))])?
            $(#[cfg_attr(feature = "clap", command($($group)*))])?
            pub $field: $type,
        )*}

        impl Default for $name {
            fn default() -> Self {
                $name { $($field: request!(@default $($default)?),)* }
            }
        }
    };
    (@default) => { Default::default() };
    (@default $value:expr) => { $value };
}

/// Declares the values of a flag. With `for`, each converts to that enum's variant of its name.
macro_rules! choice {
    (
        $(#[doc = $doc:literal])* pub enum $name:ident for $target:ident {
            $($(#[doc = $help:literal])* $variant:ident $(as $word:literal)?),* $(,)?
        }
    ) => {
        choice!($(#[doc = $doc])* pub enum $name { $($(#[doc = $help])* $variant $(as $word)?),* });

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $target::$variant,)* }
            }
        }
    };
    (
        $(#[doc = $doc:literal])* pub enum $name:ident {
            $($(#[doc = $help:literal])* $variant:ident $(as $word:literal)?),* $(,)?
        }
    ) => {
        $(#[doc = $doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
        #[serde(rename_all = "kebab-case")]
        #[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
        pub enum $name {$(
            $(#[doc = $help])*
            $(#[serde(rename = $word)] #[cfg_attr(feature = "clap", value(name = $word))])?
            $variant,
        )*}
    };
}

/// Declares JSON objects: structs that serde writes, each with a `new` that takes the arguments
/// after its name and computes the fields in order.
macro_rules! record {
    ($(
        $(#[$meta:meta])* pub struct $name:ident $(<$life:lifetime>)? ($($arg:ident: $of:ty),*) {
            $($(#[$key:meta])* $field:ident: $type:ty = $value:expr,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(serde::Serialize)]
        pub struct $name $(<$life>)? { $($(#[$key])* pub $field: $type,)* }

        impl $(<$life>)? $name $(<$life>)? {
            pub fn new($($arg: $of),*) -> Self {
                $name { $($field: $value,)* }
            }
        }
    )*};
}

/// Has serde write a response as the record that `$record::new` makes of it.
macro_rules! serialize_as {
    ($response:ty, $record:ident) => {
        impl serde::Serialize for $response {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&$record::new(self), serializer)
            }
        }
    };
}
