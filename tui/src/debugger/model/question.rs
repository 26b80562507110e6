//! What the user can ask about a parse, and the answers, which a worker finds.

use std::ops::Range;

use glrdbg_engine::explain::Outline;
use glrdbg_engine::explain::{Ambiguity, ExplainOptions, LexerTurn, Mistake, Reason};
use glrdbg_engine::trace::BranchEnd;
use glrdbg_engine::{Count, Diagnostic, Error, Limits, Parser, Place};

pub enum Question {
    /// Why the input is rejected at this byte.
    Error(usize),
    /// Why these tokens are not this non-terminal.
    NotA(String, Range<usize>),
    /// How the token at this byte was chosen.
    Token(usize),
    Ambiguities,
}

pub enum Answer {
    Error(Vec<Reason>, Option<Mistake>),
    NotA(Diagnostic),
    Token(Option<LexerTurn>),
    Ambiguities(Vec<AmbiguityKind>),
    /// This one needs the trace, and no worker.
    Fork(Vec<BranchEnd>),
}

/// An [`Ambiguity`] that outlives its forest.
pub struct AmbiguityKind {
    pub name: String,
    pub rules: Vec<String>,
    pub occurrences: usize,
    pub sample: Place,
    pub count: Count,
    pub readings: Vec<Outline>,
}

impl Question {
    pub fn answer(self, parser: &Parser, text: &str, limits: &Limits) -> Result<Answer, Error> {
        let (parser, options) =
            (&parser.with_limits(limits.clone()), ExplainOptions::new().limits(limits.clone()));
        Ok(match self {
            Question::Error(offset) => {
                let mistakes = options.repair(parser, text)?;
                let mistake = mistakes.into_iter().find(|it| it.error().offset() == offset);
                Answer::Error(options.rejection(parser, text)?, mistake)
            }
            Question::NotA(name, tokens) => {
                Answer::NotA(options.why_not(parser, text, &name, tokens)?)
            }
            Question::Token(offset) => Answer::Token(options.lexer_turn(parser, text, offset)?),
            Question::Ambiguities => Answer::Ambiguities(
                options.ambiguities(&parser.parse(text)?)?.iter().map(AmbiguityKind::of).collect(),
            ),
        })
    }
}

impl AmbiguityKind {
    fn of(ambiguity: &Ambiguity) -> Self {
        AmbiguityKind {
            name: ambiguity.name().to_owned(),
            rules: ambiguity
                .rules()
                .iter()
                .map(|rule| format!("r{} {rule}", rule.number()))
                .collect(),
            occurrences: ambiguity.occurrences().len(),
            sample: ambiguity.sample().clone(),
            count: ambiguity.count().clone(),
            readings: ambiguity.readings().to_vec(),
        }
    }
}
