//! A grammar as the user wrote it, in any notation: no name is resolved, and no template expanded.
//!
//! A [`Span`] is a place for a message. A `Range` lies in the file of its rule, and is there for fixes,
//! which edit that text.
#![cfg_attr(
    not(all(
        feature = "antlr",
        feature = "bison",
        feature = "ebnf",
        feature = "explain",
        feature = "lark",
        feature = "menhir"
    )),
    allow(dead_code, reason = "each reader uses a part")
)]

use std::hash::{Hash, Hasher};
use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, Hir};

use super::ebnf::{Expr, Form, Prec};
use super::{RecoveryActions, Shown};
use crate::source::{Source, Span};

#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// In the order written. Several may have one name.
    pub(crate) rules: Vec<Rule>,
    pub(crate) declarations: Vec<Declaration>,
    /// Where the `%%` before the rules is.
    pub(crate) section_mark: Option<usize>,
    /// The files that were given with it, which its own text does not name.
    pub(crate) lexers: Vec<Source>,
    /// The values that were given to its predicates.
    pub(crate) predicates: Vec<(String, bool)>,
}

/// A line such as `%type <int> sum`.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) keyword: Range<usize>,
    pub(crate) operands: Vec<Range<usize>>,
}

impl Declaration {
    /// `words` start with the keyword.
    pub(crate) fn of(words: impl IntoIterator<Item = Span>) -> Option<Self> {
        let mut ranges = words.into_iter().map(Span::range);
        Some(Declaration { keyword: ranges.next()?, operands: ranges.collect() })
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.keyword.start..self.operands.last().unwrap_or(&self.keyword).end
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

impl Name {
    pub(crate) fn new(text: impl Into<String>, span: Span) -> Self {
        Name { text: text.into(), span }
    }
}

/// A rule, a template, or a token that is written as a rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<String>,
    /// The `:` or `:=`, in the notations that have precedence.
    pub(crate) colon: Range<usize>,
    pub(crate) branches: Vec<Branch>,
    /// From any modifier before the name to the last branch, or to the `;`.
    pub(crate) span: Span,

    pub(crate) shown: Shown,
    /// Lark's `!rule`: trees keep its literals.
    pub(crate) keeps_tokens: bool,
    pub(crate) priority: i32,
    /// `%prefer` or `%avoid` ranks its branches.
    pub(crate) prefers: bool,
    /// menhir's `%inline`: it is written out in the rules that use it.
    pub(crate) is_inline: bool,
    pub(crate) is_public: bool,
    /// Code that stands for no symbol: ANTLR's actions, and its predicates with their `?`.
    pub(crate) code: Vec<Span>,

    pub(crate) is_lexical: bool,
    pub(crate) is_fragment: bool,
    /// `None` for the lexer's default mode.
    pub(crate) mode: Option<String>,
    pub(crate) ignores_case: Option<bool>,
}

impl Rule {
    pub(crate) fn new(name: Name, mut branches: Vec<Branch>, span: Span) -> Self {
        // The spare room of these short lists would be half of a large grammar's memory.
        branches.shrink_to_fit();
        for branch in &mut branches {
            branch.elements.shrink_to_fit();
            branch.parts.shrink_to_fit();
        }
        Rule { name, branches, span, ..Rule::default() }
    }

    /// Calls `visit` with each name, literal and other item that holds no further one.
    pub(crate) fn each_item<'r>(&'r self, visit: &mut dyn FnMut(&'r Item, Span)) {
        for element in self.branches.iter().flat_map(|branch| &branch.elements) {
            element.each_item(visit);
        }
    }
}

/// One alternative of a rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Branch {
    /// Its symbols, groups and mid-rule actions.
    pub(crate) elements: Vec<Element>,
    /// Where each of the `elements` stands.
    pub(crate) parts: Vec<Part>,
    /// The place that its productions have.
    pub(crate) span: Span,
    /// All its words. If there are none, it is empty and follows the opener.
    pub(crate) range: Range<usize>,
    /// The `:` or `|` before it, in the notations that have precedence.
    pub(crate) opener: Range<usize>,
    /// `%empty` or `ε`.
    pub(crate) empty_mark: Option<Range<usize>>,
    /// The final action.
    pub(crate) action: Option<Range<usize>>,
    pub(crate) on_reduce: RecoveryActions,

    pub(crate) precedence: Prec<Box<Element>>,
    /// `%prec` and its token.
    pub(crate) precedence_mark: Option<Range<usize>>,
    /// The keyword of each other attribute, such as `%dprec` or the arrow of a label.
    pub(crate) attributes: Vec<Range<usize>>,
    pub(crate) dynamic_precedence: u32,
    pub(crate) weight: i32,
    /// What trees call its nodes.
    pub(crate) label: Option<Box<Name>>,
    /// ANTLR's `# Label`, which names a class in the generated code, and nothing in trees.
    pub(crate) class: Option<Box<Name>>,
    pub(crate) is_right_associative: bool,
    /// What a lexer does after it, each with its argument.
    pub(crate) commands: Vec<(Name, Option<Name>)>,
}

/// The place of an element of a branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    /// With the name of its value: `x = e` or `e[x]`.
    pub(crate) range: Range<usize>,
    /// Without that name, but with any brackets.
    pub(crate) symbol: Range<usize>,
    pub(crate) is_action: bool,
}

impl Branch {
    /// One that is just `element`.
    pub(crate) fn of(element: Element) -> Self {
        let mut branch = Branch::default();
        let span = element.span;
        branch.push(element, span.range(), span.range());
        branch.at(span)
    }

    /// Adds an empty one to `branches`. A branch is large, so a reader that recurses fills it there.
    pub(crate) fn next(branches: &mut Vec<Branch>) -> &mut Branch {
        branches.push_mut(Branch::default())
    }

    /// The same, with all its words at `span`.
    pub(crate) fn at(mut self, span: Span) -> Self {
        self.set_span(span);
        self
    }

    pub(crate) fn set_span(&mut self, span: Span) {
        self.span = span;
        self.range = span.range();
    }

    /// `range` and `symbol` are those of the element's [`Part`].
    pub(crate) fn push(&mut self, element: Element, range: Range<usize>, symbol: Range<usize>) {
        let is_action = matches!(element.form, Form::Leaf(Item::Action(_)));
        self.elements.push(element);
        self.parts.push(Part { range, symbol, is_action });
    }

    pub(crate) fn into_body(self) -> Element {
        Expr::sequence(self.elements, self.span)
    }

    /// Whether a production that starts at `offset` comes from here.
    pub(crate) fn holds(&self, offset: usize) -> bool {
        let start = if self.opener.end == 0 { self.range.start } else { self.opener.start };
        (start..self.range.end).contains(&offset) || offset == self.range.start
    }
}

/// The `branches` of a group as one element.
pub(crate) fn group(branches: Vec<Branch>, span: Span) -> Element {
    Expr::choice(branches.into_iter().map(Branch::into_body).collect(), span)
}

pub(crate) type Element = Expr<Item>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    /// A rule, a parameter or a token. In yacc's family, a quoted token is a name too.
    Name(String),
    /// A template with its arguments.
    Call(String, Vec<Element>),
    /// A rule with no name, as an argument.
    Anonymous(Vec<Branch>),
    /// A mid-rule action, by the name of its empty rule.
    Action(String),

    Literal {
        text: String,
        caseless: bool,
    },
    /// A literal whose code points may be surrogates, and its text with the quotes.
    Points(Vec<u32>, String),
    /// A regular expression in the notation's own syntax. If it stands in for one of the tool's
    /// library, `length` is how long that is.
    Pattern {
        source: String,
        flags: String,
        length: Option<usize>,
    },
    /// Ranges that fold where case is ignored, and further members that never do.
    Set(Vec<(u32, u32)>, ClassUnicode),
    /// ABNF's `<…>` or ISO's `? … ?`.
    Prose,
    Any,
    End,
    /// A predicate that needs no code to run, as a pattern that takes no text.
    Test(Hir),

    /// Any one token or character but these.
    Not(Box<Element>),
    /// None of these tokens may come next.
    NotBefore(Box<Element>),
    /// Such text must come next.
    Before(Box<Element>),
    Except(Box<[Element; 2]>),
    /// An item and what stands between two.
    Separated {
        operands: Box<[Element; 2]>,
        may_be_empty: bool,
    },
    /// A repetition that prefers to leave.
    Lazy(Box<Element>),
}

impl Hash for Item {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if let Item::Name(text) | Item::Literal { text, .. } | Item::Pattern { source: text, .. } =
            self
        {
            text.hash(state);
        }
    }
}

impl Element {
    /// Calls `visit` with this element and with each one inside it, outer ones first.
    pub(crate) fn walk<'e>(&'e self, visit: &mut dyn FnMut(&'e Element)) {
        visit(self);
        let inner = match &self.form {
            Form::Leaf(Item::Anonymous(branches)) => {
                for branch in branches {
                    let level = if let Prec::Of(level) = &branch.precedence {
                        Some(&**level)
                    } else {
                        None
                    };
                    for element in branch.elements.iter().chain(level) {
                        element.walk(visit);
                    }
                }
                return;
            }
            Form::Leaf(Item::Call(_, arguments)) => arguments,
            Form::Leaf(Item::Except(operands) | Item::Separated { operands, .. }) => &operands[..],
            Form::Leaf(
                Item::Not(inner) | Item::NotBefore(inner) | Item::Before(inner) | Item::Lazy(inner),
            ) => std::slice::from_ref(&**inner),
            _ => self.parts(),
        };
        for element in inner {
            element.walk(visit);
        }
    }

    /// Calls `visit` with each name, literal and other item that holds no further one.
    pub(crate) fn each_item<'e>(&'e self, visit: &mut dyn FnMut(&'e Item, Span)) {
        self.walk(&mut |element| match &element.form {
            Form::Leaf(Item::Call(..) | Item::Anonymous(_) | Item::Separated { .. }) => {}
            Form::Leaf(Item::Not(_) | Item::NotBefore(_) | Item::Before(_)) => {}
            Form::Leaf(Item::Except(_) | Item::Lazy(_)) => {}
            Form::Leaf(item) => visit(item, element.span),
            _ => {}
        });
    }

    /// The name, if that is all it is.
    pub(crate) fn name(&self) -> Option<&str> {
        if let Form::Leaf(Item::Name(name)) = &self.form { Some(name) } else { None }
    }

    /// Whether `name` stands anywhere in it, alone or as a template.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        let mut found = false;
        self.walk(&mut |element| {
            found |= matches!(&element.form, Form::Leaf(Item::Name(it) | Item::Call(it, _)) if it == name);
        });
        found
    }
}
