//! A grammar put together in code. Its text is written only so that messages and fixes have places.

use rustc_hash::FxHashSet;

use super::declarations::LEXICAL;
use super::scan::{Kind, Word, written_name, written_pattern};
use super::syntax::{File, Lexical, Role};
use crate::error::Error;
use crate::grammar::document::{Branch, Declaration, Document, Name, Rule};
use crate::grammar::ebnf::Prec;
use crate::grammar::{Associativity, Grammar};
use crate::notation::ReadOptions;
use crate::notation::foreign::Foreign;
use crate::source::{Code, Source, Span, quoted};

const LITERAL: Kind = Kind::Literal { caseless: false };

/// Builds a [`Grammar`] without a file.
///
/// A symbol is the head of a rule, the name of a token, or the text of a declared literal; any
/// other is an error. Where a head and a literal are spelled alike, the head is meant.
/// The first rule's head is the start. Patterns are those of the `regex` crate.
///
/// ```
/// use glrdbg_engine::GrammarBuilder;
///
/// let grammar = GrammarBuilder::new()
///     .skip(r"\s+")
///     .token("NUMBER", "[0-9]+")
///     .literals(&["-"])
///     .left(&["-"])
///     .right(&["NEG"])
///     .rule("expr", &["expr", "-", "expr"])
///     .rule_with_precedence("expr", &["-", "expr"], "NEG")
///     .rule("expr", &["NUMBER"])
///     .build()?;
/// assert_eq!(grammar.rules().next().unwrap().to_string(), r#"expr -> expr "-" expr"#);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GrammarBuilder {
    /// Each with its name, literal and pattern, as far as it has them.
    tokens: Vec<(Role, Vec<(Kind, String)>)>,
    levels: Vec<(Associativity, Vec<String>)>,
    rules: Vec<Alternative>,
}

#[derive(Clone, Debug)]
struct Alternative {
    head: String,
    symbols: Vec<String>,
    precedence: Option<String>,
}

impl GrammarBuilder {
    /// A grammar with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a token. The longest match wins; among equals a literal, and then the earliest.
    pub fn token(self, name: &str, pattern: &str) -> Self {
        self.declare(Role::Token, &[(Kind::Name, name), (Kind::Pattern, pattern)])
    }

    /// Declares terminals that each match their own text.
    pub fn literals(self, texts: &[&str]) -> Self {
        texts.iter().fold(self, |builder, text| builder.declare(Role::Token, &[(LITERAL, text)]))
    }

    /// Declares tokens that no text matches, for a lexer of your own to supply.
    pub fn external(self, names: &[&str]) -> Self {
        names
            .iter()
            .fold(self, |builder, name| builder.declare(Role::External, &[(Kind::Name, name)]))
    }

    /// Drops what `pattern` matches between tokens.
    pub fn skip(self, pattern: &str) -> Self {
        self.declare(Role::Skip, &[(Kind::Pattern, pattern)])
    }

    /// Adds left-associative terminals, which bind tighter than all added before.
    pub fn left(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Left, terminals)
    }

    /// Adds right-associative terminals, which bind tighter than all added before.
    pub fn right(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Right, terminals)
    }

    /// Adds terminals that cannot follow one another, and bind tighter than all added before.
    pub fn nonassoc(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Nonassoc, terminals)
    }

    /// Adds one alternative of `head`. It has the precedence of its last terminal.
    pub fn rule(self, head: &str, symbols: &[&str]) -> Self {
        self.add(head, symbols, None)
    }

    /// Adds one alternative of `head`, with the precedence of `terminal`.
    pub fn rule_with_precedence(self, head: &str, symbols: &[&str], terminal: &str) -> Self {
        self.add(head, symbols, Some(terminal))
    }

    /// Checks the grammar, under the default limits.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`]. Places are in [`to_source`](Self::to_source).
    pub fn build(&self) -> Result<Grammar, Error> {
        let (source, Written { tokens, levels, document, .. }) = self.written();
        let mut words =
            tokens.iter().flat_map(|it| &it.1).chain(levels.iter().flat_map(|it| &it.1));
        let mut heads = document.rules.iter().map(|rule| &rule.name);
        let empty =
            words.find(|it| it.text.is_empty() && it.kind != Kind::Pattern).map(|it| it.span);
        if let Some(span) = empty.or(heads.find(|it| it.text.is_empty()).map(|it| it.span)) {
            let fault = Code::Malformed.error("a name or a literal is empty");
            return Err(fault.at(source.place(span.range())).into());
        }
        let lexical = tokens.iter().map(|(role, words)| {
            let [name, literal, pattern] = [Kind::Name, LITERAL, Kind::Pattern]
                .map(|kind| words.iter().find(|it| it.kind == kind));
            let span = Span { end: words[words.len() - 1].span.end, ..words[0].span };
            Lexical { role: *role, name, literal, pattern, span, ..Lexical::default() }
        });
        let levels =
            levels.iter().map(|(associativity, words)| (*associativity, words.iter().collect()));
        let file = File {
            lexical: lexical.collect(),
            levels: levels.collect(),
            document,
            ..File::default()
        };
        let options = ReadOptions::new();
        options.compile(Foreign::new(super::draft(file, &[], &source, &options.limits)?), None)
    }

    /// The grammar in the native notation, to save or to read with other [`ReadOptions`].
    pub fn to_source(&self) -> Source {
        self.written().0
    }

    fn written(&self) -> (Source, Written) {
        let words = self.tokens.iter().flat_map(|(_, words)| words);
        let mut literals: FxHashSet<_> =
            words.filter(|it| it.0 == LITERAL).map(|it| &it.1).collect();
        for rule in &self.rules {
            literals.remove(&rule.head);
        }
        let kind = |symbol: &String| if literals.contains(symbol) { LITERAL } else { Kind::Name };
        let mut out = Written::default();
        for (role, words) in &self.tokens {
            let keyword = LEXICAL.iter().find(|it| it.1 == *role).map_or("", |it| it.0);
            let words = out.declaration(keyword, words.iter().map(|(kind, text)| (*kind, text)));
            out.tokens.push((*role, words));
        }
        for (associativity, terminals) in self.levels.iter().filter(|it| !it.1.is_empty()) {
            let words =
                out.declaration(associativity.keyword(), terminals.iter().map(|it| (kind(it), it)));
            out.levels.push((*associativity, words));
        }
        for rule in &self.rules {
            out.rule(rule, &kind);
        }
        (Source::new("built.glr", std::mem::take(&mut out.text)), out)
    }

    fn declare(mut self, role: Role, words: &[(Kind, &str)]) -> Self {
        self.tokens
            .push((role, words.iter().map(|&(kind, text)| (kind, text.to_owned())).collect()));
        self
    }

    fn level(mut self, associativity: Associativity, terminals: &[&str]) -> Self {
        self.levels.push((associativity, owned(terminals)));
        self
    }

    fn add(mut self, head: &str, symbols: &[&str], precedence: Option<&str>) -> Self {
        let precedence = precedence.map(str::to_owned);
        self.rules.push(Alternative { head: head.to_owned(), symbols: owned(symbols), precedence });
        self
    }
}

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// A builder's declarations and rules, with their places in `text`.
#[derive(Default)]
struct Written {
    text: String,
    tokens: Vec<(Role, Vec<Word<'static>>)>,
    levels: Vec<(Associativity, Vec<Word<'static>>)>,
    document: Document,
}

impl Written {
    fn word(&mut self, kind: Kind, text: &str) -> Word<'static> {
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.text.push(' ');
        }
        let start = self.text.len();
        self.text += &match kind {
            Kind::Name => written_name(text),
            Kind::Pattern => written_pattern(text),
            LITERAL => quoted(text),
            _ => text.to_owned(),
        };
        Word { kind, text: text.to_owned().into(), span: Span::new(0, start..self.text.len()) }
    }

    fn declaration<'w>(
        &mut self,
        keyword: &str,
        words: impl Iterator<Item = (Kind, &'w String)>,
    ) -> Vec<Word<'static>> {
        let keyword = self.word(Kind::Keyword, keyword);
        let words: Vec<_> = words.map(|(kind, text)| self.word(kind, text)).collect();
        let spans = [&keyword].into_iter().chain(&words).map(|word| word.span);
        self.document.declarations.extend(Declaration::of(spans));
        self.text.push('\n');
        words
    }

    fn rule(&mut self, rule: &Alternative, kind: &dyn Fn(&String) -> Kind) {
        let head = self.word(Kind::Name, &rule.head).span;
        let colon = self.word(Kind::Mark(':'), ":").span.range();
        let mut branch = Branch { opener: colon.clone(), ..Branch::default() };
        for symbol in &rule.symbols {
            let word = self.word(kind(symbol), symbol);
            branch.push(word.element(), word.span.range(), word.span.range());
        }
        if let Some(level) = &rule.precedence {
            let mark = self.word(Kind::Keyword, "%prec").span.range();
            branch.precedence = Prec::Of(self.word(kind(level), level).element().into());
            branch.precedence_mark = Some(mark.start..self.text.len());
        }
        branch.set_span(Span::new(0, self.text.len().min(colon.end + 1)..self.text.len()));
        let span = Span { end: self.word(Kind::Mark(';'), ";").span.end, ..head };
        self.document
            .rules
            .push(Rule { colon, ..Rule::new(Name::new(&rule.head, head), vec![branch], span) });
        self.text.push('\n');
    }
}

#[cfg(all(test, feature = "native"))]
mod tests {
    use super::*;

    #[test]
    fn the_document_is_that_of_its_text() {
        let builder =
            GrammarBuilder::new().skip(" ").token("a b", "n").literals(&["-"]).left(&["-"]);
        let builder =
            builder.rule_with_precedence("e", &["-", "e"], "-").rule("e", &["a b"]).rule("e", &[]);
        let [built, read] = [builder.build(), Grammar::read(builder.to_source())]
            .map(|grammar| format!("{:?}", grammar.unwrap().cfg));
        assert_eq!(built, read);
    }
}
