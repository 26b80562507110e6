//! Which of the grammar's tokens each constructor in a lexer stands for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::keywords::Table;
use super::syntax::File;
use crate::grammar::{Draft, NontermId, Notation, Symbol, TermId, Terminal};
use crate::source::Span;

/// A token that no rule uses is dropped before the parser sees it if its name holds one of these.
const LAYOUT: [&str; 7] = ["COMMENT", "SPACE", "BLANK", "NEWLINE", "EOL", "WHITE", "DOCSTRING"];

pub(super) struct Tokens<'s> {
    ids: FxHashMap<&'s str, TermId>,
    /// With no grammar, every constructor that an action ends in is a token.
    is_open: bool,
    /// Those that the lexer's file never names, each with the text that it probably has.
    unmentioned: Vec<(Vec<u8>, &'s str)>,
    used: FxHashSet<TermId>,
    /// Those that can follow from the start symbol.
    reachable: FxHashSet<TermId>,
    in_trailer: FxHashSet<&'s str>,
}

impl<'s> Tokens<'s> {
    /// `terminals` are those of `draft`.
    pub(super) fn new(draft: &Draft, terminals: &'s [Terminal], file: &File<'s>) -> Self {
        let named = || {
            terminals.iter().enumerate().skip(TermId::RESERVED).map(|(id, t)| (t, TermId::new(id)))
        };
        let actions =
            file.entries.iter().flat_map(|entry| &entry.cases).flat_map(|case| &case.action);
        let words = actions.chain(&file.header).chain(&file.trailer);
        let mentioned: FxHashSet<&str> = words.filter_map(|word| word.constructor()).collect();
        let used: FxHashSet<TermId> = draft.rules.iter().flat_map(|r| tokens_in(&r.rhs)).collect();
        let unmentioned = named().filter(|(terminal, id)| {
            used.contains(id)
                && Some(*id) != draft.error_token
                && !mentioned.contains(&*terminal.name)
        });
        let probable_text = |t: &Terminal| {
            t.alias.clone().unwrap_or_else(|| t.name.to_ascii_lowercase()).into_bytes()
        };
        Tokens {
            ids: named().map(|(terminal, id)| (terminal.name.as_str(), id)).collect(),
            is_open: draft.notation == Notation::Ocamllex,
            unmentioned: unmentioned.map(|(t, _)| (probable_text(t), t.name.as_str())).collect(),
            used,
            reachable: reachable(draft),
            in_trailer: file.trailer.iter().filter_map(|word| word.constructor()).collect(),
        }
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.ids.contains_key(name)
            || self.is_open && !["Some", "None", "Not_found"].contains(&name)
    }

    /// The keywords of a table that is in another file, as far as their names tell.
    pub(super) fn unmentioned(&self) -> Table<'s> {
        Table::of(self.unmentioned.iter().cloned().collect())
    }

    /// The token that such a table probably gives for a word that is no keyword.
    pub(super) fn unmentioned_identifier(&self) -> Option<&'s str> {
        let names = self.unmentioned.iter().map(|&(_, name)| name);
        let ending_in =
            |end: &&str| names.clone().find(|name| name.to_ascii_uppercase().ends_with(end));
        ["IDENTIFIER", "IDENT", "NAME", "ID"].iter().find_map(ending_in)
    }

    pub(super) fn id(&mut self, name: &'s str, draft: &mut Draft, span: Span) -> Option<TermId> {
        let is_known = self.knows(name);
        let declare = || draft.add_terminal(Terminal::named(name, span));
        is_known.then(|| *self.ids.entry(name).or_insert_with(declare))
    }

    /// Whether the token seems to be filtered out between the lexer and the parser.
    pub(super) fn is_filtered(&self, name: &str) -> bool {
        let is_layout = LAYOUT.iter().any(|part| name.to_ascii_uppercase().contains(part));
        !self.is_open
            && self.ids.get(name).is_none_or(|id| !self.used.contains(id))
            && (is_layout || self.in_trailer.contains(name))
    }

    pub(super) fn is_reachable(&self, id: TermId) -> bool {
        self.is_open || self.reachable.contains(&id)
    }
}

fn tokens_in(symbols: &[Symbol]) -> impl Iterator<Item = TermId> {
    symbols.iter().filter_map(|symbol| match symbol {
        Symbol::Term(id) => Some(*id),
        Symbol::Nonterm(_) => None,
    })
}

fn reachable(draft: &Draft) -> FxHashSet<TermId> {
    let mut unvisited = vec![Vec::new(); draft.nonterminals.len()];
    draft.rules.iter().for_each(|rule| unvisited[rule.lhs.index()].push(rule));
    let start = draft.starts.first().copied().or(draft.rules.first().map(|rule| rule.lhs));
    let mut pending: Vec<NontermId> = start.into_iter().collect();
    let mut found = FxHashSet::default();
    while let Some(head) = pending.pop() {
        for rule in std::mem::take(&mut unvisited[head.index()]) {
            found.extend(tokens_in(&rule.rhs));
            pending.extend(rule.nonterminals());
        }
    }
    found
}
