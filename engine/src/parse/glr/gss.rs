//! The graph-structured stack (GSS).

use crate::forest::{Arena, Label, NodeRef, reserve_large};
use crate::grammar::Production;
use crate::ids::index_type;
use crate::table::StateId;

index_type!(VertexId => Vertex);

pub(super) const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub(super) state: StateId,
    /// The index of the token after it.
    pub(super) level: u32,
    /// Its first edge. That of the bottom vertex leads to itself, and is never followed.
    pub(super) edge: Edge,
    /// Its latest visit in the present round of reductions, if that visit points back here.
    pub(super) last_visit: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) to: VertexId,
    /// Nothing for a token.
    pub(super) node: NodeRef,
    pub(super) next: u32,
}

/// Vertices are sorted by level, and the heads come last.
#[derive(Default)]
pub(super) struct Gss {
    pub(super) vertices: Vec<Vertex>,
    pub(super) more_edges: Vec<Edge>,
    /// From here on the vertices are heads, or made from them on the present token.
    pub(super) first_head: usize,
    /// Below here, an edge may lead to a later vertex of its own level.
    tangled: usize,
    /// For each state its vertex among the heads, if that vertex has this state.
    by_state: Vec<u32>,
    /// How it stood before the present token. The first `intact` vertices are as they were, and
    /// `freed` holds the others, the last first.
    before: Checkpoint,
    intact: usize,
    freed: Vec<Vertex>,
}

/// A size of the GSS, to go back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checkpoint {
    pub(super) vertices: usize,
    edges: usize,
    /// Narrower than their sources, since one wide copy of both would wait for the last stores to them.
    first_head: u32,
    tangled: u32,
}

impl Gss {
    pub(super) fn new(initial: StateId, states: usize) -> Self {
        let mut gss = Gss { by_state: vec![0; states], ..Gss::default() };
        gss.push_only_head(initial, 0, VertexId(0), NodeRef::NONE);
        gss
    }

    #[inline]
    pub(super) fn checkpoint(&self) -> Checkpoint {
        let (first_head, tangled) = (self.first_head as u32, self.tangled as u32);
        Checkpoint {
            vertices: self.vertices.len(),
            edges: self.more_edges.len(),
            first_head,
            tangled,
        }
    }

    /// Forgets what was added since `checkpoint`. Nothing may have been freed.
    #[inline]
    pub(super) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.vertices.truncate(checkpoint.vertices);
        self.more_edges.truncate(checkpoint.edges);
        (self.first_head, self.tangled) =
            (checkpoint.first_head as usize, checkpoint.tangled as usize);
    }

    /// Makes the steps so far final.
    #[inline]
    pub(super) fn settle(&mut self) {
        (self.before, self.intact) = (self.checkpoint(), self.vertices.len());
        self.freed.clear();
    }

    /// Takes back the steps since it [settled](Self::settle).
    pub(super) fn undo(&mut self) {
        self.vertices.truncate(self.intact);
        self.vertices.extend(self.freed.drain(..).rev());
        // A reduction adds edges to no head that was shifted, and only a single head can be another.
        let last = &mut self.vertices.last_mut().expect("a bottom vertex").edge;
        while last.next != NO_EDGE && last.next as usize >= self.before.edges {
            last.next = self.more_edges[last.next as usize].next;
        }
        self.rewind(self.before);
    }

    /// Makes the vertices from `first` up to `end` the heads, and forgets all later ones.
    pub(super) fn go_back(&mut self, first: usize, end: usize) {
        self.vertices.truncate(end);
        (self.first_head, self.tangled, self.intact) = (first, first, 0);
    }

    #[inline]
    pub(super) fn only_head(&self) -> Option<VertexId> {
        (self.first_head + 1 == self.vertices.len()).then_some(VertexId::new(self.first_head))
    }

    #[inline]
    pub(super) fn push_only_head(
        &mut self,
        state: StateId,
        level: u32,
        to: VertexId,
        node: NodeRef,
    ) -> VertexId {
        self.first_head = self.vertices.len();
        self.push(state, level, to, node)
    }

    #[inline]
    fn push(&mut self, state: StateId, level: u32, to: VertexId, node: NodeRef) -> VertexId {
        reserve_large(&mut self.vertices, 1);
        let edge = Edge { to, node, next: NO_EDGE };
        self.vertices.push(Vertex { state, level, edge, last_visit: u32::MAX });
        VertexId::new(self.vertices.len() - 1)
    }

    /// Lets [`join`](Self::join) find the heads, before a round of reductions.
    pub(super) fn open_round(&mut self) {
        for (index, head) in self.vertices.iter().enumerate().skip(self.first_head) {
            self.by_state[head.state.index()] = index as u32;
        }
    }

    /// Keeps all vertices so far, and starts the next level's heads.
    pub(super) fn close_round(&mut self) {
        self.first_head = self.vertices.len();
        self.tangled = self.vertices.len();
    }

    /// Makes copies of earlier `heads` the only heads. They were reached by a shift, so no reduction
    /// adds to their edges, and the copies can share those.
    pub(super) fn resume(&mut self, heads: impl Iterator<Item = VertexId>) {
        self.close_round();
        for head in heads {
            self.vertices.push(Vertex { last_visit: u32::MAX, ..self.vertices[head] });
        }
    }

    /// The vertex that the only edge of `vertex` leads to.
    #[inline]
    pub(super) fn only_beneath(&self, vertex: VertexId) -> Option<VertexId> {
        let edge = self.vertices[vertex].edge;
        (vertex.index() > 0 && edge.next == NO_EDGE).then_some(edge.to)
    }

    /// The vertices that the edges of `vertex` lead to.
    pub(super) fn beneath(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        let next = |edge: &Edge| self.more_edges.get(edge.next as usize).copied();
        std::iter::successors(Some(self.vertices[vertex].edge), next).map(|edge| edge.to)
    }

    /// Adds an edge from the head in `state`, and tells whether that head was there already.
    #[inline]
    pub(super) fn join(
        &mut self,
        state: StateId,
        level: u32,
        to: VertexId,
        node: NodeRef,
    ) -> (VertexId, bool) {
        let merged = self.push_new_head(state, level, to, node).is_none();
        let head = VertexId(self.by_state[state.index()]);
        if merged {
            let first = &mut self.vertices[head].edge;
            let next = std::mem::replace(&mut first.next, self.more_edges.len() as u32);
            self.more_edges.push(Edge { to, node, next });
        }
        (head, merged)
    }

    /// Adds a head in `state`, unless there is one.
    #[inline]
    pub(super) fn push_new_head(
        &mut self,
        state: StateId,
        level: u32,
        to: VertexId,
        node: NodeRef,
    ) -> Option<()> {
        let known = self.by_state[state.index()] as usize;
        if known >= self.first_head && self.vertices.get(known).is_some_and(|it| it.state == state)
        {
            return None;
        }
        self.by_state[state.index()] = self.push(state, level, to, node).0;
        Some(())
    }

    /// Makes the rule's node from `head` down, and gives the vertex under it; `None` if the rule's
    /// right side lies on several paths.
    #[inline(always)]
    pub(super) fn reduce_one_path(
        &self,
        head: VertexId,
        rule: &Production,
        arena: &mut Arena,
    ) -> Option<(VertexId, NodeRef)> {
        let (mut under, mark) = (head, arena.mark());
        let (mut pair, mut operands, mut width) = ([NodeRef::NONE; 2], 0, 0);
        for _ in 0..rule.rhs.len() {
            let Vertex { level, edge, .. } = self.vertices[under];
            if edge.next != NO_EDGE {
                arena.rewind(mark);
                return None;
            }
            under = edge.to;
            if edge.node != NodeRef::NONE {
                let later = match operands {
                    0 | 1 => pair[0],
                    _ => arena.push(Label::intermediate(operands), width, pair),
                };
                (pair, operands) = ([edge.node, later], operands + 1);
                width += level - self.vertices[under].level;
            }
        }
        let tokens = self.vertices[head].level - self.vertices[under].level;
        Some((under, arena.push(Label::rule(rule.original), tokens, pair)))
    }

    /// `head` and the vertices that `length` first edges lead through.
    pub(super) fn path(&self, head: VertexId, length: usize) -> Vec<VertexId> {
        let below = |&vertex: &VertexId| Some(self.vertices[vertex].edge.to);
        std::iter::successors(Some(head), below).take(length + 1).collect()
    }

    /// Frees the last vertices, as far as `kept` cannot lead to them.
    #[inline]
    pub(super) fn cut_back_to(&mut self, kept: VertexId) {
        let mut len = self.tangled.max(kept.index() + 1);
        while len > kept.index() + 1 && self.vertices[len - 1].level > self.vertices[kept].level {
            len -= 1;
        }
        while self.intact > len {
            self.intact -= 1;
            self.freed.push(self.vertices[self.intact]);
        }
        self.vertices.truncate(len);
        self.tangled = self.tangled.min(len);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.vertices[..]) + size_of_val(&self.more_edges[..])
    }
}
