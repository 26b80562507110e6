//! Resolves a document's names. A repetition is named as the native notation writes it, so that
//! `transform native` keeps the trees.

use regex_syntax::hir::{Class, ClassUnicode, Hir};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::{Document, Expression, Item};
use super::settings::Settings;
use super::tokens;
use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Form, Restriction};
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Dialect, Draft, Mark, NontermId, Symbol, TermId, Terminal};
use crate::notation::write::expressions;
use crate::notation::{characters, keywords, lower as productions};
use crate::source::{Code, Diagnostic, Span, did_you_mean, quoted};

/// How many undefined names a note lists, and how many are compared with the rules' names.
const MOST_LISTED: usize = 12;
const MOST_COMPARED: usize = 200;

pub(super) fn lower(
    document: &Document,
    draft: &mut Draft,
    settings: &Settings,
) -> Result<(), Error> {
    if document.rules.is_empty() {
        let help = "write one such as `list = item *(\",\" item)` in ABNF, or `list ::= item (\",\" item)*` in EBNF";
        return Err(Code::NoRules
            .error("the grammar has no rules")
            .at(draft.place(Span::default()))
            .with_help(help)
            .into());
    }
    let asked = settings.start.and_then(|name| document.index_of(name));
    let start = asked.unwrap_or_else(|| likely_start(document));
    if asked.is_none() && settings.start.is_none() && start > 0 {
        let message =
            format!("starting from `{}`, which uses the first rule", document.rules[start].name);
        draft.warnings.push(Code::StartSymbol.note(message).with_help("--start names another"));
    }
    let mut patterns = vec![None; document.rules.len()];
    if document.dialect.is_some() && settings.by_characters != Some(true) {
        patterns = tokens::patterns(document, start, settings.limits)?;
    }
    let by_characters = settings.by_characters.unwrap_or_else(|| {
        document.dialect.is_none() || tokens::spells_white_space(document, &patterns)
    });
    if by_characters {
        patterns.fill(None);
    }
    (draft.lexicon.by_characters, draft.lexicon.overlaps) = (by_characters, !by_characters);
    // A rule that an override names is a token, and the override gives its pattern.
    for index in settings.overridden.iter().filter_map(|name| document.index_of(name)) {
        patterns[index] = Some(Hir::fail());
    }

    let mut literals = FxHashSet::default();
    for rule in document.rules.values() {
        rule.each_item(&mut |item| {
            if let Item::Literal { text, .. } = item {
                literals.insert(text.as_str());
            }
        });
    }
    let heads = vec![None; patterns.len()];
    let (symbols, undefined, lexical, pending) = Default::default();
    let mut lowering = Lowering {
        document,
        draft,
        settings,
        patterns,
        literals,
        heads,
        symbols,
        undefined,
        lexical,
        pending,
    };
    lowering.rules(start)?;
    lowering.finish_lexicon();
    lowering.report_undefined();
    Ok(())
}

/// The first rule, unless another leads to it and to more than it does.
fn likely_start(document: &Document) -> usize {
    let uses = document.uses();
    let reach = |root: usize| {
        let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        while let Some(rule) = pending.pop() {
            pending.extend(uses[rule].iter().filter(|&&used| seen.insert(used)));
        }
        if seen.contains(&0) { seen.len() } else { 0 }
    };
    let used: FxHashSet<usize> = uses
        .iter()
        .enumerate()
        .flat_map(|(user, all)| all.iter().copied().filter(move |&it| it != user))
        .collect();
    // A first rule that reaches itself is the top of a recursive grammar.
    let is_recursive = uses[0].iter().any(|&used| used != 0 && reach(used) > 0);
    let roots =
        (1..uses.len()).filter(|root| !is_recursive && !used.contains(root)).take(MOST_COMPARED);
    std::iter::once(0).chain(roots).min_by_key(|&root| std::cmp::Reverse(reach(root))).unwrap_or(0)
}

struct Lowering<'a> {
    document: &'a Document,
    draft: &'a mut Draft,
    settings: &'a Settings<'a>,
    patterns: Vec<Option<Hir>>,
    literals: FxHashSet<&'a str>,
    /// The non-terminal of each rule that has one.
    heads: Vec<Option<NontermId>>,
    /// Terminals and anonymous non-terminals, by their spelling.
    symbols: FxHashMap<String, Symbol>,
    undefined: Vec<(String, Span)>,
    /// Each with its rank in a tie: literals first, then tokens as written, and last sets.
    lexical: Vec<(usize, LexRule)>,
    pending: Vec<Alternative>,
}

impl Lowering<'_> {
    fn rules(&mut self, start: usize) -> Result<(), Error> {
        let (rules, uses) = (&self.document.rules, self.document.uses());
        // What stands among the tokens and is none counts only if a rule uses it.
        let mut is_wanted: Vec<bool> = rules
            .values()
            .enumerate()
            .map(|(index, rule)| {
                index == start || !rule.is_lexical && self.patterns[index].is_none()
            })
            .collect();
        let mut pending: Vec<usize> = (0..rules.len()).filter(|&index| is_wanted[index]).collect();
        while let Some(rule) = pending.pop() {
            let plain = uses[rule].iter().filter(|&&used| self.patterns[used].is_none());
            pending.extend(plain.filter(|&&used| !std::mem::replace(&mut is_wanted[used], true)));
        }
        for (index, rule) in rules.values().enumerate().filter(|&(index, _)| is_wanted[index]) {
            self.heads[index] = Some(self.draft.add_nonterminal(&rule.name, rule.name_span));
        }
        self.draft.starts.extend(self.heads[start]);
        let mut written = Vec::new();
        for (index, rule) in rules.values().enumerate() {
            let Some(head) = self.heads[index] else { continue };
            for (body, definition) in &rule.alternatives {
                written.push(Alternative {
                    span: body.span,
                    ..Alternative::new(head, self.resolve(body)?, *definition)
                });
            }
        }
        written.append(&mut self.pending);
        Ok(productions::lower(self.draft, written, self.settings.limits)?)
    }

    fn resolve(&mut self, expr: &Expression) -> Result<Expr, Error> {
        let span = expr.span;
        let symbol = match &expr.form {
            Form::Leaf(Item::Name(name)) => self.name(name, span)?,
            Form::Leaf(Item::Literal { text, caseless }) => self.literal(text, *caseless, span)?,
            Form::Leaf(Item::Set(set)) => self.set(set.clone(), span),
            Form::Leaf(Item::End) => {
                return Ok(Expr::leaf(Symbol::Term(TermId::END), span)
                    .within(Mark { hidden: true, ..Mark::default() }));
            }
            Form::Leaf(Item::Ahead(_)) => {
                let warning = Code::Unsupported
                    .warning("`&` is heeded only within a token, and here is passed over");
                self.draft.warnings.push(warning.at(self.draft.place(span)));
                return Ok(Expr::sequence(Vec::new(), span));
            }
            Form::Leaf(Item::Except(sides)) => {
                let (from, excluded) = (self.resolve(&sides[0])?, self.resolve(&sides[1])?);
                let [left, right] = [&from, &excluded]
                    .map(|side| expressions::operand(side, &|it| self.spelling(it)));
                self.anonymous(format!("({left} - {right})"), span, |this, head| {
                    this.draft.restrictions.push(Restriction { head, from: Some(from), excluded });
                })
            }
            _ => match expr.map_parts(|part| self.resolve(part))? {
                body if body.is_loop() => {
                    let is_flat = matches!(body.form, Form::Repeat { min: 2.., .. });
                    self.anonymous(
                        expressions::sequence(&body, &|it| self.spelling(it)),
                        span,
                        |this, head| {
                            this.pending.push(Alternative {
                                is_flat,
                                ..Alternative::new(head, body, span)
                            });
                        },
                    )
                }
                other => return Ok(other),
            },
        };
        Ok(Expr::leaf(symbol, span))
    }

    fn spelling(&self, symbol: Symbol) -> String {
        expressions::symbol(
            symbol,
            &self.draft.terminals,
            &self.draft.nonterminals,
            self.draft.lexicon.by_characters,
        )
    }

    fn anonymous(
        &mut self,
        name: String,
        span: Span,
        define: impl FnOnce(&mut Self, NontermId),
    ) -> Symbol {
        if let Some(&known) = self.symbols.get(&name) {
            return known;
        }
        let head = self.draft.add_nonterminal(&name, span);
        self.draft.nonterminals[head].is_anonymous = true;
        self.symbols.insert(name, Symbol::Nonterm(head));
        define(self, head);
        Symbol::Nonterm(head)
    }

    fn terminal(&mut self, terminal: Terminal, rank: usize, hir: Hir) -> Symbol {
        *self.symbols.entry(terminal.spelling.clone()).or_insert_with(|| {
            let (span, id) = (terminal.span, self.draft.add_terminal(terminal));
            self.lexical.push((rank, LexRule::simple(hir, Emit::Token(id), span)));
            Symbol::Term(id)
        })
    }

    fn set(&mut self, mut set: ClassUnicode, span: Span) -> Symbol {
        if self.settings.bytes {
            set.intersect(&characters::points(0, u8::MAX.into()));
        }
        self.terminal(
            Terminal::named(characters::written(&set), span),
            usize::MAX,
            Hir::class(Class::Unicode(set)),
        )
    }

    fn literal(&mut self, text: &str, caseless: bool, span: Span) -> Result<Symbol, Diagnostic> {
        if let Some(wide) = text.chars().find(|&c| self.settings.bytes && u8::try_from(c).is_err())
        {
            let fault = Code::Malformed.error(format!("U+{:04X} is no byte", u32::from(wide)));
            return Err(fault
                .at(self.draft.place(span))
                .with_help("this grammar is written over code points: drop --bytes"));
        }
        // Two spellings of one literal in any case are one terminal.
        let text = if caseless { &text.to_ascii_lowercase() } else { text };
        let hir =
            if caseless { keywords::in_any_case(text) } else { Hir::literal(text.as_bytes()) };
        let spelling = quoted(text) + if caseless { "i" } else { "" };
        Ok(self.terminal(Terminal::literal(text, spelling, span), 0, hir))
    }

    fn name(&mut self, name: &str, span: Span) -> Result<Symbol, Error> {
        if let Some(index) = self.document.index_of(name) {
            let rule = &self.document.rules[index];
            return Ok(match (self.heads[index], self.patterns[index].clone()) {
                (Some(head), _) => Symbol::Nonterm(head),
                (_, hir) => self.terminal(
                    Terminal::named(&rule.name, rule.name_span),
                    1 + index,
                    hir.unwrap_or_else(Hir::fail),
                ),
            });
        }
        let is_overridden = self.settings.overridden.iter().any(|it| it == name);
        if !is_overridden && self.undefined.iter().all(|(known, _)| known != name) {
            self.undefined.push((name.to_owned(), span));
        }
        Ok(match self.document.dialect {
            None if !is_overridden => self.set(ClassUnicode::empty(), span),
            _ if !is_overridden
                && (self.literals.contains(name) || self.draft.lexicon.by_characters) =>
            {
                self.literal(name, false, span)?
            }
            _ => self.terminal(Terminal::named(name, span), 0, Hir::literal(name.as_bytes())),
        })
    }

    fn finish_lexicon(&mut self) {
        self.lexical.sort_by_key(|&(rank, _)| rank);
        self.draft.lexicon.rules = self.lexical.drain(..).map(|(_, rule)| rule).collect();
        if self.document.is_contextual && !self.draft.lexicon.by_characters {
            self.draft.lexicon.stages.contextual =
                (TermId::RESERVED..self.draft.terminals.len()).map(TermId::new).collect();
        }
    }

    fn report_undefined(&mut self) {
        let mut terminals = Vec::new();
        for (index, (name, span)) in self.undefined.iter().enumerate() {
            let names = self.document.rules.values().map(|rule| rule.name.as_str());
            let near = (index < MOST_COMPARED && name.len() > 3)
                .then(|| did_you_mean(name, names))
                .flatten();
            let fate = match self.document.dialect {
                None => "matches nothing",
                Some(_) if near.is_some() || name.starts_with('<') => {
                    "is a terminal that matches that very text"
                }
                Some(_) => {
                    terminals.push(name.as_str());
                    continue;
                }
            };
            let help = near
                .map_or("write a rule for it".to_owned(), |near| format!("did you mean `{near}`?"));
            let warning =
                Code::UndefinedSymbol.warning(format!("`{name}` has no rule, so it {fate}"));
            self.draft.warnings.push(warning.at(self.draft.place(*span)).with_help(help));
        }
        // Where no terminal is quoted, bare words are meant as terminals.
        if !terminals.is_empty()
            && !self.literals.is_empty()
            && self.document.dialect != Some(Dialect::Lines)
        {
            if terminals.len() > MOST_LISTED {
                terminals.splice(MOST_LISTED.., ["…"]);
            }
            let note = Code::UndefinedSymbol.note(format!(
                "these have no rule, so each matches its own name: {}",
                terminals.join(" ")
            ));
            self.draft.warnings.push(note.with_help(
                "a `--lexer` file can give them patterns, as in `%token NAME /[a-z]+/`",
            ));
        }
    }
}
