//! The checked grammar, in plain BNF.

use std::sync::OnceLock;

use indexmap::IndexSet;

use super::assumption::Assumption;
use super::directives::Directives;
use super::lexicon::Lexicon;
use super::notation::Notation;
use super::shape::Shown;
use super::slots::{RuleShape, RuleShapes};
use super::symbols::*;
#[cfg(feature = "compiler")]
use super::{document::Document, ebnf::Alternative};
use crate::source::{Diagnostic, Place, Source, Span, quoted};

/// A checked context-free grammar with its lexical rules.
///
/// Rule 0 is `$accept -> start`. The user's rules follow in the order written, and last come the
/// `$accept` rules of any further start symbols.
///
/// A stored parser holds all of it but what tells how it was written, so each type here derives serde's traits.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Cfg {
    pub(crate) notation: Notation,
    pub(crate) sources: Vec<Source>,
    pub(crate) terminals: Vec<Terminal>,
    pub(crate) nonterminals: Vec<Nonterminal>,
    pub(crate) rules: Vec<Production>,
    /// What `rules` were lowered from.
    #[cfg(feature = "compiler")]
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) alternatives: Vec<Alternative>,
    /// The dotted rules of all productions; advancing the dot adds one to an `ItemId`.
    pub(crate) items: Vec<Item>,
    /// The `$accept` rule of every start symbol. They share one automaton.
    pub(crate) start_rules: Vec<RuleId>,
    /// The one of `start_rules` that parsing begins with.
    pub(crate) start_rule: RuleId,
    /// yacc's `error`: it counts in tables, but is in no sentence.
    pub(crate) error_token: Option<TermId>,
    pub(crate) lexicon: Lexicon,
    pub(crate) directives: Directives,
    /// The names of fields.
    pub(crate) fields: Vec<String>,
    /// Whether a tree can differ from its derivation in more than splices.
    pub(crate) is_shaped: bool,
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) shapes: OnceLock<RuleShapes>,
    /// What the user wrote. It is empty if the rules were changed after reading.
    #[cfg(feature = "compiler")]
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) document: std::sync::Arc<Document>,
    /// Warnings and notes from reading.
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) warnings: Vec<Diagnostic>,
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) assumptions: Vec<Assumption>,
}

impl Cfg {
    pub(crate) fn start(&self) -> NontermId {
        match self.rules[self.start_rule].rhs[..] {
            [Symbol::Nonterm(start)] => start,
            _ => unreachable!("a start rule holds one non-terminal"),
        }
    }

    pub(crate) fn term_ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.terminals.len()).map(TermId::new)
    }

    /// The user's terminals: all but `$end` and `$invalid`.
    pub(crate) fn user_term_ids(&self) -> impl Iterator<Item = TermId> + use<> {
        self.term_ids().skip(TermId::RESERVED)
    }

    /// The user's non-terminals: all but `$accept`.
    pub(crate) fn nonterm_ids(&self) -> impl Iterator<Item = NontermId> + use<> {
        (1..self.nonterminals.len()).map(NontermId::new)
    }

    /// The user's rules, useful or not: all but those of `$accept`.
    pub(crate) fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (1..=self.rules.len() - self.start_rules.len()).map(RuleId::new)
    }

    /// The rules of `head` that tables are built from.
    pub(crate) fn useful_rules(&self, head: NontermId) -> impl Iterator<Item = RuleId> {
        self.nonterminals[head].rules.iter().copied().filter(|&rule| self.rules[rule].useful)
    }

    /// The rules of `head` that trees are made of: no repeated alternative, and no `error`.
    pub(crate) fn tree_rules(&self, head: NontermId) -> impl Iterator<Item = RuleId> {
        self.useful_rules(head)
            .filter(|&id| self.rules[id].sentential && self.rules[id].original == id)
    }

    /// The symbol's bare name: a literal's text, or a token's or non-terminal's name.
    #[inline]
    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Term(id) => &self.terminals[id].name,
            Symbol::Nonterm(id) => &self.nonterminals[id].name,
        }
    }

    /// The user's rule that `symbol` is a copy of, or else itself.
    #[inline]
    pub(crate) fn original(&self, symbol: Symbol) -> Symbol {
        match symbol {
            Symbol::Nonterm(id) => self.nonterminals[id].stands_for.map_or(symbol, Symbol::Nonterm),
            token => token,
        }
    }

    /// The symbol as its notation writes it in a rule: `+` in a plain grammar, `"+"` in a native one.
    pub(crate) fn spelling(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Term(id) => &self.terminals[id].spelling,
            Symbol::Nonterm(id) => &self.nonterminals[id].name,
        }
    }

    /// The terminal as a sentence of prose names it: a literal always stands in quotes.
    pub(crate) fn term_label(&self, id: TermId) -> String {
        let terminal = &self.terminals[id];
        if terminal.literal { quoted(&terminal.name) } else { terminal.name.clone() }
    }

    /// `E -> E + E`, or `A -> ε`.
    pub(crate) fn rule_text(&self, rule: RuleId) -> String {
        self.dotted_text(rule, None)
    }

    /// `E -> E • + E`.
    pub(crate) fn item_text(&self, item: ItemId) -> String {
        let Item { rule, dot, .. } = self.items[item];
        self.dotted_text(rule, Some(dot as usize))
    }

    fn dotted_text(&self, rule: RuleId, dot: Option<usize>) -> String {
        let rule = &self.rules[rule];
        // Items belong to the table, which tells the copies of a rule apart.
        let spelling =
            |symbol| self.spelling(if dot.is_some() { symbol } else { self.original(symbol) });
        let mut words: Vec<&str> = rule.rhs.iter().map(|&symbol| spelling(symbol)).collect();
        match dot {
            Some(dot) => words.insert(dot, "•"),
            None if words.is_empty() => words.push("ε"),
            None => {}
        }
        format!("{} -> {}", spelling(Symbol::Nonterm(rule.lhs)), words.join(" "))
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        span.place(&self.sources)
    }

    /// The terminals of each precedence line, the loosest first.
    pub(crate) fn precedence_levels(&self) -> Vec<(Associativity, Vec<TermId>)> {
        let mut ranked: Vec<_> =
            self.term_ids().filter_map(|id| Some((self.terminals[id].precedence?, id))).collect();
        ranked.sort_by_key(|(precedence, _)| (precedence.level, precedence.span.start));
        let levels = ranked.chunk_by(|a, b| a.0.level == b.0.level);
        levels
            .map(|level| (level[0].0.associativity, level.iter().map(|&(_, id)| id).collect()))
            .collect()
    }

    /// The rule's precedence, or its lack of one, unless its last terminal says the same.
    pub(crate) fn precedence_mark(&self, rule: &Production) -> Option<Option<TermId>> {
        let ranked = |terminal: Option<TermId>| {
            terminal.filter(|&id| self.terminals[id].precedence.is_some())
        };
        Some(ranked(rule.precedence_of))
            .filter(|&actual| actual != ranked(last_terminal(&rule.rhs)))
    }

    pub(crate) fn label(&self, rule: RuleId) -> Option<&str> {
        self.rules[rule].label.as_deref()
    }

    /// What becomes of a node that is read by `rule`. A label keeps it, whatever its head says.
    pub(crate) fn shown(&self, rule: RuleId) -> Shown {
        let rule = &self.rules[rule];
        if rule.label.is_some() { Shown::Node } else { self.nonterminals[rule.lhs].shown }
    }

    /// Whether the forest stores `symbol`: a non-terminal, or yacc's `error`.
    #[inline]
    pub(crate) fn is_operand(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Nonterm(_) => true,
            Symbol::Term(id) => Some(id) == self.error_token,
        }
    }

    /// Whether shared nodes store their tokens too, since a token may cover several positions.
    #[inline]
    pub(crate) fn stores_tokens(&self) -> bool {
        self.lexicon.stages.ambiguous.is_some()
    }

    #[inline]
    pub(crate) fn shapes(&self) -> &RuleShapes {
        self.shapes.get_or_init(|| {
            let (mut labels, symbols) =
                (IndexSet::default(), (&*self.terminals, &*self.nonterminals));
            let shape = |(index, rule)| {
                let label = self.label(RuleId::new(index));
                let label = label.map(|label| labels.insert_full(label.to_owned()).0 as u32);
                RuleShape::new(rule, label, symbols, |symbol| self.is_operand(symbol))
            };
            let rules: Vec<RuleShape> = self.rules.iter().enumerate().map(shape).collect();
            RuleShapes { are_fixed: rules.iter().skip(1).all(|it| it.is_fixed), rules, labels }
        })
    }

    /// The public id of a symbol. Terminals come first.
    #[inline]
    pub(crate) fn symbol_id(&self, symbol: Symbol) -> u32 {
        match self.original(symbol) {
            Symbol::Term(id) => id.0,
            Symbol::Nonterm(id) => self.terminals.len() as u32 + id.0,
        }
    }

    pub(super) fn has_shape(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.hidden)
            || self.nonterminals.iter().any(|it| it.leaf.is_some() || it.shown != Shown::Node)
            || self.rules.iter().any(|rule| !rule.marks.is_empty())
    }

    pub(crate) fn has_scores(&self) -> bool {
        self.rules.iter().any(|rule| rule.weight != 0)
            || self.nonterminals.iter().any(|it| it.longest)
    }

    pub(crate) fn has_follow_restrictions(&self) -> bool {
        self.nonterminals.iter().any(|nonterminal| !nonterminal.not_before.is_empty())
    }

    /// Whether the table has a say in the language, so that every engine needs one.
    pub(crate) fn needs_table(&self) -> bool {
        self.declares_precedence() || self.directives.is_steered
    }

    /// Whether any terminal has a precedence. If none has, no table can lose an action.
    pub(crate) fn declares_precedence(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.precedence.is_some())
    }
}
