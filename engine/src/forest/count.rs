//! A number of trees.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use crate::error::Error;
use crate::source::{Code, quoted};

/// A number of trees: exact however large, or infinite. It prints as decimal digits or `infinite`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Count(pub(super) Amount);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Amount {
    Finite(BigUint),
    Infinite,
}

impl Count {
    /// Whether there is no end to the trees.
    pub fn is_infinite(&self) -> bool {
        self.0 == Amount::Infinite
    }

    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        match &self.0 {
            Amount::Finite(number) => number.try_into().ok(),
            Amount::Infinite => None,
        }
    }
}

impl From<u64> for Count {
    fn from(number: u64) -> Self {
        Count(Amount::Finite(number.into()))
    }
}

impl FromStr for Count {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text == "infinite" {
            return Ok(Count(Amount::Infinite));
        }
        match text.parse() {
            Ok(number) if text.bytes().all(|b| b.is_ascii_digit()) => {
                Ok(Count(Amount::Finite(number)))
            }
            _ => Err(Code::Usage.error(format!("{} is not a whole number", quoted(text))).into()),
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Amount::Finite(number) => number.fmt(f),
            Amount::Infinite => f.pad("infinite"),
        }
    }
}
