//! Long inputs for any grammar, made from one example by repeating a part of its tree.

use std::ops::Range;

use glrdbg_engine::{Node, Parser, Visit};

/// A repeated part is at most this long, except in the widest list.
const SHORT: usize = 120;
/// So many candidates are tried for each shape.
const TRIES: usize = 20;

/// Two parts of a text that can be repeated equally often, as in the pumping lemma. Either may be empty.
#[derive(Clone)]
pub struct Pump(Range<usize>, Range<usize>);

impl Pump {
    pub fn len(&self) -> usize {
        self.0.len() + self.1.len()
    }

    pub fn apply(&self, text: &str, times: usize) -> String {
        let Pump(left, right) = self.clone();
        let (before, inside) = (&text[..left.start], &text[left.end..right.start]);
        let after = &text[right.end..];
        [before, &text[left].repeat(times), inside, &text[right].repeat(times), after].concat()
    }
}

#[derive(Default)]
pub struct Shapes {
    /// The widest list, which keeps the example's variety.
    pub widest: Option<Pump>,
    /// The topmost short item of a list, such as a statement.
    pub items: Option<Pump>,
    /// A rule that starts or ends with itself, such as a sum or `else if`.
    pub chain: Option<Pump>,
    pub nesting: Option<Pump>,
}

impl Shapes {
    pub fn of(parser: &Parser, text: &str) -> Shapes {
        let Ok(forest) = parser.parse_first(text) else { return Shapes::default() };
        let (mut lists, mut items, mut nested) = (Vec::new(), Vec::new(), Vec::new());
        let mut open: Vec<(Node, Vec<Node>)> = Vec::new();
        let list = |from: &Node, to: Node| {
            let end = to.range().start;
            Pump(from.range().start..end, end..end)
        };
        for visit in forest.tree().walk() {
            match visit {
                Visit::Enter(node, _) => {
                    let is_alike = |other: &&Node| other.name() == node.name();
                    let (depth, inner) = (open.len(), node.range());
                    if let Some(outer) = open.iter().map(|it| &it.0).rfind(is_alike) {
                        let Range { start, end } = outer.range();
                        nested.push(Pump(start..inner.start, inner.end..end.max(inner.end)));
                    }
                    if let Some((_, siblings)) = open.last_mut() {
                        lists.extend(siblings.iter().find(is_alike).map(|it| list(it, node)));
                        items.extend(
                            siblings.iter().rfind(is_alike).map(|it| (depth, list(it, node))),
                        );
                        siblings.push(node);
                    }
                    open.push((node, Vec::new()));
                }
                Visit::Leave => drop(open.pop()),
                Visit::Token(_) => {}
            }
        }
        let (mut chains, mut nestings): (Vec<_>, Vec<_>) =
            nested.into_iter().partition(|it| it.0.is_empty() || it.1.is_empty());
        lists.push(Pump(0..text.len(), text.len()..text.len()));
        lists.sort_by_key(|it| usize::MAX - it.len());
        items.sort_by_key(|(depth, it)| (*depth, it.len()));
        chains.sort_by_key(Pump::len);
        nestings.sort_by_key(Pump::len);
        let first = |candidates: Vec<Pump>, longest: usize| {
            let fitting = candidates.into_iter().filter(|it| (1..=longest).contains(&it.len()));
            fitting.take(TRIES).find(|it| parser.parse_first(&it.apply(text, 3)).is_ok())
        };
        Shapes {
            widest: first(lists, usize::MAX),
            items: first(items.into_iter().map(|it| it.1).collect(), SHORT),
            chain: first(chains, SHORT),
            nesting: first(nestings, SHORT),
        }
    }
}
