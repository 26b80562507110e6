//! Builds the LL(k) table, and says why a grammar has none.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::sets::{Joiner, Lookaheads, WordSet, reached, single};
use super::table::{Cells, LlTable, Prediction, Row, Word, sorted, word_text};
use crate::grammar::{Cfg, NontermId, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Code, Diagnostic};

/// A refusal names no more rules than this.
const MOST_RULES_NAMED: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    ToFirstClash,
    Whole,
}

impl LlTable {
    /// The table for `k` ≥ 1, to parse with. It ends at the first row that clashes, so it may be
    /// used only if there is no [`refusal`](Self::refusal).
    pub(crate) fn build(cfg: &Cfg, k: usize, limits: &Limits) -> Result<Self, Halt> {
        Self::build_to(Extent::ToFirstClash, cfg, k, limits)
    }

    /// The table with all its clashes, to show.
    pub(crate) fn build_whole(cfg: &Cfg, k: usize, limits: &Limits) -> Result<Self, Halt> {
        Self::build_to(Extent::Whole, cfg, k, limits)
    }

    fn build_to(extent: Extent, cfg: &Cfg, k: usize, limits: &Limits) -> Result<Self, Halt> {
        let mut joiner = Joiner::new(k, limits);
        let sets = Lookaheads::with(cfg, &mut joiner)?;
        let mut builder = Builder { cfg, sets, joiner, limits };
        let strong_extent = if k == 1 { extent } else { Extent::ToFirstClash };
        let strong = LlTable { k, rows: builder.strong_rows(strong_extent)? };
        if k == 1 || !strong.has_clash() {
            return Ok(strong);
        }
        Ok(LlTable { k, rows: builder.rows_by_context(extent)? })
    }

    /// Why the table cannot drive a parser, if it cannot.
    pub(crate) fn refusal(&self, cfg: &Cfg) -> Option<Diagnostic> {
        let row = Row::new(self.rows.iter().position(Cells::has_clash)?);
        let clashing = |word: &Word| self.cell(row, word).count() > 1;
        let lookahead = self.lookaheads([row]).into_iter().find(clashing)?;
        let rules: Vec<RuleId> = self.cell(row, &lookahead).map(|found| found.rule).collect();
        let named = rules.iter().take(MOST_RULES_NAMED);
        let mut texts: Vec<String> =
            named.map(|&rule| format!("`{}`", cfg.rule_text(rule))).collect();
        if rules.len() > MOST_RULES_NAMED {
            texts.push(format!("{} more", rules.len() - MOST_RULES_NAMED));
        }
        let message = format!(
            "the grammar is not LL({}): the cell [{}, {}] holds {}",
            self.k,
            cfg.nonterminals[self.head(row)].name,
            word_text(cfg, &lookahead),
            texts.join(" and "),
        );
        let place = cfg.place(cfg.rules[rules[1]].span);
        Some(Code::Conflict.error(message).at(place).with_help(self.advice(cfg, &rules)))
    }

    /// What to try when `rules` share a cell.
    fn advice(&self, cfg: &Cfg, rules: &[RuleId]) -> String {
        let leftmost = |rule: RuleId| cfg.rules[rule].rhs.first().copied();
        let head = Symbol::Nonterm(cfg.rules[rules[0]].lhs);
        let more = self.k + 1;
        if rules.iter().any(|&rule| leftmost(rule) == Some(head)) {
            "no lookahead copes with left recursion: try `glrdbg transform remove-left-recursion`, \
             or `--engine auto`"
                .to_owned()
        } else if rules.windows(2).any(|pair| leftmost(pair[0]) == leftmost(pair[1])) {
            format!("the rules start alike: try `glrdbg transform left-factor`, or `--k {more}`")
        } else {
            format!("try `--k {more}`, or `--engine auto`; `glrdbg tables --ll` shows every clash")
        }
    }
}

struct Builder<'a> {
    cfg: &'a Cfg,
    sets: Lookaheads,
    joiner: Joiner<'a>,
    limits: &'a Limits,
}

impl Builder<'_> {
    fn strong_rows(&mut self, extent: Extent) -> Result<Vec<Cells>, Halt> {
        let Builder { cfg, sets, joiner, .. } = self;
        let mut row_of = vec![Row(0); cfg.nonterminals.len()];
        sets.heads.iter().zip(0..).for_each(|(head, row)| row_of[head.index()] = Row(row));
        let mut rows = Vec::new();
        for &head in &sets.heads {
            let mut cells = row(cfg, sets, head, &sets.follow[head.index()], joiner)?;
            for Prediction { rule, rows } in &mut cells.predictions {
                rows.extend(cfg.rules[*rule].nonterminals().map(|id| row_of[id.index()]));
            }
            let last = extent == Extent::ToFirstClash && cells.has_clash();
            rows.push(cells);
            if last {
                break;
            }
        }
        Ok(rows)
    }

    fn rows_by_context(&mut self, extent: Extent) -> Result<Vec<Cells>, Halt> {
        let Builder { cfg, sets, joiner, limits } = self;
        let mut contexts = IndexSet::<_, FxBuildHasher>::default();
        contexts.insert((cfg.start(), sorted(&single(TermId::END))));
        let mut rows = Vec::new();
        while let Some((head, context)) = contexts.get_index(rows.len()).cloned() {
            limits.check(Limit::Construction, contexts.len(), "the LL table")?;
            let after: WordSet = context.iter().cloned().collect();
            let mut cells = row(cfg, sets, head, &after, joiner)?;
            cells.context = Some(context);
            for Prediction { rule, rows } in &mut cells.predictions {
                let mut found = Vec::new();
                sets.each_context(&cfg.rules[*rule].rhs, &after, joiner, |id, words| {
                    found.push((id, sorted(words)));
                })?;
                let numbered = found.into_iter().rev().map(|key| contexts.insert_full(key).0);
                rows.extend(numbered.map(Row::new));
            }
            let last = extent == Extent::ToFirstClash && cells.has_clash();
            rows.push(cells);
            if last {
                break;
            }
        }
        Ok(rows)
    }
}

/// The cells of `head` when one of `after` follows it. The predictions have no rows yet.
fn row(
    cfg: &Cfg,
    sets: &Lookaheads,
    head: NontermId,
    after: &WordSet,
    joiner: &mut Joiner<'_>,
) -> Result<Cells, Halt> {
    let mut cells =
        Cells { head, context: None, predictions: Vec::new(), by_lookahead: IndexMap::default() };
    for (rule, position) in cfg.tree_rules(head).zip(0..) {
        cells.predictions.push(Prediction { rule, rows: SmallVec::new() });
        for word in sets.before(&cfg.rules[rule].rhs, after, joiner)? {
            cells.by_lookahead.entry(word).or_default().push(position);
        }
    }
    Ok(cells)
}

/// Whether the grammar is LL(1); `None` if its table would pass a limit.
///
/// Most grammars that are not give themselves away at a glance, before any set is computed.
pub(crate) fn is_ll1(cfg: &Cfg, limits: &Limits) -> Option<bool> {
    if reached(cfg).into_iter().any(|head| clashes_at_a_glance(cfg, head)) {
        return Some(false);
    }
    LlTable::build(cfg, 1, limits).ok().map(|table| !table.has_clash())
}

/// Whether a rule of `head` starts with `head`, or two start with the same terminal.
fn clashes_at_a_glance(cfg: &Cfg, head: NontermId) -> bool {
    let mut seen = FxHashSet::default();
    cfg.tree_rules(head).any(|rule| match cfg.rules[rule].rhs.first() {
        Some(&Symbol::Term(terminal)) => !seen.insert(terminal),
        first => first == Some(&Symbol::Nonterm(head)),
    })
}
