//! A regular language as it was given, and its automata.

use std::ops::Range;

use super::alphabet::{Alphabet, Class, only_character};
use super::file::{self, Described};
use super::pattern::Pattern;
use super::typeset;
use super::{Regular, linear, thompson};
use crate::error::Error;
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Code, Diagnostic, Source, quoted};
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, State};

pub(super) struct Operand {
    pub(super) source: Source,
    form: Form,
}

enum Form {
    Pattern(Pattern),
    Automaton(Described),
}

/// An automaton, with the deterministic and the minimal one that come from it.
pub(super) struct Stages {
    pub(super) nfa: Automaton,
    pub(super) dfa: Automaton,
    /// The states of `nfa` in each state of `dfa`.
    pub(super) subsets: Vec<Vec<State>>,
    /// What is minimised: `dfa`, without its dead states unless they are kept.
    pub(super) trimmed: Automaton,
    pub(super) minimal: Automaton,
    /// The states of `trimmed` in each state of `minimal`.
    pub(super) classes: Vec<Vec<State>>,
}

impl Operand {
    pub(super) fn read(
        given: &Regular,
        limits: &Limits,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Error> {
        let source = match given {
            // A source would drop a leading byte order mark, which here is a letter.
            Regular::Pattern(text) => {
                Source::new("pattern", typeset::plain(text).replace('\u{feff}', r"\x{feff}"))
            }
            Regular::Automaton(source) => source.clone(),
            Regular::Grammar(grammar) => grammar.sources()[0].clone(),
        };
        let length = source.text().len();
        limits.check(Limit::GrammarBytes, length, "the pattern or automaton")?;
        if let Regular::Pattern(_) = given {
            warnings.extend(typeset::doubtful_plus(&source));
        }
        let form = match given {
            Regular::Pattern(_) => Form::Pattern(Pattern::read(&source, 0..length, limits)?),
            Regular::Automaton(_) => Form::Automaton(file::read(&source, limits, warnings)?),
            Regular::Grammar(grammar) => Form::Automaton(linear::to_automaton(&grammar.cfg)?),
        };
        Ok(Operand { source, form })
    }

    pub(super) fn pattern(&self) -> Option<&Pattern> {
        match &self.form {
            Form::Pattern(pattern) => Some(pattern),
            Form::Automaton(_) => None,
        }
    }

    /// The pattern, or the file's name.
    pub(super) fn name(&self) -> &str {
        if self.pattern().is_some() { self.source.text() } else { self.source.name() }
    }

    pub(super) fn classes(&self) -> Vec<(&Class, Range<usize>)> {
        let mut found = Vec::new();
        match &self.form {
            Form::Pattern(pattern) => pattern.classes(&mut found),
            Form::Automaton(it) => found.extend(it.classes.iter().map(|(c, at)| (c, at.clone()))),
        }
        found
    }

    /// Refuses a character that is named here but is not in `alphabet`.
    pub(super) fn check_within(&self, alphabet: &Alphabet) -> Result<(), Diagnostic> {
        let mut named =
            self.classes().into_iter().filter_map(|(c, at)| Some((only_character(c)?, at)));
        named.find(|(c, _)| alphabet.letter(*c).is_none()).map_or(Ok(()), |(c, range)| {
            Err(Code::Usage
                .error(format!("{} is not in the alphabet", quoted(&c.to_string())))
                .at(self.source.place(range))
                .with_help("add it to `--alphabet`"))
        })
    }

    /// Its automaton over `alphabet`, and for a pattern the parts of that.
    pub(super) fn automaton(
        &self,
        alphabet: &Alphabet,
        budget: &Budget,
    ) -> Result<(Automaton, thompson::Parts), Halt> {
        let Described { automaton, classes } = match &self.form {
            Form::Pattern(pattern) => return thompson::build(pattern, alphabet, budget),
            Form::Automaton(described) => described,
        };
        let mut nfa = automaton.clone();
        for moves in &mut nfa.moves {
            for (class, to) in std::mem::take(moves) {
                let letters = class.map(|class| alphabet.letters(&classes[class].0));
                budget.spend(letters.as_ref().map_or(1, Vec::len) * size_of::<State>())?;
                match letters {
                    Some(letters) => moves.extend(letters.into_iter().map(|it| (Some(it), to))),
                    None => moves.push((None, to)),
                }
            }
            moves.sort_unstable();
            moves.dedup();
        }
        Ok((nfa, Vec::new()))
    }
}

impl Stages {
    pub(super) fn new(nfa: Automaton, limits: &Limits) -> Result<Self, Halt> {
        let (mut dfa, subsets) =
            nfa.determinised(&Budget::new(limits, "the subset construction"))?;
        // An automaton that was deterministic already keeps the names of its states.
        if subsets.iter().all(|subset| subset.len() == 1) {
            dfa.names = subsets.iter().map(|subset| nfa.names[subset[0]].clone()).collect();
        }
        let trimmed = dfa.restricted(&dfa.live());
        let (minimal, classes) = trimmed.minimised(&Budget::new(limits, "the minimisation"))?;
        Ok(Stages { nfa, dfa, subsets, trimmed, minimal, classes })
    }

    pub(super) fn keep_dead_state(&mut self, letters: usize, budget: &Budget) -> Result<(), Halt> {
        self.dfa = self.dfa.completed(letters, budget)?;
        self.subsets.resize(self.dfa.len(), Vec::new());
        self.trimmed = self.dfa.clone();
        (self.minimal, self.classes) = self.dfa.minimised(budget)?;
        Ok(())
    }
}
