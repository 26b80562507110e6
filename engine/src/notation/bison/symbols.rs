//! The symbols of a bison file, and the order in which bison numbers them.
//!
//! bison 3.8 sorts symbols by place: that of `%token` or `%nterm`, or of a first rule, whichever
//! is later, and else that of the first mention. A token with an alias takes the earlier of the two
//! places. Its state numbers follow from that order.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::scan::{Kind, Word, literal_text};
use crate::grammar::document::Item;
use crate::grammar::{Precedence, Symbol, TermId, Terminal};
use crate::ids::index_type;
use crate::notation::foreign::{Foreign, char_spelling};
use crate::source::Span;

index_type!(EntryId);

/// `error`, which every grammar has.
const ERROR: EntryId = EntryId(0);
/// `YYEOF`, the name that the end of input has without a declaration.
const END: EntryId = EntryId(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Token,
    Nonterminal,
}

#[derive(Debug)]
pub(super) struct Entry<'s> {
    pub(super) spelling: Cow<'s, str>,
    /// What a character or string stands for.
    text: Option<String>,
    pub(super) class: Option<Class>,
    /// The place that the symbol is sorted by.
    pub(super) span: Span,
    /// Named by `%token` or `%nterm`.
    pub(super) declared: bool,
    /// Where its first rule is.
    pub(super) definition: Option<Span>,
    /// Where a rule or `%start` first names it.
    pub(super) first_use: Option<Span>,
    /// Numbered 0.
    pub(super) ends_input: bool,
    pub(super) number: Option<usize>,
    pub(super) precedence: Option<Precedence>,
    /// For a token, its alias.
    pub(super) alias: Option<EntryId>,
    /// For an alias, its token.
    pub(super) alias_of: Option<EntryId>,
}

#[derive(Debug)]
pub(super) struct Symbols<'s> {
    entries: Vec<Entry<'s>>,
    by_spelling: FxHashMap<Cow<'s, str>, EntryId>,
}

impl<'s> Symbols<'s> {
    pub(super) fn new() -> Self {
        let mut symbols = Symbols { entries: Vec::new(), by_spelling: FxHashMap::default() };
        for name in ["error", "YYEOF"] {
            let id = symbols.add(name.into(), None, Span::default());
            symbols[id].class = Some(Class::Token);
        }
        symbols.by_spelling.insert("YYerror".into(), ERROR);
        symbols[END].ends_input = true;
        symbols
    }

    /// The symbol that a name, character or string stands for, made on first mention.
    pub(super) fn mention(&mut self, word: Word<'s>) -> EntryId {
        let spelling = match word.kind {
            Kind::Character(c) => char_spelling(c).into(),
            _ => Cow::Borrowed(word.text),
        };
        match self.by_spelling.get(&spelling) {
            Some(&id) => id,
            None => {
                let text = (word.kind != Kind::Name).then(|| literal_text(word.text));
                let id = self.add(spelling, text, word.span);
                // bison's name for what a lexer returns in place of a token that it does not know.
                if word.text == "YYUNDEF" {
                    self[id].class = Some(Class::Token);
                }
                id
            }
        }
    }

    pub(super) fn add(
        &mut self,
        spelling: Cow<'s, str>,
        text: Option<String>,
        span: Span,
    ) -> EntryId {
        let id = EntryId::new(self.entries.len());
        self.by_spelling.insert(spelling.clone(), id);
        self.entries.push(Entry {
            spelling,
            class: text.is_some().then_some(Class::Token),
            text,
            span,
            declared: false,
            definition: None,
            first_use: None,
            ends_input: false,
            number: None,
            precedence: None,
            alias: None,
            alias_of: None,
        });
        id
    }

    /// The symbol with this spelling, which was mentioned.
    pub(super) fn named(&self, spelling: &str) -> EntryId {
        self.by_spelling[spelling]
    }

    pub(super) fn of(&self, item: &Item) -> EntryId {
        match item {
            Item::Name(spelling) | Item::Action(spelling) => self.named(spelling),
            _ => unreachable!("a bison rule has only symbols and actions"),
        }
    }

    /// The token that `id` is an alias of, or else `id`.
    pub(super) fn resolve(&self, id: EntryId) -> EntryId {
        self[id].alias_of.unwrap_or(id)
    }

    /// Adds the symbols to the draft in bison's order, and gives what each entry became. A name
    /// that is neither a token, nor defined, nor used becomes nothing.
    pub(super) fn lower(&self, foreign: &mut Foreign) -> Vec<Option<Symbol>> {
        let mut order: Vec<EntryId> = (0..self.entries.len()).map(EntryId::new).collect();
        order.sort_by_key(|&id| if id == ERROR { 0 } else { self[id].span.start });
        let mut lowered = vec![None; self.entries.len()];
        for id in order {
            let owner = self.resolve(id);
            if lowered[owner.index()].is_none() {
                lowered[owner.index()] = self.lower_one(owner, foreign);
            }
            lowered[id.index()] = lowered[owner.index()];
        }
        lowered
    }

    fn lower_one(&self, id: EntryId, foreign: &mut Foreign) -> Option<Symbol> {
        let (entry, draft) = (&self[id], &mut foreign.draft);
        if entry.class != Some(Class::Token) {
            let span = entry.definition.or(entry.first_use)?;
            return Some(Symbol::Nonterm(draft.add_nonterminal(&*entry.spelling, span)));
        }
        let term = match &entry.text {
            _ if entry.ends_input => {
                foreign.end_names.push(entry.spelling.to_string());
                TermId::END
            }
            Some(text) => draft.add_terminal(Terminal::literal(text, &*entry.spelling, entry.span)),
            None => draft.add_terminal(Terminal::named(&*entry.spelling, entry.span)),
        };
        foreign.token_numbers.extend(entry.number.map(|number| (number, term)));
        let terminal = &mut draft.terminals[term];
        terminal.alias = entry.alias.and_then(|alias| self[alias].text.clone());
        terminal.precedence = entry.precedence.or(terminal.precedence);
        if id == ERROR {
            draft.error_token = Some(term);
        }
        Some(Symbol::Term(term))
    }
}

impl<'s> std::ops::Index<EntryId> for Symbols<'s> {
    type Output = Entry<'s>;

    fn index(&self, id: EntryId) -> &Entry<'s> {
        &self.entries[id.index()]
    }
}

impl std::ops::IndexMut<EntryId> for Symbols<'_> {
    fn index_mut(&mut self, id: EntryId) -> &mut Self::Output {
        &mut self.entries[id.index()]
    }
}
