//! One way through an action, and what happens on it.

use crate::grammar::lexicon::Less;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Value<'a> {
    #[default]
    Unknown,
    Number(i64),
    /// A `char`, which is signed.
    Character(u8),
    /// A character above 127 that was made unsigned.
    HighByte(u8),
    /// What `strcmp` gives for texts that differ. Its sign is not known.
    NotZero,
    /// A name that the action does not set: a token, a start condition or a variable.
    Name(&'a str),
    /// The result of an unknown function that was passed this token.
    Passed(&'a str),
    /// A string literal, as written.
    String(&'a str),
    /// `yytext`.
    Text,
    /// `yytext[0]`.
    FirstByte,
    /// `yytext[yyleng - 1]`.
    LastByte,
    /// `yyleng`, less this much.
    Length(usize),
    /// `YY_START`.
    Condition,
    /// A variable in which some action saves a start condition.
    Saved(&'a str),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
    #[default]
    Running,
    Broke,
    Continued,
    /// By the `return` with this number; they are numbered in the order written.
    Returned(usize),
    /// By `throw` or `exit`.
    Aborted,
    /// By `REJECT`.
    Rejected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change<'a> {
    Set(Value<'a>),
    Push(Value<'a>),
    Pop,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path<'a> {
    pub(crate) flow: Flow,
    /// That of the last expression, or what is returned.
    pub(crate) value: Value<'a>,
    pub(crate) changes: Vec<Change<'a>>,
    pub(crate) less: Option<Less>,
    /// It calls `yymore`.
    pub(crate) more: bool,
    /// It calls a function whose name speaks of an error.
    pub(crate) reports_error: bool,
    /// It writes to standard error.
    pub(crate) complains: bool,
    /// It calls `unput`, which leaves `yytext` and `yyleng` unlike what is consumed.
    pub(super) has_put_back: bool,
    /// The start conditions that it saves in variables, in order.
    pub(crate) saves: Vec<(&'a str, Value<'a>)>,
    /// The token that a computed value is on this path, since a test says so.
    pub(crate) supposed: Option<&'a str>,
    /// The variables of the action and of the calls under way, each with its depth of calls.
    pub(super) variables: Vec<(&'a str, usize, Value<'a>)>,
}

impl<'a> Path<'a> {
    pub(super) fn with(mut self, value: Value<'a>) -> Self {
        if self.flow == Flow::Running {
            self.value = value;
        }
        self
    }

    pub(super) fn variable(&self, name: &str, frame: usize) -> Option<Value<'a>> {
        self.variables.iter().find(|known| (known.0, known.1) == (name, frame)).map(|known| known.2)
    }

    pub(super) fn assign(&mut self, name: &'a str, frame: usize, value: Value<'a>) {
        const MOST_VARIABLES: usize = 64;
        self.variables.retain(|known| (known.0, known.1) != (name, frame));
        if self.variables.len() < MOST_VARIABLES {
            self.variables.push((name, frame, value));
        }
    }

    /// The same path, on which the computed variable `name` is found to hold `token`.
    pub(super) fn supposing(mut self, name: &'a str, frame: usize, token: &'a str) -> Self {
        self.assign(name, frame, Value::Name(token));
        self.supposed = Some(token);
        self
    }

    /// Whether the two differ at most in their variables.
    pub(super) fn acts_like(&self, other: &Path) -> bool {
        let effects =
            |p: &Path| (p.flow, p.less, p.more, p.reports_error, p.complains, p.has_put_back);
        effects(self) == effects(other)
            && self.value == other.value
            && self.changes == other.changes
            && self.saves == other.saves
    }

    /// Whether it does nothing to the scanner.
    pub(crate) fn is_idle(&self) -> bool {
        self.acts_like(&Path { complains: self.complains, ..Path::default() })
    }

    /// Becomes a path that stands for `other` too.
    pub(super) fn absorb(&mut self, other: &Path<'a>) {
        self.supposed = self.supposed.filter(|_| self.supposed == other.supposed);
        for (name, frame, value) in &mut self.variables {
            if other.variable(name, *frame) != Some(*value) {
                *value = Value::Unknown;
            }
        }
        for &(name, frame, _) in &other.variables {
            if self.variable(name, frame).is_none() {
                self.assign(name, frame, Value::Unknown);
            }
        }
    }
}
