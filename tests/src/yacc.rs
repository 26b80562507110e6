//! Random bison grammars in which every rule is useful, larger than the brute-force parser can take.

pub mod program;

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

const TOKENS: [&str; 5] = ["'a'", "B", "'c'", "D", "'e'"];
const DECLARATIONS: [&str; 4] = ["%left", "%right", "%nonassoc", "%precedence"];
const MOST_HEADS: usize = 6;

/// A rule as numbers, which the grammar's size then cuts down.
#[derive(Clone, Debug)]
struct Sketch {
    head: usize,
    /// Whether each symbol is a token, and which symbol it is.
    body: Vec<(bool, usize)>,
    ranked_as: Option<usize>,
    /// Its place among the rules.
    order: u8,
}

/// The text of a `.y` file. Half of them declare precedence.
pub fn grammars() -> impl Strategy<Value = String> {
    let sketch = || {
        let body = vec((prop::bool::weighted(0.55), 0..60usize), 0..4);
        (0..60usize, body, weighted(0.25, 0..60usize), any::<u8>())
            .prop_map(|(head, body, ranked_as, order)| Sketch { head, body, ranked_as, order })
    };
    let levels = weighted(0.5, vec((0..DECLARATIONS.len(), any::<bool>()), 1..=TOKENS.len()));
    (vec(sketch(), 1..=MOST_HEADS), vec(sketch(), 0..10), 2..=TOKENS.len(), levels).prop_map(
        |(bases, more, tokens, levels)| {
            let tokens = &TOKENS[..tokens];
            let declared = precedence(tokens, &levels.unwrap_or_default());
            format!("%token B D\n{declared}%start n0\n%%\n{}", rules(&bases, &more, tokens))
        },
    )
}

fn precedence(tokens: &[&str], levels: &[(usize, bool)]) -> String {
    let mut text = String::new();
    for (token, &(declaration, joins_last)) in tokens.iter().rev().zip(levels) {
        if !joins_last || text.is_empty() {
            text += DECLARATIONS[declaration];
        } else {
            text.pop();
        }
        text += &format!(" {token}\n");
    }
    text
}

/// Each head's base rule uses only later heads, so all are productive. Each head but the first is
/// put into a rule of an earlier one, so all are reachable.
fn rules(bases: &[Sketch], more: &[Sketch], tokens: &[&str]) -> String {
    let heads = bases.len();
    let body = |sketch: &Sketch, first_head: usize| -> Vec<String> {
        let symbol = |&(is_token, pick): &(bool, usize)| match heads - first_head {
            choices if is_token || choices == 0 => tokens[pick % tokens.len()].to_owned(),
            choices => format!("n{}", first_head + pick % choices),
        };
        sketch.body.iter().map(symbol).collect()
    };
    let mut rules: Vec<_> =
        bases.iter().enumerate().map(|(head, base)| (head, body(base, head + 1), base)).collect();
    rules.extend(more.iter().map(|sketch| (sketch.head % heads, body(sketch, 0), sketch)));
    for (head, base) in bases.iter().enumerate().skip(1) {
        let name = format!("n{head}");
        if !rules.iter().any(|(user, body, _)| *user < head && body.contains(&name)) {
            let body = &mut rules[base.head % head].1;
            body.insert(base.head % (body.len() + 1), name);
        }
    }
    rules.sort_by_key(|(_, _, sketch)| sketch.order);
    let lines = rules.iter().map(|(head, body, sketch)| {
        let mark = sketch.ranked_as.map(|pick| format!(" %prec {}", tokens[pick % tokens.len()]));
        format!("n{head}: {}{};\n", body.join(" "), mark.unwrap_or_default())
    });
    lines.collect()
}
