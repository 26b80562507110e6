//! The tokens, and the order in which Lark's lexers try them.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::modules::Module;
use super::patterns::{Patterns, Piece};
use super::uses::{self, Use};
use super::{names, python};
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::lexicon::{Emit, LexRule, Pattern, Trigger};
use crate::grammar::stages::Layout;
use crate::grammar::{Draft, Notation, TermId, Terminal};
use crate::source::{Code, Span, quoted};

struct Token {
    /// Lark's name for it, which settles a tie.
    name: String,
    piece: Piece,
    priority: i32,
    emit: Emit,
    span: Span,
}

pub(super) struct Terminals<'a> {
    module: &'a Module,
    patterns: Patterns<'a>,
    /// The terminal that is just this literal.
    named: FxHashMap<&'a Item, &'a Rule>,
    /// Lark's name for any other.
    names: FxHashMap<&'a Item, String>,
    ids: FxHashMap<Item, TermId>,
    tokens: Vec<Token>,
}

impl<'a> Terminals<'a> {
    pub(super) fn new(patterns: Patterns<'a>) -> Self {
        let module = patterns.module;
        let terminals = module.definitions.values().filter(|it| it.is_lexical);
        let mut named: FxHashMap<_, _> =
            terminals.filter_map(|it| Some((literal_of(module, it)?, it))).collect();
        let mut names = FxHashMap::default();
        // A literal means the last terminal that is just that, and `%ignore` defines one too.
        for (serial, element) in module.ignored.iter().enumerate() {
            let is_earlier = |it: &&Rule| it.span.source > 0 || it.span.start < element.span.start;
            if let Form::Leaf(item) = &element.form
                && !matches!(item, Item::Name(_))
                && named.get(item).is_none_or(is_earlier)
            {
                named.remove(item);
                names.insert(item, ignored_name(serial));
            }
        }
        let made_up =
            names::of_literals(module, |it| named.contains_key(it) || names.contains_key(it));
        names.extend(made_up);
        Terminals { module, patterns, named, names, ids: FxHashMap::default(), tokens: Vec::new() }
    }

    /// The token of a literal, or of a defined terminal's name.
    pub(super) fn token(
        &mut self,
        item: &Item,
        span: Span,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        let definition = match item {
            Item::Name(name) => self.module.definitions.get(name),
            literal => self.named.get(literal).copied(),
        };
        let key = definition.map_or_else(|| item.clone(), |it| Item::Name(it.name.text.clone()));
        if let Some(&known) = self.ids.get(&key) {
            return Ok(known);
        }
        let (terminal, piece) = match (definition, item) {
            (Some(definition), _) => {
                let alias = match literal_of(self.module, definition) {
                    Some(Item::Literal { text, .. }) => Some(text.clone()),
                    _ => None,
                };
                let piece = (!definition.branches.is_empty())
                    .then(|| self.patterns.terminal(definition, 0));
                (
                    Terminal {
                        alias,
                        ..Terminal::named(&definition.name.text, definition.name.span)
                    },
                    piece,
                )
            }
            (None, literal) => {
                let terminal = match literal {
                    Item::Literal { text, caseless: ignores_case } => Terminal::literal(
                        text,
                        quoted(text) + if *ignores_case { "i" } else { "" },
                        span,
                    ),
                    _ => Terminal::named(
                        &draft.sources[span.source as usize].text()[span.range()],
                        span,
                    ),
                };
                (terminal, Some(self.patterns.piece(&Expr::leaf(item.clone(), span), 0)))
            }
        };
        let name = self.names.get(item).unwrap_or(&terminal.name).clone();
        let (span, id) = (terminal.span, draft.add_terminal(terminal));
        let priority = definition.map_or(0, |it| it.priority);
        self.tokens.extend(piece.transpose()?.map(|piece| Token {
            name,
            piece,
            priority,
            emit: Emit::Token(id),
            span,
        }));
        self.ids.insert(key, id);
        Ok(id)
    }

    fn ignore(&mut self, serial: usize, element: &Element, draft: &mut Draft) -> Result<(), Error> {
        let definition = match &element.form {
            Form::Leaf(Item::Name(name)) => self.module.definitions.get(name),
            _ => None,
        };
        let used =
            if let Form::Leaf(item) = &element.form { self.ids.get(item).copied() } else { None };
        if let Some(id) = used.filter(|_| draft.lexicon.stages.ambiguous.is_none()) {
            // A string can still take the place of a pattern.
            self.tokens.retain(|token| token.emit != Emit::Token(id) || token.piece.text.is_some());
        }
        let (name, priority) =
            definition.map_or((ignored_name(serial), 0), |it| (it.name.text.clone(), it.priority));
        let piece = self.patterns.piece(element, 0)?;
        self.tokens.push(Token { name, piece, priority, emit: Emit::Skip, span: element.span });
        Ok(())
    }

    fn layout(&mut self, draft: &mut Draft) -> Result<Option<Layout>, Error> {
        let definitions = &self.module.definitions;
        let declared = |name| definitions.get(name).filter(|it| it.branches.is_empty());
        let Some((indent, dedent)) = declared("_INDENT").zip(declared("_DEDENT")) else {
            return Ok(None);
        };
        let Some(newline) =
            ["_NEWLINE", "_NL", "NEWLINE", "NL"].iter().find_map(|name| definitions.get(*name))
        else {
            let fault =
                Code::UndefinedSymbol.error("indentation needs a terminal for the end of a line");
            return Err(fault
                .at(draft.place(indent.name.span))
                .with_help("name it `_NEWLINE` or `_NL`")
                .into());
        };
        let mut token =
            |it: &Rule| self.token(&Item::Name(it.name.text.clone()), it.name.span, draft);
        let (newline, indent, dedent) = (token(newline)?, token(indent)?, token(dedent)?);
        let spelled = |text: &str| {
            let is_it =
                |it: &Terminal| it.literal && it.name == text || it.alias.as_deref() == Some(text);
            draft.terminals.iter().position(is_it).map(TermId::new)
        };
        let brackets = [["(", ")"], ["[", "]"], ["{", "}"]]
            .iter()
            .filter_map(|[open, close]| Some([spelled(open)?, spelled(close)?]));
        Ok(Some(Layout {
            newline,
            indent,
            dedent,
            brackets: brackets.collect(),
            is_in_line_ends: true,
        }))
    }

    /// Fills the lexicon, once the rules have named all their tokens.
    pub(super) fn finish(mut self, draft: &mut Draft) -> Result<(), Error> {
        draft.lexicon.stages.layout = self.layout(draft)?;
        // Lark's dynamic lexer tries every terminal that can come next. With a post-lexer, its Earley
        // parser has a lexer that knows no context.
        let is_earley = draft.notation == Notation::LarkEarley;
        let is_first_match = !is_earley || draft.lexicon.stages.layout.is_some();
        if !is_first_match {
            draft.lexicon.stages.ambiguous = Some(Vec::new());
        } else if is_earley {
            for Use { item, span, .. } in uses::in_unused_rules(self.module) {
                self.token(item, span, draft)?;
            }
        }
        self.module
            .ignored
            .iter()
            .enumerate()
            .try_for_each(|(at, it)| self.ignore(at, it, draft))?;
        self.tokens.sort_by_key(|Token { name, piece, priority, emit, .. }| {
            let rank = (
                *priority,
                !is_first_match && piece.text.is_some(),
                python::widths(&piece.hir)[1],
                piece.length,
            );
            (Reverse(rank), name.clone(), *emit != Emit::Skip)
        });
        for Token { piece, priority, emit, span, .. } in self.tokens {
            if python::widths(&piece.hir)[0] == 0 {
                let fault = Code::EmptyToken
                    .error("this terminal matches the empty string")
                    .at(draft.place(span));
                return Err(fault
                    .with_help("write `+` for `*`, and make it optional in the rules")
                    .into());
            }
            let pattern = Pattern {
                priority,
                keyword: piece.text.filter(|_| is_first_match),
                ignores_case: piece.ignores_case,
                ..Pattern::as_perl(piece.hir.clone())
            };
            draft.lexicon.rules.push(LexRule {
                trigger: Trigger::Text(pattern),
                ..LexRule::simple(piece.hir, emit, span)
            });
            if let Emit::Token(id) = emit
                && !(is_earley && is_first_match)
            {
                draft.lexicon.stages.contextual.push(id);
            }
        }
        draft.lexicon.first_match = is_first_match;
        Ok(())
    }
}

fn ignored_name(serial: usize) -> String {
    format!("__IGNORE_{serial}")
}

/// The one literal that a terminal is, by however many names.
fn literal_of<'a>(module: &'a Module, mut definition: &'a Rule) -> Option<&'a Item> {
    for _ in 0..module.definitions.len() {
        let [only] = &definition.branches[..] else { break };
        match &only.elements[..] {
            [Expr { form: Form::Leaf(Item::Name(name)), .. }] => {
                definition = module.definitions.get(name)?
            }
            [Expr { form: Form::Leaf(item), .. }] => return Some(item),
            _ => break,
        }
    }
    None
}
