//! Sentences by length: a depth-first walk through the prefixes, again for each length. A prefix
//! is dropped once its shortest ending is too long, so nearly every step leads to a sentence.

use super::Generator;
use crate::analysis::yields::{NEVER, Yields};
use crate::error::Error;
use crate::grammar::{Symbol, TermId};
use crate::lexer::Writer;
use crate::parse::{Checkpoint, Heads, Recogniser};
use crate::source::Code;

/// How many budgets may pass between two sentences.
const PATIENCE: u64 = 100;

/// Spelling a sentence takes about as long as this many steps.
const SPELLING_COST: u64 = 100;

/// A prefix, and the next token to try after it.
struct Prefix {
    heads: Heads,
    next: usize,
    mark: Checkpoint,
}

pub(super) struct Shortest<'g> {
    generator: &'g Generator,
    writer: Writer<'g>,
    lengths: Yields,
    recogniser: Recogniser<'g>,
    alphabet: Vec<TermId>,
    path: Vec<Prefix>,
    tokens: Vec<TermId>,
    length: u32,
    /// The least length past `length` that some prefix can reach.
    next_length: Option<u32>,
}

impl<'g> Shortest<'g> {
    pub(super) fn new(generator: &'g Generator) -> Self {
        let (cfg, writer) = (generator.cfg(), generator.writer());
        let lengths = generator.lengths(&writer);
        let is_usable = |&token: &TermId| lengths.cost(Symbol::Term(token)) < NEVER;
        Shortest {
            alphabet: cfg.term_ids().skip(1).filter(is_usable).collect(),
            recogniser: Recogniser::new(cfg, &generator.table),
            next_length: Some(0),
            path: Vec::new(),
            tokens: Vec::new(),
            length: 0,
            generator,
            writer,
            lengths,
        }
    }

    fn seek(&mut self) -> Result<Option<String>, Error> {
        let options = &self.generator.options;
        let until = self.recogniser.work.saturating_add(options.budget.saturating_mul(PATIENCE));
        while self.recogniser.work < until {
            self.recogniser.check(&options.limits)?;
            let depth = self.path.len();
            let heads = match self.path.last_mut() {
                None => {
                    let Some(length) = self.next_length.take() else { return Ok(None) };
                    (self.length, self.tokens) = (length, Vec::new());
                    Some(Recogniser::START)
                }
                Some(prefix) => {
                    let Some(&token) = self.alphabet.get(prefix.next) else {
                        self.path.pop();
                        continue;
                    };
                    prefix.next += 1;
                    self.tokens.truncate(depth - 1);
                    self.tokens.push(token);
                    self.recogniser.rewind(prefix.mark);
                    self.recogniser.step(prefix.heads, token)
                }
            };
            if let Some(sentence) = heads.and_then(|heads| self.enter(heads)) {
                return Ok(Some(sentence));
            }
        }
        Err(out_of_budget())
    }

    /// Goes into the prefix `tokens` if it can become a sentence of this length; gives it if it is one.
    fn enter(&mut self, heads: Heads) -> Option<String> {
        let least = self.tokens.len() as u32 + self.recogniser.ending_cost(heads, &self.lengths)?;
        if least > self.length {
            self.next_length = Some(self.next_length.map_or(least, |next| next.min(least)));
            return None;
        }
        let is_whole = self.tokens.len() as u32 == self.length;
        // Longer prefixes matter only while they may lower the next length.
        if !is_whole || self.next_length != Some(self.length + 1) {
            self.path.push(Prefix { heads, next: 0, mark: self.recogniser.checkpoint() });
        }
        self.recogniser.step(heads, is_whole.then_some(TermId::END)?)?;
        self.recogniser.work += SPELLING_COST;
        Some(self.writer.speller.spell(&self.tokens)?.text).filter(|it| self.generator.is_kept(it))
    }
}

impl Iterator for Shortest<'_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = self.seek();
        if found.is_err() {
            (self.path, self.next_length) = (Vec::new(), None);
        }
        found.transpose()
    }
}

fn out_of_budget() -> Error {
    Code::NoSentence
        .error("no further sentence was found within the budget")
        .with_help(
            "precedence or the lexer may rule out the others, or they have thousands of tokens",
        )
        .into()
}

impl Generator {
    /// Every string of tokens that is a sentence, once, those with fewer tokens first. It ends with
    /// an error if the budget runs out between two sentences.
    pub fn shortest(&self) -> impl Iterator<Item = Result<String, Error>> {
        Shortest::new(self)
    }
}
