//! The shared forest that every parser writes, and the questions that it answers.
//!
//! Nothing here recurses on the depth of the input.

mod arena;
mod census;
mod choices;
mod count;
mod fold;
mod layout;
mod listing;
mod node;
mod pages;
mod smallest;
mod stretches;
mod tree;
mod window;
mod work;

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use crate::grammar::{Cfg, Grammar, Symbol};
use crate::limits::Limits;
use census::Census;
use choices::Choices;
use count::Amount;
pub(crate) use stretches::Stretch;

pub(crate) use arena::{Arena, Extent, Label, NodeRef, Pair, Record, Recorded};
pub use count::Count;
pub(crate) use layout::Placed;
pub use node::{Node, Reading};
pub(crate) use pages::{expect_large, reserve_large};
pub(crate) use tree::write_name;
pub use tree::{Tree, Visit};
pub(crate) use work::Work;
pub use work::{Engine, ForkCost, Stats};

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
    grammar: Grammar,
    text: Cow<'t, str>,
    arena: Arena,
    root: Placed,
    work: Work,
    limits: Limits,
    extents: OnceLock<Vec<Extent>>,
    census: OnceLock<Census>,
    choices: Mutex<FxHashMap<Placed, Arc<Choices>>>,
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
            grammar: grammar.clone(),
            text,
            arena,
            root: Placed { node: NodeRef::NONE, symbol, start: 0, end: 0 },
            work: Work::default(),
            limits: limits.clone(),
            extents: OnceLock::new(),
            census: OnceLock::new(),
            choices: Mutex::default(),
        }
    }

    /// Sets the root, which covers every token but the last `$end`.
    pub(crate) fn finish(&mut self, root: NodeRef, work: Work) {
        self.root = Placed { node: root, end: self.arena.spans.len() as u32 - 1, ..self.root };
        self.work = work;
        self.census.take();
    }

    /// Lets a parser append to the arena, or a trace move its horizon.
    pub(crate) fn edit<T>(&mut self, change: impl FnOnce(&mut Arena) -> T) -> T {
        let result = change(&mut self.arena);
        if let Some(extents) = self.extents.get_mut() {
            layout::index_log(&self.grammar.cfg, &self.arena, extents);
        }
        self.census.take();
        self.choices = Mutex::default();
        result
    }

    pub(crate) fn arena(&self) -> &Arena {
        &self.arena
    }

    pub(crate) fn cfg(&self) -> &Cfg {
        &self.grammar.cfg
    }

    pub(crate) fn node(&self, placed: Placed) -> Node<'_> {
        Node { forest: self, placed }
    }

    fn census(&self) -> &Census {
        self.census.get_or_init(|| Census::of(self, self.root.node))
    }

    fn count_of(&self, census: &Census) -> Count {
        match (census.cyclic, census.ambiguous) {
            (true, _) => Count(Amount::Infinite),
            (false, true) => Count(Amount::Finite(census.count(self))),
            (false, false) => Count::from(1),
        }
    }

    /// The grammar that it was parsed with.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The input.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The engine that did the work: [`Engine::Lr`] if [`Engine::Auto`] met no conflict.
    pub fn engine(&self) -> Engine {
        self.work.engine
    }

    /// How large the parse was.
    pub fn stats(&self) -> Stats {
        let tokens = self.root.end as usize;
        let nodes = self.arena.log.len() + self.arena.nodes.len();
        Stats {
            tokens,
            forks: self.work.forks,
            deterministic_tokens: tokens.saturating_sub(self.work.general_tokens),
            nodes,
            packed_nodes: nodes + self.arena.packed_len(),
            memory_bytes: self.arena.bytes() + self.work.scratch_bytes,
        }
    }

    /// The conflicts at which a single stack forked, the costliest first.
    pub fn fork_costs(&self) -> &[ForkCost] {
        &self.work.fork_costs
    }

    /// The start symbol over the whole input.
    pub fn root(&self) -> Node<'_> {
        self.node(self.root)
    }

    /// The number of trees, computed without listing them.
    pub fn count(&self) -> Count {
        self.count_of(self.census())
    }

    /// Whether there is more than one tree.
    pub fn is_ambiguous(&self) -> bool {
        self.census().ambiguous
    }

    /// If there are infinitely many trees, nodes of which each derives the next, and the last the first.
    pub fn cycle(&self) -> Option<Vec<Node<'_>>> {
        let cycle = self.census().cyclic.then(|| self.find_cycle(self.root))??;
        Some(cycle.into_iter().map(|placed| self.node(placed)).collect())
    }

    /// The first tree, which is the only one unless the forest [is ambiguous](Self::is_ambiguous).
    pub fn tree(&self) -> Tree<'_> {
        self.trees().next().expect("every forest has a tree")
    }

    /// The trees, lazily. They sort by the root's reading, then by its children's trees from the left.
    ///
    /// An infinite forest gives small trees first, and ends only at the memory limit or when cancelled.
    pub fn trees(&self) -> impl Iterator<Item = Tree<'_>> {
        listing::Trees::new(self.root(), self.census())
    }

    /// The tree at this place among [`trees`](Self::trees), counted from 1, without listing the others.
    ///
    /// An infinite forest must list them, and gives `None` for a place too far to reach in seconds.
    pub fn nth(&self, place: &Count) -> Option<Tree<'_>> {
        tree_at_place(self.root(), self.census(), place)
    }
}

fn tree_at_place<'f>(root: Node<'f>, census: &Census, place: &Count) -> Option<Tree<'f>> {
    match &place.0 {
        _ if census.cyclic => {
            smallest::SmallestFirst::new(root, census).tree_at(place.to_u64()?.checked_sub(1)?)
        }
        Amount::Finite(place) if place.bits() > 0 => listing::tree_at(root, census, place - 1u8),
        _ => None,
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
