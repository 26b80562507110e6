//! The public face of a grammar.

use std::fmt;
use std::sync::Arc;

use super::{Cfg, Dialect, Notation, RuleId, Symbol, TermId};
use crate::source::{Diagnostic, Place, Source};

/// A context-free grammar with its tokens. Cheap to clone.
#[derive(Clone)]
pub struct Grammar {
    pub(crate) cfg: Arc<Cfg>,
}

impl Grammar {
    pub(crate) fn from_cfg(cfg: Cfg) -> Self {
        Grammar { cfg: Arc::new(cfg) }
    }

    /// The notation that it was read from.
    pub fn notation(&self) -> Notation {
        self.cfg.notation
    }

    /// The dialect that it was read in, if it is EBNF.
    pub fn dialect(&self) -> Option<Dialect> {
        self.cfg.directives.dialect
    }

    /// The grammar's text, then those of its lexers.
    pub fn sources(&self) -> &[Source] {
        &self.cfg.sources
    }

    /// The name of the symbol that parsing starts from.
    pub fn start(&self) -> &str {
        &self.cfg.nonterminals[self.cfg.start()].name
    }

    /// The rules in the order written, with choices, options and templates expanded.
    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> {
        self.cfg.rule_ids().map(|id| Rule::new(&self.cfg, id))
    }

    /// The names of the terminals, as expected sets give them, without `$end`.
    pub fn terminals(&self) -> impl Iterator<Item = &str> {
        self.cfg.terminals.iter().skip(TermId::RESERVED).map(|terminal| terminal.name.as_str())
    }

    /// The names of the non-terminals.
    pub fn nonterminals(&self) -> impl Iterator<Item = &str> {
        self.cfg.nonterminals.iter().skip(1).map(|nonterminal| nonterminal.name.as_str())
    }

    /// The id of a rule or token. Ids are small, and the same whenever the same grammar is read by
    /// the same release. Where a literal and a name clash, write the literal in its quotes.
    ///
    /// ```
    /// let grammar: glrdbg_engine::Grammar = r#"%token if /@/  s : if "if" ;"#.parse()?;
    /// assert_ne!(grammar.symbol_id("if"), grammar.symbol_id(r#""if""#));
    /// assert_eq!(grammar.symbol_name(grammar.symbol_id("s").unwrap()), Some("s"));
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    pub fn symbol_id(&self, name: &str) -> Option<u32> {
        let cfg = &*self.cfg;
        let rules = cfg.nonterm_ids().map(Symbol::Nonterm);
        let mut symbols = cfg.user_term_ids().map(Symbol::Term).chain(rules);
        let mut bare = cfg.user_term_ids().map(Symbol::Term);
        let found = symbols.find(|&symbol| cfg.spelling(symbol) == name);
        Some(cfg.symbol_id(found.or_else(|| bare.find(|&symbol| cfg.name(symbol) == name))?))
    }

    /// The symbol with this id, as the rules spell it.
    pub fn symbol_name(&self, id: u32) -> Option<&str> {
        match (id as usize).checked_sub(self.cfg.terminals.len()) {
            None => Some(&self.cfg.terminals[TermId(id)].spelling),
            Some(index) => Some(&self.cfg.nonterminals.as_slice().get(index)?.name),
        }
    }

    /// The id of a label, for [`Rule::label_id`]. Labels count from 0, in the order written.
    pub fn label_id(&self, label: &str) -> Option<u32> {
        Some(self.cfg.shapes().labels.get_index_of(label)? as u32)
    }

    /// The id of a field, for [`Node::field_id`](crate::Node::field_id). Fields count from 0.
    pub fn field_id(&self, field: &str) -> Option<u32> {
        Some(self.cfg.fields.iter().position(|name| name == field)? as u32)
    }

    /// Whether it has `%prefer`, `%avoid`, `%dprec`, `%weight` or `%longest`.
    pub fn has_preferences(&self) -> bool {
        self.cfg.has_scores() || self.cfg.rules.iter().any(|rule| rule.dynamic_precedence > 0)
    }

    /// Whether it has no lexer, so that each character of an input is a token.
    pub fn is_character_level(&self) -> bool {
        self.cfg.lexicon.by_characters
    }

    /// The tool whose tree comes first among the trees of an input: `ANTLR` or `Lark`.
    pub fn first_tree_of(&self) -> Option<&'static str> {
        self.cfg.notation.syntax().deciding_tool
    }

    /// What the reader doubted or assumed.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.cfg.warnings
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rules()).finish()
    }
}

/// One alternative of a non-terminal. It prints as `E -> E + E`.
#[derive(Clone, Copy)]
pub struct Rule<'g> {
    pub(crate) cfg: &'g Cfg,
    pub(crate) id: RuleId,
}

impl<'g> Rule<'g> {
    #[inline]
    pub(crate) fn new(cfg: &'g Cfg, id: RuleId) -> Self {
        Rule { cfg, id }
    }

    /// Its number, from 1; in a bison grammar, bison's own. Rule 0 is `$accept -> start`.
    #[inline]
    pub fn number(self) -> usize {
        self.cfg.rules[self.id].number
    }

    /// The name on its left side.
    pub fn head(self) -> &'g str {
        self.cfg.name(self.cfg.original(Symbol::Nonterm(self.cfg.rules[self.id].lhs)))
    }

    /// Whether the user wrote and named its head, which is then no repetition, restriction or helper.
    pub fn is_named(self) -> bool {
        let head = &self.cfg.nonterminals[self.cfg.rules[self.id].lhs];
        !head.helper && !head.is_anonymous || head.stands_for.is_some()
    }

    /// The label of its alternative, which trees print in place of the head.
    pub fn label(self) -> Option<&'g str> {
        self.cfg.label(self.id)
    }

    /// The [id](Grammar::label_id) of its label.
    #[inline]
    pub fn label_id(self) -> Option<u32> {
        self.cfg.shapes()[self.id].label
    }

    /// Its right side, as the notation spells it.
    pub fn symbols(self) -> impl ExactSizeIterator<Item = &'g str> {
        self.cfg.rules[self.id]
            .rhs
            .iter()
            .map(move |&symbol| self.cfg.spelling(self.cfg.original(symbol)))
    }

    /// The tool whose tree comes first under this rule's grammar: `ANTLR` or `Lark`.
    pub fn first_tree_of(self) -> Option<&'static str> {
        self.cfg.notation.syntax().deciding_tool
    }

    /// Where it is written.
    pub fn place(self) -> Place {
        self.cfg.place(self.cfg.rules[self.id].span)
    }
}

impl PartialEq for Rule<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.cfg, other.cfg) && self.id == other.id
    }
}

impl Eq for Rule<'_> {}

impl fmt::Display for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.cfg.rule_text(self.id))
    }
}

impl fmt::Debug for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
