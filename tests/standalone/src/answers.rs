//! All that a parser says of a text. The full build and the runtime both compile this file.

use glrdbg_engine::{Error, Forest, Hooks, Parser, SyntaxError};

struct Reductions(Vec<String>);

impl Hooks for Reductions {
    fn reduced(&mut self, node: &glrdbg_engine::Tree<'_>) {
        self.0.push(format!("{:?}", node.root()));
    }
}

pub fn answers(parser: &Parser, text: &str) -> String {
    let parsed = parser
        .parse(text)
        .and_then(|forest| Ok(format!("{} {:?}", trees(&forest), parser.comments(&forest)?.all())));
    let repaired = parser.parse_repairing(text).map(|it| {
        let mistakes =
            it.mistakes().iter().map(|it| (said(it.error()), it.repairs(), it.is_cheapest()));
        format!("{} {:?}", trees(it.forest()), Vec::from_iter(mistakes))
    });
    let recovered = parser.recover(text).map(|it| {
        let errors: Vec<_> = it.errors().iter().map(said).collect();
        format!("{:?} {errors:?}", it.forest().map(trees))
    });
    let value = parser.evaluate(text, |node, children| {
        format!(
            "{:?}{:?}",
            node.label_id(),
            children.map(|it| format!("{it:?}").len()).collect::<Vec<_>>()
        )
    });
    let mut reductions = Reductions(Vec::new());
    let hooked = parser.parse_with_hooks(text, &mut reductions).map(|_| reductions.0.join(" "));
    let line = |answer: Result<String, Error>| match answer {
        Ok(answer) => format!("accepted: {answer}\n"),
        Err(Error::Syntax(error)) => format!("rejected: {}\n", said(&error)),
        Err(error) => format!("rejected: {error} {error:?}\n"),
    };
    [parsed, repaired, recovered, value, hooked].map(line).concat()
}

/// All but the closest pattern, which only a build that compiles patterns can find.
fn said(error: &SyntaxError) -> String {
    let (all, closest) = (error.to_string(), error.closest());
    let words = closest.map_or(all.clone(), |it| all.replace(&format!("\n{}", it.message()), ""));
    format!("{words} {:?}", (error.place(), error.token_index(), error.expected(), error.opener()))
}

fn trees(forest: &Forest) -> String {
    let first: Vec<_> = forest.trees().take(3).collect();
    format!("{} by {}: {first:?}", forest.count(), forest.engine())
}
