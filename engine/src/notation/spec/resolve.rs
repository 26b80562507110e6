//! What the names of a specification mean. A repetition is called as the native notation writes it, so
//! that `transform native` keeps the trees.

use std::borrow::Cow;

use regex_syntax::hir::{Class, ClassUnicode, Hir};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Spec;
use super::tokens;
use crate::error::Error;
use crate::grammar::assumption::Assumption;
use crate::grammar::document::{Element, Item};
use crate::grammar::ebnf::Expr;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{self, Dialect, Draft, Mark, NontermId, Symbol, TermId, Terminal};
use crate::limits::Limits;
use crate::notation::expand::{Definitions, Derived, Expander, Resolver, Scope};
use crate::notation::write::expressions;
use crate::notation::{characters, keywords};
use crate::source::{Code, Diagnostic, Span, did_you_mean, quoted};

/// How many undefined names a note lists, and how many are compared with the rules' names.
const MOST_LISTED: usize = 12;
const MOST_COMPARED: usize = 200;

/// What the caller says of a grammar, beyond its text.
#[derive(Clone)]
pub(in crate::notation) struct Settings<'a> {
    pub(in crate::notation) by_characters: Option<bool>,
    /// A lexer is given, or the input is the names of tokens.
    pub(in crate::notation) asks_for_tokens: bool,
    pub(in crate::notation) bytes: bool,
    pub(in crate::notation) start: Option<&'a str>,
    /// The names that overrides give patterns to.
    pub(in crate::notation) overridden: Vec<String>,
    pub(in crate::notation) limits: &'a Limits,
}

/// Adds the tokens and the alternatives of `spec` to the draft.
pub(super) fn expand(spec: &Spec, draft: &mut Draft, settings: &Settings) -> Result<(), Error> {
    if spec.rules.is_empty() {
        let help = "write one such as `list = item *(\",\" item)` in ABNF, or `list ::= item (\",\" item)*` in EBNF";
        return Err(Code::NoRules
            .error("the grammar has no rules")
            .at(draft.place(Span::default()))
            .with_help(help)
            .into());
    }
    let asked = settings.start.and_then(|name| spec.index_of(name));
    let start = asked.unwrap_or_else(|| likely_start(spec));
    if asked.is_none() && settings.start.is_none() && start > 0 {
        let message =
            format!("starting from `{}`, which uses the first rule", spec.rules[start].name.text);
        draft.warnings.push(Code::StartSymbol.note(message).with_help("--start names another"));
    }
    let mut patterns = vec![None; spec.rules.len()];
    if spec.dialect.is_some() && settings.by_characters != Some(true) {
        patterns = tokens::patterns(spec, start, settings.limits)?;
    }
    let by_characters = settings
        .by_characters
        .unwrap_or_else(|| spec.dialect.is_none() || tokens::spells_white_space(spec, &patterns));
    if by_characters {
        patterns.fill(None);
    }
    (draft.lexicon.by_characters, draft.lexicon.overlaps) = (by_characters, !by_characters);
    // A rule that an override names is a token, and the override gives its pattern.
    for index in settings.overridden.iter().filter_map(|name| spec.index_of(name)) {
        patterns[index] = Some(Hir::fail());
    }

    let mut literals = FxHashSet::default();
    for rule in spec.rules.values() {
        rule.each_item(&mut |item, _| {
            if let Item::Literal { text, .. } = item {
                literals.insert(text.as_str());
            }
        });
    }
    let wanted = syntactic_rules(spec, start, &patterns);
    let rules = spec.rules.iter().zip(&wanted).filter(|(_, is_wanted)| **is_wanted);
    let definitions: Definitions =
        rules.map(|((key, rule), _)| (key.as_str(), vec![rule])).collect();
    let (terminals, anonymous, undefined, lexical) = Default::default();
    let mut names =
        Names { spec, settings, patterns, literals, terminals, anonymous, undefined, lexical };
    let heads = Expander::new(&definitions, &mut names, draft, settings.limits)
        .from(0..definitions.len())?;
    draft.starts.push(heads[wanted[..start].iter().filter(|&&it| it).count()]);
    if settings.by_characters.is_none() && !by_characters {
        let heads = definitions.values().zip(heads);
        for (rule, head) in heads.filter(|(rules, _)| tokens::spells_word(spec, rules[0])) {
            let name = &rule[0].name;
            let warning = Code::GuessedReading
                .warning(format!("blanks were skipped inside `{}`", name.text))
                .with_help(
                    "--level characters skips none, and --level tokens says that it is meant",
                );
            let warning = warning.at(draft.place(name.span));
            draft
                .assumptions
                .push(Assumption { warning, scope: grammar::assumption::Scope::Blanks(head) });
        }
    }
    names.report_undefined(draft);
    names.lexical.sort_by_key(|&(rank, _)| rank);
    draft.lexicon.rules = names.lexical.into_iter().map(|(_, rule)| rule).collect();
    if spec.is_contextual && !by_characters {
        draft.lexicon.stages.contextual =
            (TermId::RESERVED..draft.terminals.len()).map(TermId::new).collect();
    }
    Ok(())
}

/// Whether each rule is a non-terminal. What stands among the tokens and is none counts only if a rule uses it.
fn syntactic_rules(spec: &Spec, start: usize, patterns: &[Option<Hir>]) -> Vec<bool> {
    let is_root =
        |index: usize| index == start || !spec.rules[index].is_lexical && patterns[index].is_none();
    let (mut is_wanted, uses): (Vec<bool>, _) =
        ((0..patterns.len()).map(is_root).collect(), spec.uses());
    let mut pending: Vec<usize> = (0..patterns.len()).filter(|&index| is_wanted[index]).collect();
    while let Some(rule) = pending.pop() {
        let plain = uses[rule].iter().filter(|&&used| patterns[used].is_none());
        pending.extend(plain.filter(|&&used| !std::mem::replace(&mut is_wanted[used], true)));
    }
    is_wanted
}

/// The first rule, unless another leads to it and to more than it does.
fn likely_start(spec: &Spec) -> usize {
    let uses = spec.uses();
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

struct Names<'a> {
    spec: &'a Spec,
    settings: &'a Settings<'a>,
    /// That of each rule which is a token.
    patterns: Vec<Option<Hir>>,
    literals: FxHashSet<&'a str>,
    /// By their spelling.
    terminals: FxHashMap<String, TermId>,
    anonymous: FxHashMap<String, NontermId>,
    undefined: Vec<(String, Span)>,
    /// Each with its rank in a tie: literals first, then tokens as written, and last sets.
    lexical: Vec<(usize, LexRule)>,
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        let token = match item {
            Item::Name(name) => self.name(name, span, draft)?,
            Item::Literal { text, caseless } => self.literal(text, *caseless, span, draft)?,
            Item::Set(_, set) => self.set(set.clone(), span, draft),
            Item::End => TermId::END,
            Item::Prose => {
                let text = draft.sources[0].text()[span.range()].split_whitespace();
                self.prose(Vec::from_iter(text).join(" "), span, draft)
            }
            _ => {
                let warning = Code::Unsupported
                    .warning("`&` is heeded only within a token, and here is passed over");
                draft.warnings.push(warning.at(draft.place(span)));
                return Ok(Expr::sequence(Vec::new(), span));
            }
        };
        Ok(Expr::leaf(Symbol::Term(token), span)
            .within(Mark { hidden: token == TermId::END, ..Mark::default() }))
    }

    fn key<'n>(&self, name: &'n str, _: Span) -> Cow<'n, str> {
        self.spec.key(name).into()
    }

    fn derived(
        &mut self,
        derived: &Derived,
        _: &Element,
        _: &Scope,
        span: Span,
        draft: &mut Draft,
    ) -> Result<NontermId, Error> {
        let spelling = |it| {
            expressions::symbol(
                it,
                &draft.terminals,
                &draft.nonterminals,
                draft.lexicon.by_characters,
            )
        };
        let name = match derived {
            Derived::Restriction(Some(from), excluded) => {
                let [left, right] =
                    [from, excluded].map(|side| expressions::operand(side, &spelling));
                format!("({left} - {right})")
            }
            Derived::Loop(body) => expressions::sequence(body, &spelling),
            _ => unreachable!("a specification has no templates, lists or follow restrictions"),
        };
        Ok(*self.anonymous.entry(name).or_insert_with_key(|name| draft.add_nonterminal(name, span)))
    }

    fn names_loops(&self) -> bool {
        true
    }
}

impl Names<'_> {
    fn terminal(&mut self, terminal: Terminal, rank: usize, hir: Hir, draft: &mut Draft) -> TermId {
        *self.terminals.entry(terminal.spelling.clone()).or_insert_with(|| {
            let (span, id) = (terminal.span, draft.add_terminal(terminal));
            self.lexical.push((rank, LexRule::simple(hir, Emit::Token(id), span)));
            id
        })
    }

    /// A terminal that no text matches, and that leaves no verdict where it is needed.
    fn prose(&mut self, name: String, span: Span, draft: &mut Draft) -> TermId {
        let terminal = Terminal { is_prose: true, ..Terminal::named(&name, span) };
        *self.terminals.entry(name).or_insert_with(|| draft.add_terminal(terminal))
    }

    fn set(&mut self, mut set: ClassUnicode, span: Span, draft: &mut Draft) -> TermId {
        if self.settings.bytes {
            set.intersect(&characters::points(0, u8::MAX.into()));
        }
        let terminal = Terminal::named(characters::written(&set), span);
        self.terminal(terminal, usize::MAX, Hir::class(Class::Unicode(set)), draft)
    }

    fn literal(
        &mut self,
        text: &str,
        caseless: bool,
        span: Span,
        draft: &mut Draft,
    ) -> Result<TermId, Diagnostic> {
        if let Some(wide) = text.chars().find(|&c| self.settings.bytes && u8::try_from(c).is_err())
        {
            let fault = Code::Malformed.error(format!("U+{:04X} is no byte", u32::from(wide)));
            return Err(fault
                .at(draft.place(span))
                .with_help("this grammar is written over code points: drop --bytes"));
        }
        // Two spellings of one literal in any case are one terminal.
        let text = if caseless { &text.to_ascii_lowercase() } else { text };
        let hir =
            if caseless { keywords::in_any_case(text) } else { Hir::literal(text.as_bytes()) };
        let spelling = quoted(text) + if caseless { "i" } else { "" };
        Ok(self.terminal(Terminal::literal(text, spelling, span), 0, hir, draft))
    }

    /// `name` is a token's, or has no rule.
    fn name(&mut self, name: &str, span: Span, draft: &mut Draft) -> Result<TermId, Error> {
        if let Some(index) = self.spec.index_of(name) {
            let (name, hir) = (&self.spec.rules[index].name, self.patterns[index].clone());
            let terminal = Terminal::named(&name.text, name.span);
            return Ok(self.terminal(terminal, 1 + index, hir.unwrap_or_else(Hir::fail), draft));
        }
        let is_overridden = self.settings.overridden.iter().any(|it| it == name);
        if !is_overridden && self.undefined.iter().all(|(known, _)| known != name) {
            self.undefined.push((name.to_owned(), span));
        }
        Ok(match self.spec.dialect {
            None if !is_overridden => self.prose(name.to_owned(), span, draft),
            _ if !is_overridden
                && (self.literals.contains(name) || draft.lexicon.by_characters) =>
            {
                self.literal(name, false, span, draft)?
            }
            _ => {
                self.terminal(Terminal::named(name, span), 0, Hir::literal(name.as_bytes()), draft)
            }
        })
    }

    fn report_undefined(&self, draft: &mut Draft) {
        let mut terminals = Vec::new();
        for (index, (name, span)) in self.undefined.iter().enumerate() {
            let names = self.spec.rules.values().map(|rule| rule.name.text.as_str());
            let near = (index < MOST_COMPARED && name.len() > 3)
                .then(|| did_you_mean(name, names))
                .flatten();
            let fate = match self.spec.dialect {
                None => "has no formal meaning",
                Some(_) if near.is_some() || name.starts_with('<') => {
                    "is a terminal that matches that very text"
                }
                Some(_) => {
                    terminals.push(name.as_str());
                    continue;
                }
            };
            let warning =
                Code::UndefinedSymbol.warning(format!("`{name}` has no rule, so it {fate}"));
            draft.warnings.push(warning.at(draft.place(*span)).suggesting(
                name,
                near,
                "write a rule for it",
            ));
        }
        // Where no terminal is quoted, bare words are meant as terminals.
        if !terminals.is_empty()
            && !self.literals.is_empty()
            && self.spec.dialect != Some(Dialect::Lines)
        {
            if terminals.len() > MOST_LISTED {
                terminals.splice(MOST_LISTED.., ["…"]);
            }
            let note = Code::UndefinedSymbol.note(format!(
                "these have no rule, so each matches its own name: {}",
                terminals.join(" ")
            ));
            draft.warnings.push(note.with_help(
                "a `--lexer` file can give them patterns, as in `%token NAME /[a-z]+/`",
            ));
        }
    }
}
