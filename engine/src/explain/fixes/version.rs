//! One version of a grammar file: its text, rules and table.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::grammar::{Cfg, Grammar, NontermId, Notation, RuleId, TermId};
use crate::notation::ReadOptions;
use crate::notation::layout::{Layout, WrittenAlternative, WrittenRule};
use crate::notation::role::{Role, RoleWord};
use crate::source::Source;
use crate::table::{Action, ConflictCell, Signature, StateId, Table};

/// The declarations that tie code or behaviour to the symbols that they name.
pub(super) const BY_SYMBOL: [&str; 4] =
    ["%destructor", "%printer", "%on_error_reduce", "%attribute"];

const PREFERENCES: [&str; 6] = ["%prefer", "%avoid", "%dprec", "%weight", "%longest", "%merge"];

pub(super) struct Version {
    pub(super) grammar: Grammar,
    pub(super) table: Arc<Table>,
    pub(super) layout: Layout,
    scope: Rc<Scope>,
    /// The cells whose conflicts are to be fixed: each a state, and an index into its conflict cells.
    open_cells: Vec<(StateId, usize)>,
}

/// What holds for all versions of one file.
#[derive(Default)]
pub(super) struct Scope {
    /// The conflicts that are not to be fixed.
    pub(super) left_alone: BTreeSet<Signature>,
    /// The file's own start symbols, whichever was asked for.
    pub(super) starts: Vec<String>,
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

/// `text`, read as the file of `like` was, from `start` or else from the file's own start symbols.
/// `None` if it has a fault or passes a limit.
pub(super) fn read_like(
    text: &str,
    like: &Cfg,
    start: Option<&str>,
    options: &ExplainOptions,
) -> Result<Option<Grammar>, Error> {
    let source = Source::new(like.sources[0].name(), text);
    let mut reader = ReadOptions::new().limits(options.limits.clone());
    if !like.sources[0].text().is_empty() {
        reader = reader.notation(like.notation);
    }
    // Only a native grammar can need a lexer's file to name its tokens.
    if like.notation == Notation::Native {
        reader = like.sources[1..].iter().cloned().fold(reader, ReadOptions::lexer);
    }
    let grammar = match (reader.read(source.clone()), start) {
        (Ok(grammar), Some(start)) if grammar.start() != start => reader.start(start).read(source),
        (read, _) => read,
    };
    match grammar {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        read => Ok(read.ok()),
    }
}

impl Version {
    pub(super) fn new(
        grammar: Grammar,
        table: Arc<Table>,
        scope: Rc<Scope>,
        options: &ExplainOptions,
    ) -> Result<Self, Error> {
        let is_open = |cell: &ConflictCell| {
            cell.is_conflict()
                && (scope.left_alone.is_empty()
                    || !scope.left_alone.contains(&cell.signature(&grammar.cfg)))
        };
        let mut open_cells = Vec::new();
        for state in table.state_ids() {
            let cells = table.conflict_cells(state).iter().enumerate();
            open_cells.extend(cells.filter(|(_, cell)| is_open(cell)).map(|(at, _)| (state, at)));
        }
        let layout = Layout::of(&grammar.cfg, &options.limits)?;
        Ok(Version { grammar, table, layout, scope, open_cells })
    }

    /// `grammar` with its table. `None` if that passes a limit.
    pub(super) fn build(
        grammar: Grammar,
        scope: Rc<Scope>,
        options: &ExplainOptions,
    ) -> Result<Option<Self>, Error> {
        let table = options.table_within_limits(&grammar.cfg, options.table)?;
        table.map(|table| Self::new(grammar, Arc::new(table), scope, options)).transpose()
    }

    /// The version that has `text`. `None` if that has a fault or passes a limit.
    pub(super) fn with_text(
        &self,
        text: &str,
        options: &ExplainOptions,
    ) -> Result<Option<Self>, Error> {
        let grammar = read_like(text, self.cfg(), Some(self.grammar.start()), options)?;
        grammar.map_or(Ok(None), |grammar| Self::build(grammar, self.scope.clone(), options))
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

    /// How many conflicts are still to be fixed, as bison counts them.
    pub(super) fn conflict_count(&self) -> usize {
        let counts = self.conflicts().map(|(_, cell)| cell.conflict_counts());
        counts.map(|(shifts, reductions)| shifts + reductions).sum()
    }

    /// The cells whose conflicts are still to be fixed.
    pub(super) fn conflicts(&self) -> impl Iterator<Item = (StateId, &ConflictCell)> {
        self.open_cells.iter().map(|&(state, at)| (state, &self.table.conflict_cells(state)[at]))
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

    /// Where the actions of an alternative stand, the mid-rule ones first.
    pub(super) fn actions<'v>(
        &self,
        site: Site<'v>,
    ) -> impl Iterator<Item = &'v Range<usize>> + use<'v> {
        let written = site.alternative();
        let mid_rule = written.parts.iter().filter(|part| part.is_action).map(|part| &part.symbol);
        mid_rule.chain(&written.action)
    }

    /// Whether the alternative has a label, a preference or a `%merge`, which a copy of its symbols would lack.
    pub(super) fn has_attributes(&self, site: Site) -> bool {
        let (written, words) = (site.alternative(), &self.layout.words);
        let first = words.partition_point(|word| word.range.start < written.range.start);
        let mut inside = words[first..].iter().take_while(|it| it.range.end <= written.range.end);
        inside.any(|word| {
            word.role == Role::Attribute
                || word.role == Role::Other && self.at(&word.range).starts_with('%')
        })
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

    /// The declarations, each with its keyword first.
    pub(super) fn declarations(&self) -> impl Iterator<Item = &[RoleWord]> {
        let runs = self.layout.words.chunk_by(|_, next| {
            !matches!(next.role, Role::Declaration | Role::Section)
                && self
                    .layout
                    .rules
                    .binary_search_by_key(&next.range.start, |it| it.name.start)
                    .is_err()
        });
        runs.filter(|words| words[0].role == Role::Declaration)
    }

    /// The `<tag>` that a declaration gives to `symbol`.
    pub(super) fn declared_type(&self, symbol: &str) -> Option<&str> {
        let mut typing =
            self.declarations().filter(|it| !BY_SYMBOL.contains(&self.at(&it[0].range)));
        typing.find_map(|words| {
            let texts = words.iter().map(|word| self.at(&word.range));
            let before = texts.clone().position(|text| text == symbol)?;
            texts.take(before).rfind(|text| text.starts_with('<'))
        })
    }

    /// Where the first word stands that chooses among the readings of a general parser.
    pub(super) fn first_preference(&self) -> Option<&Range<usize>> {
        let mut ranges = self.layout.words.iter().map(|word| &word.range);
        ranges.find(|range| PREFERENCES.contains(&self.at(range)))
    }

    pub(super) fn is_start(&self, name: &str) -> bool {
        self.grammar.start() == name || self.scope.starts.iter().any(|start| start == name)
    }

    /// Without `%start`, the first rule is the file's start, whichever symbol was asked for.
    pub(super) fn implied_start(&self) -> Option<&str> {
        let declares = match self.cfg().notation {
            Notation::Plain => self.text().lines().any(|it| it.trim_start().starts_with("%start")),
            _ => self.layout.words.iter().any(|word| self.at(&word.range) == "%start"),
        };
        let first = self.layout.rules.first().filter(|_| !declares);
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
