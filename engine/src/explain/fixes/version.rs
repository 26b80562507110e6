//! One version of a grammar file: its text, rules and table.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::grammar::{Cfg, Grammar, NontermId, Notation, RuleId, Symbol, TermId};
use crate::notation::ReadOptions;
use crate::notation::layout::{Layout, WrittenAlternative, WrittenRule};
use crate::notation::role::Role;
use crate::source::Source;
use crate::table::{Action, ConflictCell, StateId, Table};

pub(super) struct Version {
    pub(super) grammar: Grammar,
    pub(super) table: Arc<Table>,
    pub(super) layout: Layout,
}

/// An alternative in the text, and its rule.
#[derive(Clone, Copy)]
pub(super) struct Site<'v> {
    pub(super) rule: &'v WrittenRule,
    pub(super) index: usize,
}

impl<'v> Site<'v> {
    pub(super) fn alternative(self) -> &'v WrittenAlternative {
        &self.rule.alternatives[self.index]
    }
}

impl Version {
    pub(super) fn new(
        grammar: Grammar,
        table: Arc<Table>,
        options: &ExplainOptions,
    ) -> Result<Self, Error> {
        Ok(Version { layout: Layout::of(&grammar.cfg, &options.limits)?, grammar, table })
    }

    /// `text`, read as `like` was. `None` if it has a fault or passes a limit.
    pub(super) fn read(
        text: String,
        like: &Cfg,
        options: &ExplainOptions,
    ) -> Result<Option<Self>, Error> {
        let source = Source::new(like.sources[0].name(), text);
        let mut reader = ReadOptions::new().limits(options.limits.clone());
        if !like.sources[0].text().is_empty() {
            reader = reader.notation(like.notation);
        }
        // Only a native grammar can need a lexer's file to name its tokens.
        if like.notation == Notation::Native {
            reader = like.sources[1..].iter().cloned().fold(reader, ReadOptions::lexer);
        }
        let start = like.name(Symbol::Nonterm(like.start()));
        let grammar = match reader.read(source.clone()) {
            Ok(grammar) if grammar.start() != start => reader.start(start).read(source),
            read => read,
        };
        let grammar = match grammar {
            Ok(grammar) => grammar,
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => return Ok(None),
        };
        let table = options.table_within_limits(&grammar.cfg, options.table)?;
        table.map(|table| Self::new(grammar, Arc::new(table), options)).transpose()
    }

    pub(super) fn cfg(&self) -> &Cfg {
        &self.grammar.cfg
    }

    pub(super) fn text(&self) -> &str {
        self.cfg().sources[0].text()
    }

    pub(super) fn at(&self, range: &Range<usize>) -> &str {
        &self.text()[range.clone()]
    }

    pub(super) fn conflict_count(&self) -> usize {
        let (shifts, reductions) = self.table.conflict_counts();
        shifts + reductions
    }

    pub(super) fn conflicts(&self) -> impl Iterator<Item = (StateId, &ConflictCell)> {
        let cells = |state| self.table.conflict_cells(state).iter().map(move |cell| (state, cell));
        self.table.state_ids().flat_map(cells).filter(|(_, cell)| cell.is_conflict())
    }

    /// The rules that take part in conflicts, those that reduce first.
    pub(super) fn rules_in_conflict(&self) -> IndexSet<RuleId> {
        let actions = || self.conflicts().flat_map(|(_, cell)| cell.left.iter().copied());
        let mut rules: IndexSet<RuleId> = actions().filter_map(Action::rule).collect();
        for action in actions() {
            if let Action::Shift(target) = action {
                rules.extend(
                    self.table.kernel(target).iter().map(|&item| self.cfg().items[item].rule),
                );
            }
        }
        rules
    }

    /// The alternative that `rule` was lowered from.
    pub(super) fn site_of(&self, rule: RuleId) -> Option<Site<'_>> {
        let offset = self.cfg().rules[rule].span.start as usize;
        let rules = &self.layout.rules;
        let rule = &rules[rules.partition_point(|it| it.range.start <= offset).checked_sub(1)?];
        Some(Site { rule, index: rule.alternatives.iter().rposition(|it| it.holds(offset))? })
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = Site<'_>> {
        let rules = self.layout.rules.iter();
        rules.flat_map(|rule| (0..rule.alternatives.len()).map(move |index| Site { rule, index }))
    }

    /// The name of `head` as its rules write it, if the user wrote them and they have no parameters.
    pub(super) fn written_name(&self, head: NontermId) -> Option<&str> {
        let head = &self.cfg().nonterminals[head];
        let rule = self.layout.rules.iter().find(|it| it.name.start == head.span.start as usize)?;
        (!rule.has_parameters && !head.helper).then(|| self.at(&rule.name))
    }

    /// Every alternative of the rules called `name`.
    pub(super) fn definition(&self, name: &str) -> Vec<Site<'_>> {
        self.sites().filter(|site| self.at(&site.rule.name) == name).collect()
    }

    /// The parts of an alternative, without the names of their values.
    pub(super) fn symbols(&self, site: Site) -> Vec<&str> {
        site.alternative().parts.iter().map(|part| self.at(&part.symbol)).collect()
    }

    /// `head: a b`, for a summary.
    pub(super) fn describe(&self, site: Site) -> String {
        let parts = site.alternative().parts.iter();
        let words = parts.map(|part| if part.is_action { "{…}" } else { self.at(&part.symbol) });
        let body = words.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        format!("{} -> {}", self.at(&site.rule.name), if body.is_empty() { "ε" } else { &body })
    }

    /// How often the alternatives of all rules name `name`, inside groups and arguments too.
    pub(super) fn mentions(&self, name: &str) -> usize {
        let (words, mut count) = (&self.layout.words, 0);
        for part in self.sites().flat_map(|site| &site.alternative().parts) {
            let first = words.partition_point(|word| word.range.start < part.symbol.start);
            let inside = words[first..].iter().take_while(|word| word.range.end <= part.symbol.end);
            let inner =
                inside.filter(|word| word.role == Role::Name && self.at(&word.range) == name);
            count += inner.count().max(usize::from(self.at(&part.symbol) == name));
        }
        count
    }

    pub(super) fn is_start(&self, name: &str) -> bool {
        let cfg = self.cfg();
        let starts = cfg.start_rules.iter().flat_map(|&rule| cfg.rules[rule].nonterminals());

        starts.filter_map(|start| self.written_name(start)).any(|start| start == name)
            || self.implied_start() == Some(name)
    }

    /// Without `%start`, the first rule is the file's start, whichever symbol was asked for.
    pub(super) fn implied_start(&self) -> Option<&str> {
        let first = self.layout.rules.first().filter(|_| !self.text().contains("%start"));
        first.map(|rule| self.at(&rule.name))
    }

    /// Whether the alternative can be moved or deleted alone. In menhir, several may share an action.
    pub(super) fn stands_alone(&self, site: Site) -> bool {
        let around = &site.rule.alternatives[site.index.saturating_sub(1)..=site.index];
        self.cfg().notation != Notation::Menhir || around.iter().all(|it| it.action.is_some())
    }

    /// `stem`, or a name like it that the file does not hold.
    pub(super) fn unused_name(&self, stem: &str) -> String {
        let cfg = self.cfg();
        let tokens = cfg.terminals.iter().map(|terminal| terminal.name.as_str());
        let heads = self.layout.rules.iter().map(|rule| self.at(&rule.name));
        let names: IndexSet<&str> = tokens.chain(heads).collect();
        let mut name = stem.to_owned();
        while names.contains(name.as_str()) {
            name.push('_');
        }
        name
    }
}

/// For each terminal of `from`, that of `into` with its name.
pub(super) fn same_tokens(from: &Cfg, into: &Cfg) -> Vec<TermId> {
    let named: FxHashMap<(&str, bool), TermId> = into
        .term_ids()
        .map(|id| ((into.terminals[id].name.as_str(), into.terminals[id].literal), id))
        .collect();
    let find =
        |name, literal: bool| named.get(&(name, literal)).or_else(|| named.get(&(name, !literal)));
    from.terminals
        .iter()
        .map(|it| find(it.name.as_str(), it.literal).copied().unwrap_or(TermId::INVALID))
        .collect()
}
