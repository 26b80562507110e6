//! Where Lark's two parsers give different answers for one input.

use std::io::{self, Write};

use glrdbg_engine::{Code, Error, Forest, Notation, Parser, Place, Tree, Visit};
use serde::Serialize;

use super::args::ExplainRequest;
use crate::failure::Failure;
use crate::load::{GrammarArgs, Input, NotationChoice};
use crate::print::text::escape;
use crate::print::{Output, Role};
use crate::system::App;

/// The most characters of a tree in the text.
const SHOWN: usize = 200;

#[derive(Serialize)]
pub struct Difference {
    /// `verdict` or `tree`.
    pub kind: &'static str,
    /// Where one parser stops, or where the trees part.
    pub line: usize,
    pub column: usize,
    pub earley: Answer,
    pub lalr: Answer,
}

#[derive(Serialize)]
pub struct Answer {
    pub accepted: bool,
    /// If the trees differ, the smallest subtree that holds the first difference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tree: Option<String>,
}

impl Difference {
    /// There is none unless the grammar is one that both parsers take, and is read as Lark runs it.
    pub(super) fn find(
        args: &ExplainRequest,
        parser: &Parser,
        input: &Input,
        app: &App,
    ) -> Result<Option<Self>, Failure> {
        let is_lark =
            matches!(parser.grammar().notation(), Notation::LarkEarley | Notation::LarkLalr);
        if !is_lark || input.tokens().is_some() || args.grammar.token_names {
            return Ok(None);
        }
        let parse = |notation| {
            let grammar = GrammarArgs { notation: Some(notation), ..args.grammar.clone() };
            let grammar = grammar.load(None, app).0.ok()?.grammar;
            let is_refused = grammar.warnings().iter().any(|it| it.code() == Code::ToolDiffers);
            let options = glrdbg_engine::ParserOptions::new().limits(app.limits.clone());
            match options.build(Some(&grammar).filter(|_| !is_refused)?).ok()?.parse(input.text()) {
                Ok(forest) => Some(Ok(forest)),
                Err(Error::Syntax(error)) => Some(Err(error.offset())),
                Err(_) => None,
            }
        };
        let both = parse(NotationChoice::LarkLalr)
            .and_then(|lalr| Some([parse(NotationChoice::LarkEarley)?, lalr]));
        app.poll()?;
        Ok(both.and_then(|both| Difference::of(&both, input.text())))
    }

    fn of(both: &[Result<Forest, usize>; 2], text: &str) -> Option<Self> {
        let (kind, offset, trees) = match both {
            [Ok(earley), Ok(lalr)] => {
                let trees = parting([earley.tree(), lalr.tree()])?;
                ("tree", trees[0].root().range().start, trees.map(|it| Some(it.to_string())))
            }
            [Ok(_), Err(offset)] | [Err(offset), Ok(_)] => ("verdict", *offset, [None, None]),
            [Err(_), Err(_)] => return None,
        };
        let (place, [earley, lalr]) = (Place::new(text, offset..offset), trees);
        Some(Difference {
            kind,
            line: place.line(),
            column: place.column(),
            earley: Answer { accepted: both[0].is_ok(), tree: earley },
            lalr: Answer { accepted: both[1].is_ok(), tree: lalr },
        })
    }

    pub(super) fn write(&self, out: &mut Output) -> io::Result<()> {
        let Difference { line, column, .. } = self;
        writeln!(out)?;
        out.line(
            Role::Strong,
            format!("Lark's two parsers differ on this input, at {line}:{column}"),
        )?;
        for (name, answer) in [("lark-earley", &self.earley), ("lark-lalr", &self.lalr)] {
            let said = match &answer.tree {
                Some(tree) if tree.chars().count() > SHOWN => {
                    tree.chars().take(SHOWN).chain(['…']).collect()
                }
                Some(tree) => tree.clone(),
                None => if answer.accepted { "accepts it" } else { "rejects it there" }.to_owned(),
            };
            writeln!(out, "  --notation {name:11}  {}", escape(&said))?;
        }
        Ok(())
    }
}

/// The innermost nodes that are open where two trees first differ.
fn parting(trees: [Tree; 2]) -> Option<[Tree; 2]> {
    let printed = |visit| match visit {
        Visit::Enter(node, rule) => (Some(rule.label().unwrap_or(node.name())), None),
        Visit::Token(token) => (None, Some(token.text())),
        Visit::Leave => (None, None),
    };
    // For each open node, how many of its children have ended.
    let mut path: Vec<usize> = Vec::new();
    trees[0].walk().zip(trees[1].walk()).find(|&(one, other)| {
        let differs = printed(one) != printed(other);
        match one {
            _ if differs => {}
            Visit::Enter(..) => path.push(0),
            _ => {
                path.pop_if(|_| matches!(one, Visit::Leave));
                path.last_mut().into_iter().for_each(|ended| *ended += 1);
            }
        }
        differs
    })?;
    path.pop();
    path.into_iter().try_fold(trees, |[one, other], at| {
        Some([one.children().nth(at)?, other.children().nth(at)?])
    })
}
