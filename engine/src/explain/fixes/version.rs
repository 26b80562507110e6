//! One version of a grammar file: its text, rules and table.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::grammar::document::{Branch, Declaration, Document, Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::grammar::first_tree::FirstTree;
use crate::grammar::{Cfg, Dialect, Grammar, NontermId, RuleId, Syntax, TermId};
use crate::notation::ReadOptions;
use crate::source::Source;
use crate::table::{Action, ConflictCell, Signature, StateId, Table};

/// The declarations that tie code or behaviour to the symbols that they name.
pub(super) const BY_SYMBOL: [&str; 4] =
    ["%destructor", "%printer", "%on_error_reduce", "%attribute"];

const PREFERENCES: [&str; 6] = ["%prefer", "%avoid", "%dprec", "%weight", "%longest", "%merge"];

pub(super) struct Version {
    pub(super) grammar: Grammar,
    pub(super) table: Arc<Table>,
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
    pub(super) rule: &'v Rule,
    pub(super) index: usize,
}

impl<'v> Site<'v> {
    pub(super) fn branch(self) -> &'v Branch {
        &self.rule.branches[self.index]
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
    let reader = ReadOptions::like(like).limits(options.limits.clone());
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
    pub(super) fn new(grammar: Grammar, table: Arc<Table>, scope: Rc<Scope>) -> Self {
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
        Version { grammar, table, scope, open_cells }
    }

    /// `grammar` with its table. `None` if that passes a limit.
    pub(super) fn build(
        grammar: Grammar,
        scope: Rc<Scope>,
        options: &ExplainOptions,
    ) -> Result<Option<Self>, Error> {
        let table = options.table_within_limits(&grammar.cfg, options.table)?;
        Ok(table.map(|table| Self::new(grammar, Arc::new(table), scope)))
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

    pub(super) fn document(&self) -> &Document {
        &self.cfg().document
    }

    pub(super) fn syntax(&self) -> &'static Syntax {
        self.cfg().notation.syntax()
    }

    /// The rules that stand in the file, but for those of tokens.
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.document().rules.iter().filter(|rule| rule.span.source == 0 && !rule.is_lexical)
    }

    /// The first of the file's rules that is called `name` and has no parameters, unless it is a token's.
    pub(super) fn rule(&self, name: &str) -> Option<&Rule> {
        let rule = self.rules().find(|it| it.name.text == name && it.parameters.is_empty())?;
        self.cfg().terminals.iter().all(|it| it.span != rule.name.span).then_some(rule)
    }

    /// What stands between two symbols of an alternative.
    pub(super) fn between_parts(&self) -> &'static str {
        if self.cfg().directives.dialect == Some(Dialect::Iso) { ", " } else { " " }
    }

    /// How many alternatives have the symbols of an earlier one of their rule.
    pub(super) fn repeat_count(&self) -> usize {
        let all: Vec<_> = self.sites().map(|it| (it.rule.name.span, self.symbols(it))).collect();
        all.len() - IndexSet::<_>::from_iter(&all).len()
    }

    /// As it is written.
    pub(super) fn name_of(&self, rule: &Rule) -> &str {
        self.at(&rule.name.span.range())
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
        let rules = &self.document().rules;
        let rule = match self.syntax().has_precedence {
            true => {
                &rules
                    [rules.partition_point(|it| it.span.range().start <= offset).checked_sub(1)?]
            }
            // Imported rules stand among those of the file.
            false if self.cfg().rules[rule].span.source != 0 => return None,
            false => self
                .rules()
                .find(|it| (it.span.range().start..=it.span.range().end).contains(&offset))?,
        };
        Some(Site { rule, index: rule.branches.iter().rposition(|it| it.holds(offset))? })
    }

    pub(super) fn sites(&self) -> impl Iterator<Item = Site<'_>> {
        self.rules()
            .flat_map(|rule| (0..rule.branches.len()).map(move |index| Site { rule, index }))
    }

    /// The name of `head` as its rules write it, if the user wrote them and they have no parameters.
    pub(super) fn written_name(&self, head: NontermId) -> Option<&str> {
        let head = &self.cfg().nonterminals[head];
        let rule = self.rules().find(|it| it.name.span == head.span)?;
        (rule.parameters.is_empty() && !head.helper).then(|| self.name_of(rule))
    }

    /// Every alternative of the rules called `name`.
    pub(super) fn definition(&self, name: &str) -> Vec<Site<'_>> {
        self.sites().filter(|site| self.name_of(site.rule) == name).collect()
    }

    /// The parts of an alternative, without the names of their values.
    pub(super) fn symbols(&self, site: Site) -> Vec<&str> {
        site.branch().parts.iter().map(|part| self.at(&part.symbol)).collect()
    }

    /// Where the actions of an alternative stand, the mid-rule ones first.
    pub(super) fn actions<'v>(
        &self,
        site: Site<'v>,
    ) -> impl Iterator<Item = &'v Range<usize>> + use<'v> {
        let written = site.branch();
        let mid_rule = written.parts.iter().filter(|part| part.is_action).map(|part| &part.symbol);
        mid_rule.chain(&written.action)
    }

    /// `head: a b`, for a summary.
    pub(super) fn describe(&self, site: Site) -> String {
        let parts = site.branch().parts.iter();
        let words = parts.map(|part| if part.is_action { "{…}" } else { self.at(&part.symbol) });
        let body = words.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        format!("{} -> {}", self.name_of(site.rule), if body.is_empty() { "ε" } else { &body })
    }

    /// Each element of the file's rules that `is_wanted`, inside groups and arguments too.
    pub(super) fn find(
        &self,
        is_wanted: impl Fn(&Element) -> bool,
    ) -> Vec<(Site<'_>, Range<usize>)> {
        let mut found = Vec::new();
        for site in self.sites() {
            for outer in &site.branch().elements {
                outer.walk(&mut |it| found.extend(is_wanted(it).then(|| (site, it.span.range()))));
            }
        }
        found
    }

    /// Where the rules name `name`.
    pub(super) fn uses(&self, name: &str) -> Vec<(Site<'_>, Range<usize>)> {
        self.find(|element| match &element.form {
            Form::Leaf(Item::Name(_)) => self.at(&element.span.range()) == name,
            Form::Leaf(Item::Call(template, _)) => template == name,
            _ => false,
        })
    }

    pub(super) fn mentions(&self, name: &str) -> usize {
        self.uses(name).len()
    }

    /// The declarations that start with one of `keywords`.
    pub(super) fn declarations(&self, keywords: &[&str]) -> impl Iterator<Item = &Declaration> {
        self.document().declarations.iter().filter(|it| keywords.contains(&self.at(&it.keyword)))
    }

    /// The `<tag>` that a declaration gives to `symbol`.
    pub(super) fn declared_type(&self, symbol: &str) -> Option<&str> {
        let mut typing = self
            .document()
            .declarations
            .iter()
            .filter(|it| !BY_SYMBOL.contains(&self.at(&it.keyword)));
        typing.find_map(|declaration| {
            let texts = declaration.operands.iter().map(|operand| self.at(operand));
            let before = texts.clone().position(|text| text == symbol)?;
            texts.take(before).rfind(|text| text.starts_with('<'))
        })
    }

    /// Where the first word stands that chooses among the readings of a general parser.
    pub(super) fn first_preference(&self) -> Option<&Range<usize>> {
        let keywords = self.document().declarations.iter().map(|it| &it.keyword);
        let attributes = self.sites().flat_map(|site| &site.branch().attributes);
        keywords.chain(attributes).find(|range| PREFERENCES.contains(&self.at(range)))
    }

    /// The comments that lie in `range`, which starts and ends between two words.
    pub(super) fn comments_in(&self, range: Range<usize>) -> Vec<&str> {
        // A literal or an action may hold what looks like a comment.
        let mut words: Vec<_> =
            self.document().declarations.iter().flat_map(|it| it.operands.clone()).collect();
        for rule in self
            .rules()
            .filter(|it| it.span.range().start < range.end && range.start < it.span.range().end)
        {
            words.extend(rule.code.iter().chain([&rule.name.span]).map(|span| span.range()));
            words.extend(
                rule.branches
                    .iter()
                    .flat_map(|it| [it.action.clone(), it.precedence_mark.clone()])
                    .flatten(),
            );
            rule.each_item(&mut |_, span| words.push(span.range()));
        }
        words.retain(|word| range.start < word.end && word.start < range.end);
        words.sort_by_key(|word| word.start);
        let (mut comments, mut at) = (Vec::new(), range.start);
        for word in words.into_iter().chain(std::iter::once(range.end..range.end)) {
            let mut gap = self.text().get(at..word.start).unwrap_or_default();
            let first = |gap: &str| {
                self.syntax().comments.iter().filter_map(|it| Some((gap.find(it[0])?, it[1]))).min()
            };
            while let Some((start, closer)) = first(gap) {
                let rest = &gap[start..];
                let end = match closer {
                    "\n" => rest.find(['\n', '\r']),
                    // Comments may nest, and these are kept as one.
                    _ => rest.rfind(closer).map(|end| end + closer.len()),
                };
                let (comment, after) = rest.split_at(end.unwrap_or(rest.len()));
                comments.push(comment);
                gap = after;
            }
            at = at.max(word.end);
        }
        comments
    }

    pub(super) fn is_start(&self, name: &str) -> bool {
        self.grammar.start() == name || self.scope.starts.iter().any(|start| start == name)
    }

    /// Without `%start`, the first rule is the file's start, whichever symbol was asked for.
    pub(super) fn implied_start(&self) -> Option<&str> {
        let first = self.rules().next().filter(|_| self.declarations(&["%start"]).next().is_none());
        first.map(|rule| self.name_of(rule))
    }

    /// Whether the alternative can be moved or deleted alone. In menhir, several may share an action.
    pub(super) fn stands_alone(&self, site: Site) -> bool {
        let around = &site.rule.branches[site.index.saturating_sub(1)..=site.index];
        !self.syntax().shares_actions || around.iter().all(|it| it.action.is_some())
    }

    /// `stem`, or a name like it that the file does not hold.
    pub(super) fn unused_name(&self, stem: &str) -> String {
        let cfg = self.cfg();
        let tokens = cfg.terminals.iter().map(|terminal| terminal.name.as_str());
        let heads = self.document().rules.iter().map(|rule| rule.name.text.as_str());
        let names: IndexSet<&str> = tokens.chain(heads).collect();
        let mut name = stem.to_owned();
        while names.contains(name.as_str()) {
            name.push('_');
        }
        name
    }
}

/// Whether a conflict that is no ambiguity can matter. It cannot to a tool that looks ahead as far as it must.
pub(super) fn minds_conflicts(cfg: &Cfg) -> bool {
    !matches!(cfg.directives.first_tree, FirstTree::Descent(_) | FirstTree::Priorities)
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
