//! Reads bison and yacc grammars, as the manual of bison 3.8 describes them. Code is skipped.
//!
//! Symbols and rules keep the order that bison gives them, so that its reports can be read beside
//! ours. Time is linear in the file, apart from sorting the symbols.

mod actions;
mod declarations;
mod dialects;
mod lexers;
mod rules;
mod scan;
mod symbols;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::scan::{Kind, Word};
use self::symbols::{Class, EntryId, Symbols};
use super::cursor::Words;
use super::expand::{self, Expander, Resolver};
use super::foreign::Foreign;
use crate::error::Error;
use crate::grammar::document::{Document, Element, Item, Rule};
use crate::grammar::ebnf::{Alternative, Expr, Prec};
use crate::grammar::{Draft, NontermId, Notation, RecoveryActions, Symbol, TermId};
use crate::limits::{Limit, Limits};
use crate::notation::predicates::Predicates;
use crate::source::{Code, Diagnostic, Source, Span};

pub(super) use lexers::{is_lrlex, read_lrlex};

/// With `is_single_byte`, each character of the text was one byte.
pub(super) fn read(
    source: Source,
    is_single_byte: bool,
    predicates: &Predicates,
    limits: &Limits,
) -> Result<Foreign, Error> {
    let dialect = dialects::Dialect::of(&source);
    let mut reader = Reader {
        words: scan::words(&dialect.source, limits)?,
        predicates,
        foreign: Foreign::new(Draft::new(Notation::Bison, source.clone())),
        symbols: Symbols::new(),
        document: Document::default(),
        starts: IndexMap::new(),
        levels: 0,
        mid_rules: FxHashMap::default(),
        default_precedence: true,
        is_glr: false,
        reported: FxHashSet::default(),
    };
    if dialect.is_bisons && !is_single_byte {
        scan::refuse_wide_characters(&reader.words)?;
    }
    if dialect.has_sections {
        reader.declarations_section()?;
    }
    reader.rules_section(limits)?;
    if dialect.implies_tokens {
        reader.imply_tokens();
    }
    let mut grammar = reader.expand(limits)?;
    if let Some(lexer) = dialect.lexer {
        lexers::read_jison(&mut grammar.draft, lexer, limits)?;
    }
    Ok(grammar)
}

struct Reader<'s> {
    words: Words<'s, Kind>,
    predicates: &'s Predicates<'s>,
    foreign: Foreign,
    symbols: Symbols<'s>,
    document: Document,
    starts: IndexMap<EntryId, Span>,
    /// How many precedence levels there are so far.
    levels: u32,
    /// By the names of their rules.
    mid_rules: FxHashMap<String, RecoveryActions>,
    /// Whether a rule without `%prec` has the precedence of its last token.
    default_precedence: bool,
    /// Whether bison makes a GLR parser, which alone heeds `%dprec`.
    is_glr: bool,
    /// The words of actions that have been warned of.
    reported: FxHashSet<String>,
}

impl<'s> Reader<'s> {
    fn declarations_section(&mut self) -> Result<(), Diagnostic> {
        while self.words.take(Kind::Separator).is_none() {
            match self.words.peek().kind {
                Kind::Directive => self.declaration()?,
                Kind::Prologue | Kind::Semicolon => self.words.skip(1),
                _ => {
                    let help = "the declarations end, and the rules begin, at a line with `%%`";
                    return Err(self.words.expected("a declaration or `%%`").with_help(help));
                }
            }
        }
        self.document.section_mark = Some(self.words.previous().span.range().start);
        Ok(())
    }

    fn rules_section(&mut self, limits: &Limits) -> Result<(), Error> {
        loop {
            limits.check(Limit::Rules, self.document.rules.len(), "the grammar")?;
            match self.words.peek().kind {
                Kind::End if !self.document.rules.is_empty() => return Ok(()),
                Kind::Directive => self.declaration()?,
                Kind::Prologue | Kind::Semicolon => self.words.skip(1),
                _ if self.at_rule_head() => self.rule()?,
                _ => {
                    let help = "a rule is written as in `sum: sum '+' NUM | NUM ;`";
                    return Err(self
                        .words
                        .expected("a name and `:` to start a rule")
                        .with_help(help)
                        .into());
                }
            }
        }
    }

    /// Makes a token of each name that has no rule. One in lower case may be a rule that was left out.
    fn imply_tokens(&mut self) {
        let mut used = Vec::new();
        for rule in &self.document.rules {
            rule.each_item(&mut |item, _| used.push(self.symbols.of(item)));
        }
        for id in used {
            let entry = &mut self.symbols[id];
            if entry.class.is_none() && entry.definition.is_none() {
                entry.class = Some(Class::Token);
                if entry.spelling.contains(char::is_lowercase) {
                    let (span, message) = (
                        entry.span,
                        format!("`{}` has no rule, so it is taken for a token", entry.spelling),
                    );
                    self.warn(
                        Code::UndefinedSymbol,
                        span,
                        message,
                        "write its rule, or declare it with `%token`",
                    );
                }
            }
        }
    }

    fn expand(mut self, limits: &Limits) -> Result<Foreign, Error> {
        let lowered = self.symbols.lower(&mut self.foreign);
        let (document, draft) = (&self.document, &mut self.foreign.draft);
        let mut names = Names { symbols: &self.symbols, lowered, mid_rules: &self.mid_rules };
        Expander::new(&expand::definitions(&document.rules), &mut names, draft, limits).all()?;
        let lowered = names.lowered;
        for alternative in &mut draft.alternatives {
            if !self.default_precedence && alternative.precedence == Prec::Implied {
                alternative.precedence = Prec::None;
            }
        }
        draft.directives.keeps_repeats = true;
        draft.directives.tables_as_bison = true;
        draft.directives.takes_defaults = !self.is_glr;
        let ranked = draft.alternatives.iter().find(|it| it.dynamic_precedence > 0);
        if let Some(span) = ranked.map(|it| it.span).filter(|_| !self.is_glr) {
            draft.alternatives.iter_mut().for_each(|it| it.dynamic_precedence = 0);
            let message = "`%dprec` has no effect without `%glr-parser`, here as in bison";
            self.warn(Code::ToolDiffers, span, message.to_owned(), "declare `%glr-parser`");
        }
        if self.starts.is_empty() {
            self.starts
                .insert(self.symbols.named(&self.document.rules[0].name.text), Span::default());
        }
        for (&id, &span) in &self.starts {
            let Some(Symbol::Nonterm(start)) = lowered[id.index()] else {
                let message =
                    format!("the start symbol `{}` is a token", self.symbols[id].spelling);
                return Err(self.words.fault(span, message, "name the left side of a rule").into());
            };
            self.foreign.draft.starts.push(start);
        }
        self.foreign.draft.document = self.document;
        Ok(self.foreign)
    }

    /// Makes a symbol a token or a non-terminal, unless it is the other already.
    fn classify(&mut self, id: EntryId, class: Class, span: Span) -> Result<(), Diagnostic> {
        if *self.symbols[id].class.get_or_insert(class) == class {
            return Ok(());
        }
        let name = &self.symbols[id].spelling;
        let (message, help) = match class {
            Class::Token => ("is a non-terminal, but a token must stand here", "use another name"),
            Class::Nonterminal => ("is a token, and cannot have rules", "rename one of the two"),
        };
        Err(self.words.fault(span, format!("`{name}` {message}"), help))
    }

    fn at_rule_head(&self) -> bool {
        let kinds = self.words.rest().iter().map(|word| word.kind);
        let mut kinds = kinds.take(3).filter(|&kind| kind != Kind::Reference);
        self.words.peek().kind == Kind::Name && kinds.nth(1) == Some(Kind::Colon)
    }

    /// The next word, if it is a symbol and starts no rule.
    fn symbol(&mut self) -> Option<(EntryId, Word<'s>)> {
        let is_symbol =
            matches!(self.words.peek().kind, Kind::Name | Kind::Character(_) | Kind::String);
        (is_symbol && !self.at_rule_head()).then(|| {
            let word = self.words.advance();
            (self.symbols.mention(word), word)
        })
    }

    fn number(&mut self) -> Result<usize, Diagnostic> {
        let Kind::Number(value) = self.words.peek().kind else {
            return Err(self.words.expected("a number"));
        };
        self.words.advance();
        Ok(value)
    }

    fn warn(&mut self, code: Code, span: Span, message: String, help: impl Into<String>) {
        let warning = code.warning(message).at(self.foreign.draft.place(span));
        self.foreign.draft.warnings.push(warning.with_help(help));
    }
}

/// The symbols are in the draft already, in bison's order.
struct Names<'r> {
    symbols: &'r Symbols<'r>,
    /// What each entry of `symbols` became.
    lowered: Vec<Option<Symbol>>,
    mid_rules: &'r FxHashMap<String, RecoveryActions>,
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        let symbol =
            self.lowered[self.symbols.of(item).index()].expect("a symbol that is used is lowered");
        if let (Item::Action(name), Symbol::Nonterm(head)) = (item, symbol) {
            let empty = Alternative::new(head, Expr::sequence(Vec::new(), span));
            draft.alternatives.push(Alternative { on_reduce: self.mid_rules[name], ..empty });
        }
        Ok(Expr::leaf(symbol, span))
    }

    fn level(
        &mut self,
        written: &Element,
        _: Option<TermId>,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        let id = self.symbols.named(written.name().unwrap_or_default());
        let entry = &self.symbols[self.symbols.resolve(id)];
        if entry.precedence.is_none() && !entry.declared && entry.first_use.is_none() {
            let message =
                format!("`{}` is not declared, so this rule has no precedence", entry.spelling);
            let warning = Code::UndefinedSymbol.warning(message).at(draft.place(written.span));
            let help = "name it in `%left`, `%right`, `%nonassoc` or `%precedence`";
            draft.warnings.push(warning.with_help(help));
        }
        match self.lowered[id.index()] {
            Some(Symbol::Term(token)) => Ok(token),
            _ => unreachable!("`classify` lets only tokens follow `%prec`"),
        }
    }

    fn head(&mut self, rule: &Rule, _: Span, _: &mut Draft) -> NontermId {
        match self.lowered[self.symbols.named(&rule.name.text).index()] {
            Some(Symbol::Nonterm(head)) => head,
            _ => unreachable!("`classify` lets only non-terminals head a rule"),
        }
    }
}
