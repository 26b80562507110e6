//! The public face of a forest.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::arena::{Arena, Extent, NodeRef};
use super::by_default::{DefaultReadings, Rooted};
use super::choices::{Choices, Way};
use super::count::Subforest;
use super::count::{Amount, Count};
use super::first::{FirstReadings, Guide};
use super::sppf::{Placed, Sppf};
use super::work::{Engine, ForkCost, Stats, Work};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limits};
use crate::table::Table;

/// Every tree of one input, with common parts stored once.
///
/// ```
/// use glrdbg_engine::Parser;
///
/// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
/// let forest = parser.parse("n + n + n")?;
/// assert_eq!(forest.count().to_u64(), Some(2));
/// assert_eq!(forest.tree().to_string(), r#"(E (E "n") "+" (E (E "n") "+" (E "n")))"#);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
pub struct Forest<'t> {
    pub(super) sppf: Sppf,
    pub(super) text: Cow<'t, str>,
    pub(super) root: Placed,
    pub(super) work: Work,
    pub(super) limits: Limits,
    /// The tokens that were inserted or skipped, each after its position.
    pub(super) repairs: Vec<(u32, Placed)>,
    /// If the first tree is that of yacc's default choices, the table that has them.
    default_choices: Option<Arc<Table>>,
    subforest: OnceLock<Subforest>,
    choices: Mutex<(FxHashMap<Placed, Arc<Choices>>, FirstReadings, DefaultReadings)>,
    guide: OnceLock<Option<Guide>>,
}

impl<'t> Forest<'t> {
    /// A forest with no root yet: only [`node`](Self::node) leads into it.
    pub(crate) fn new(
        grammar: &Grammar,
        text: Cow<'t, str>,
        arena: Arena,
        limits: &Limits,
    ) -> Self {
        let symbol = Symbol::Nonterm(grammar.cfg.start());
        Forest {
            sppf: Sppf::new(grammar, arena),
            text,
            root: Placed::new(NodeRef::NONE, symbol, 0, 0),
            work: Work::default(),
            limits: limits.clone(),
            repairs: Vec::new(),
            default_choices: None,
            subforest: OnceLock::new(),
            choices: Mutex::default(),
            guide: OnceLock::new(),
        }
    }

    /// Sets the root, which covers every token but the last `$end`.
    pub(crate) fn finish(&mut self, root: NodeRef, work: Work) {
        self.root = Placed { node: root, end: self.sppf.arena.spans.len() as u32 - 1, ..self.root };
        self.work = work;
        self.guide.take();
        self.choices = Mutex::default();
        self.subforest.take();
    }

    /// Lists first the tree that the default choices of `table` give, if there is a table.
    #[inline]
    pub(crate) fn set_default_choices(&mut self, table: Option<Arc<Table>>) {
        if table.is_some() {
            (self.default_choices, self.choices) = (table, Mutex::default());
        }
    }

    /// Lets a parser append to the arena, or a trace hide later packed nodes.
    pub(crate) fn edit<T>(&mut self, change: impl FnOnce(&mut Arena) -> T) -> T {
        let result = self.sppf.edit(change);
        self.subforest.take();
        self.choices = Mutex::default();
        self.guide.take();
        result
    }

    pub(crate) fn into_arena(self) -> Arena {
        self.sppf.arena
    }

    pub(crate) fn arena(&self) -> &Arena {
        &self.sppf.arena
    }

    #[inline]
    pub(crate) fn cfg(&self) -> &Cfg {
        &self.sppf.grammar.cfg
    }

    pub(super) fn subforest(&self) -> &Subforest {
        self.subforest.get_or_init(|| Subforest::of(&self.sppf, self.root.node))
    }

    pub(super) fn count_of(&self, subforest: &Subforest) -> Count {
        self.count_within(subforest, &Limits::default())
            .expect("nothing cancels the default limits")
    }

    pub(super) fn count_within(
        &self,
        subforest: &Subforest,
        limits: &Limits,
    ) -> Result<Count, Halt> {
        Ok(match (subforest.cyclic, subforest.ambiguous) {
            (true, _) => Count(Amount::Infinite),
            (false, true) => Count(Amount::Finite(subforest.count(&self.sppf, limits)?)),
            (false, false) => Count::from(1),
        })
    }

    /// The grammar that it was parsed with.
    pub fn grammar(&self) -> &Grammar {
        &self.sppf.grammar
    }

    /// The input.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same forest, with a copy of the input if it had none.
    pub fn into_owned(mut self) -> Forest<'static> {
        let text = std::mem::take(&mut self.text).into_owned();
        self.with_text(text.into())
    }

    pub(crate) fn with_text(self, text: Cow<'_, str>) -> Forest<'_> {
        let Forest {
            sppf,
            root,
            work,
            limits,
            repairs,
            default_choices,
            subforest,
            choices,
            guide,
            ..
        } = self;
        Forest {
            sppf,
            text,
            root,
            work,
            limits,
            repairs,
            default_choices,
            subforest,
            choices,
            guide,
        }
    }

    pub(crate) fn with_room_of(self, buffers: &mut Buffers) -> Self {
        let spare_extents = Mutex::new(std::mem::take(&mut buffers.extents));
        Forest { sppf: Sppf { spare_extents, ..self.sppf }, ..self }
    }

    /// The engine that did the work: [`Engine::Lr`] if [`Engine::Auto`] met no conflict.
    pub fn engine(&self) -> Engine {
        self.work.engine
    }

    /// Whether it has every tree. Only [`Parser::parse_first`](crate::Parser::parse_first) and
    /// [`Parser::parse_within`](crate::Parser::parse_within) may leave some out.
    pub fn is_whole(&self) -> bool {
        !self.work.is_partial
    }

    /// How large the parse was.
    pub fn stats(&self) -> Stats {
        let tokens = self.root.end as usize;
        let nodes = self.sppf.arena.log.len() + self.sppf.arena.nodes.len();
        Stats {
            tokens,
            forks: self.work.forks,
            deterministic_tokens: tokens.saturating_sub(self.work.general_tokens),
            nodes,
            packed_nodes: nodes + self.sppf.arena.packed_len(),
            memory_bytes: self.sppf.arena.bytes() + self.work.scratch_bytes,
        }
    }

    /// The conflicts at which a single stack forked, the costliest first.
    pub fn fork_costs(&self) -> &[ForkCost] {
        &self.work.fork_costs
    }

    /// The number of trees, computed without listing them. It cannot fail, and so runs to its end
    /// even when cancelled: see [`try_count`](Self::try_count).
    pub fn count(&self) -> Count {
        self.count_of(self.subforest())
    }

    /// The number of trees, unless the parser's [`Cancel`](crate::Cancel) flag is raised first.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`].
    pub fn try_count(&self) -> Result<Count, Error> {
        self.limits.poll()?;
        Ok(self.count_within(self.subforest(), &self.limits)?)
    }

    /// Whether there is more than one tree.
    pub fn is_ambiguous(&self) -> bool {
        self.subforest().ambiguous
    }
}

/// The memory of a forest that is done with, for the next [`Parser::parse_in`](crate::Parser::parse_in).
#[derive(Debug, Default)]
pub struct Buffers {
    pub(crate) arena: Arena,
    extents: Vec<Extent>,
    pub(crate) kinds: Vec<TermId>,
    /// The bytes of all inputs so far.
    pub(crate) scanned: usize,
}

impl Buffers {
    /// Takes the memory of `forest`.
    pub fn reuse(&mut self, forest: Forest) {
        let Sppf { arena, extents, spare_extents, .. } = forest.sppf;
        self.arena = arena.emptied();
        self.extents = extents.into_inner().or(spare_extents.into_inner().ok()).unwrap_or_default();
        self.extents.clear();
    }
}

impl fmt::Debug for Forest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest")
            .field("engine", &self.engine())
            .field("stats", &self.stats())
            .finish()
    }
}

impl Forest<'_> {
    pub(super) fn choices(&self, parent: Placed) -> Arc<Choices> {
        let (known, first, defaults) =
            &mut *self.choices.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(known.entry(parent).or_insert_with(|| {
            let guided = self.guide().and_then(|guide| guide.choices(&self.sppf, parent));
            let mut choices = guided.unwrap_or_else(|| first.choices(&self.sppf, parent));
            if let Some(whole) = self.with_default_choices().filter(|_| !self.subforest().cyclic) {
                defaults.put_first(whole, parent, &mut choices);
            }
            Arc::new(choices)
        }))
    }

    /// `None` also while a trace hides some of the forest.
    pub(super) fn with_default_choices(&self) -> Option<Rooted<'_>> {
        let (sppf, arena) = (&self.sppf, self.arena());
        let is_whole =
            arena.visible_packed.is_none_or(|count| count as usize >= arena.packed_len());
        Some(Rooted {
            sppf,
            root: self.root,
            table: self.default_choices.as_ref().filter(|_| is_whole)?,
        })
    }

    pub(super) fn guide(&self) -> Option<&Guide> {
        // A program that can get no such grammar need not carry this code.
        let tool = self
            .work
            .tool
            .as_ref()
            .filter(|_| cfg!(any(feature = "antlr", feature = "lark", feature = "stored")))?;
        self.guide
            .get_or_init(|| tool.guide(&self.sppf, self.root, &self.text, &self.limits))
            .as_ref()
    }

    /// Appends the children of one reading before any shape, last first.
    pub(super) fn derive(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        choose: impl FnMut(&Choices, usize) -> usize,
    ) -> Option<RuleId> {
        let before = out.len();
        self.sppf.flatten(parent, out, usize::MAX).or_else(|| {
            out.truncate(before);
            let rule = self.choose(parent, out, choose);
            out[before..].iter_mut().for_each(|child| child.mark.revealed = false);
            rule
        })
    }

    /// Appends the children of the first reading, shaped as if there were no other.
    pub(super) fn read_first(&self, parent: Placed, out: &mut Vec<Placed>) -> Option<RuleId> {
        let derive = |node, out: &mut Vec<Placed>| self.derive(node, out, |_, _| 0);
        self.sppf
            .read_fixed(parent, out)
            .or_else(|| self.sppf.shape(parent, out, usize::MAX, &derive))
    }

    /// Appends the children of one reading, last first. `choose` is asked wherever there are several
    /// ways on. Gives `None` only for a node that its parser has not filled in yet.
    pub(super) fn read(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        choose: impl FnMut(&Choices, usize) -> usize,
    ) -> Option<RuleId> {
        self.sppf.sole_reading(parent, out).or_else(|| self.choose(parent, out, choose))
    }

    /// Appends the children of `parent`, last first, in a tree that takes its `decisions` in turn, and then first ways.
    #[inline(never)]
    pub(super) fn read_decided(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        hides_choices: bool,
        decisions: &mut dyn Iterator<Item = u32>,
    ) -> Option<RuleId> {
        match hides_choices {
            true => self.read_first(parent, out),
            false => self.read(parent, out, |_, _| decisions.next().unwrap_or(0) as usize),
        }
    }

    fn choose(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        mut choose: impl FnMut(&Choices, usize) -> usize,
    ) -> Option<RuleId> {
        let choices = self.choices(parent);
        let (before, mut point) = (out.len(), 0);
        loop {
            let ways = &choices.ways[point];
            match *ways.get(if ways.len() > 1 { choose(&choices, point) } else { 0 })? {
                Way::Child(mut child, next) => {
                    child.mark.revealed |= parent.mark.revealed;
                    out.push(child);
                    point = next;
                }
                Way::Done(rule) => {
                    out[before..].reverse();
                    return Some(rule);
                }
            }
        }
    }
}
