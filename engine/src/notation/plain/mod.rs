//! The plain notation: whatever is pasted from a textbook.
//!
//! Heads are collected first, because they decide how the right sides are cut into symbols.

mod alternatives;
pub(crate) mod characters;
mod doubts;
mod lines;
mod words;
mod write;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::expand::{self, Expander, Resolver};
use crate::error::Error;
use crate::grammar::document::{Branch, Declaration, Document, Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Form, Prec};
use crate::grammar::{
    Associativity, Draft, NontermId, Notation, Precedence, Symbol, TermId, Terminal,
};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Diagnostic, Source, Span, quoted};
use alternatives::Alternative;
use lines::RuleLines;
pub(super) use lines::is_rule;
use words::{Heads, Kind, Word};
pub(super) use write::write;

/// More warnings of one kind than this tell the reader nothing new.
const MOST_WARNINGS: usize = 20;

pub(super) fn read(source: Source, split_letters: bool, limits: &Limits) -> Result<Draft, Error> {
    let outline = lines::outline(&source)?;
    let mut draft = Draft::new(Notation::Plain, source.clone());
    let mut names =
        Names { source: &source, heads: Heads::default(), terminals: FxHashMap::default() };
    let heads: Vec<Name> =
        outline.rules.iter().map(|it| names.head_name(it.head.clone())).collect();
    let alternatives = alternatives::read(
        &source,
        &outline.rules,
        &names.heads,
        split_letters,
        &mut draft.warnings,
    )?;
    limits.check(Limit::Rules, alternatives.len(), "the grammar")?;
    let doubts = doubts::doubts(&source, &alternatives, &heads);
    let marks: Vec<Word> =
        alternatives.iter().filter_map(|it| Some(it.precedence.clone()?.1)).collect();
    let mut alternatives = alternatives.into_iter();
    let rule = |(index, (name, lines)): (usize, (Name, &RuleLines))| {
        let count = alternatives.as_slice().iter().take_while(|it| it.rule == index).count();
        let span = Span::new(0, lines.head.start..lines.body[lines.body.len() - 1].end);
        Rule::new(name, alternatives.by_ref().take(count).map(branch).collect(), span)
    };
    let rules = heads.into_iter().zip(&outline.rules).enumerate().map(rule).collect();
    let mut document = Document { rules, ..Document::default() };
    drop(alternatives);
    Expander::new(&expand::definitions(&document.rules), &mut names, &mut draft, limits).all()?;
    for (line, level) in outline.declarations.into_iter().zip(1..) {
        document.declarations.push(names.declare(line, level, &mut draft)?);
    }
    names.check_prec_marks(&marks, &draft)?;
    draft.warnings.extend(doubts.into_iter().take(MOST_WARNINGS));
    Ok(Draft { document, ..draft })
}

fn branch(alternative: Alternative) -> Branch {
    let mut branch = Branch::default().at(Span::new(0, alternative.range));
    branch.opener = alternative.bar.unwrap_or(branch.range.start..branch.range.start);
    branch.elements.reserve_exact(alternative.words.len());
    branch.parts.reserve_exact(alternative.words.len());
    for word in alternative.words {
        match (word.kind, word.range.clone()) {
            (Kind::Empty, range) => branch.empty_mark = Some(range),
            (_, range) => branch.push(element(word), range.clone(), range),
        }
    }
    if let Some((keyword, word)) = alternative.precedence {
        branch.precedence_mark = Some(keyword..word.range.end);
        branch.precedence = Prec::Of(element(word).into());
    }
    branch
}

fn element(Word { kind, text, range }: Word) -> Element {
    let item = match kind {
        Kind::Quoted => Item::Literal { text, caseless: false },
        _ => Item::Name(text),
    };
    Expr::leaf(item, Span::new(0, range))
}

/// Whether rules with arrows quote their terminals and use EBNF's marks too, or have a class or a `#xN`.
pub(super) fn is_surely_ebnf(text: &str) -> bool {
    let source = Source::new("grammar", text);
    let read = || {
        let (outline, mut heads) = (lines::outline(&source).ok()?, Heads::default());
        outline.rules.iter().for_each(|rule| heads.insert(&text[rule.head.clone()]));
        alternatives::read(&source, &outline.rules, &heads, false, &mut Vec::new()).ok()
    };
    let Some(alternatives) = read() else {
        return text.contains("::=") && text.contains(['"', '\'']);
    };
    let signs = doubts::ebnf_signs(text, &alternatives);
    let quotes_terminals =
        alternatives.iter().flat_map(|it| &it.words).any(|word| word.kind == Kind::Quoted);
    let is_class = |sign: &Range<usize>| matches!(text[sign.clone()].as_bytes(), [b'[', first, b'-', last, ..] if first.is_ascii_alphanumeric() && last.is_ascii_alphanumeric());
    !signs.is_empty() && (quotes_terminals || text.contains("#x")) || signs.iter().any(is_class)
}

/// Any word that heads no rule is a terminal that matches its own text.
struct Names<'s> {
    source: &'s Source,
    heads: Heads,
    terminals: FxHashMap<String, TermId>,
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        Ok(Expr::leaf(Symbol::Term(self.terminal(item, span, draft)), span))
    }

    fn level(
        &mut self,
        written: &Element,
        _: Option<TermId>,
        draft: &mut Draft,
    ) -> Result<TermId, Error> {
        match &written.form {
            Form::Leaf(item) if written.name().is_none_or(|name| !self.heads.contains(name)) => {
                Ok(self.terminal(item, written.span, draft))
            }
            _ => {
                let name = written.name().unwrap_or_default();
                let message =
                    format!("`{name}` heads a rule, and only terminals have a precedence");
                Err(self
                    .fault(written.span.range(), message, "name the operators, as in `%left + -`")
                    .into())
            }
        }
    }
}

impl Names<'_> {
    fn head_name(&mut self, range: Range<usize>) -> Name {
        let written = &self.source.text()[range.clone()];
        let name = match characters::angled(written) {
            Some((name, length)) if length == written.len() => name,
            _ => characters::normalised(written),
        };
        self.heads.insert(&name);
        Name::new(name, Span::new(0, range))
    }

    fn terminal(&mut self, item: &Item, span: Span, draft: &mut Draft) -> TermId {
        let (Item::Name(text) | Item::Literal { text, .. }) = item else {
            unreachable!("a plain rule has only words")
        };
        if let Some(&id) = self.terminals.get(text) {
            return id;
        }
        let (written, is_quoted) =
            (&self.source.text()[span.range()], matches!(item, Item::Literal { .. }));
        let is_angled = characters::angled(written).is_some_and(|(name, _)| name == *text);
        if !is_quoted && is_angled && draft.warnings.len() < MOST_WARNINGS {
            let heads = draft.nonterminals.iter().skip(1).map(|head| head.name.as_str());
            let message =
                format!("`{text}` heads no rule, so it is a terminal that matches that very text");
            let warning = Code::GuessedReading.warning(message).at(draft.place(span));
            draft.warnings.push(warning.suggesting(
                text,
                heads,
                "write a rule for it, or quote it",
            ));
        }
        let bare = words::needs_no_quotes(text, &self.heads);
        let spelling = if bare { text.clone() } else { quoted(text) };
        let id = draft.add_terminal(Terminal::literal(text, spelling, span));
        // An input may be pasted from the same page.
        if !is_quoted
            && written != text
            && written.chars().map(characters::plain_form).eq(text.chars())
        {
            draft.terminals[id].alias = Some(written.to_owned());
        }
        self.terminals.insert(text.clone(), id);
        id
    }

    fn declare(
        &mut self,
        line: Range<usize>,
        level: u32,
        draft: &mut Draft,
    ) -> Result<Declaration, Error> {
        let text = &self.source.text()[line.clone()];
        let length =
            1 + text[1..].find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len() - 1);
        let (keyword, at) = (&text[..length], line.start..line.start + length);
        let mut words = Vec::new();
        words::cut(self.source, at.end..line.end, &self.heads, &mut words)?;
        match Associativity::from_keyword(keyword) {
            Some(_) if words.is_empty() => {
                let message = format!("`{keyword}` names no terminal");
                return Err(self.fault(at, message, "write it as in `%left + -`").into());
            }
            Some(associativity) => {
                for word in &words {
                    self.rank(word, level, associativity, draft)?;
                }
            }
            None if keyword == "%start" => self.declare_start(&words, line, draft)?,
            None => {
                let help = "it has `%left`, `%right`, `%nonassoc`, `%precedence` and `%start`; \
                            for token patterns, use the native notation (`.glr`)";
                return Err(self
                    .fault(at, format!("the plain notation has no `{keyword}`"), help)
                    .into());
            }
        }
        Ok(Declaration {
            keyword: at,
            operands: words.into_iter().map(|word| word.range).collect(),
        })
    }

    fn rank(
        &mut self,
        word: &Word,
        level: u32,
        associativity: Associativity,
        draft: &mut Draft,
    ) -> Result<(), Error> {
        let span = Span::new(0, word.range.clone());
        if !self.terminals.contains_key(&word.text) && !self.heads.contains(&word.text) {
            let warning = Code::UnusedPrecedence
                .warning(format!("{} has a precedence, but is in no rule", quoted(&word.text)));
            let help = "put only spaces between terminals, as in `%left + -`";
            draft.warnings.push(warning.at(draft.place(span)).with_help(help));
        }
        let id = self.level(&element(word.clone()), None, draft)?;
        Ok(draft.set_precedence(id, Precedence { level, associativity, span })?)
    }

    fn declare_start(
        &self,
        words: &[Word],
        line: Range<usize>,
        draft: &mut Draft,
    ) -> Result<(), Diagnostic> {
        let head = |word: &Word| draft.nonterminals.iter().rposition(|it| it.name == word.text);
        match words {
            [word]
                if let Some(start @ 1..) = head(word)
                    && draft.starts.is_empty() =>
            {
                draft.starts.push(NontermId::new(start));
                Ok(())
            }
            _ => {
                let message = "`%start` stands once, and names the head of a rule";
                Err(self
                    .fault(line, message, "write it as in `%start S`")
                    .with_code(Code::StartSymbol))
            }
        }
    }

    fn check_prec_marks(&self, marks: &[Word], draft: &Draft) -> Result<(), Diagnostic> {
        match marks
            .iter()
            .find(|word| draft.terminals[self.terminals[&word.text]].precedence.is_none())
        {
            Some(Word { text, range, .. }) => Err(self.fault(
                range.clone(),
                format!("`{text}` has no precedence"),
                format!("add a line such as `%right {text}`"),
            )),
            None => Ok(()),
        }
    }

    fn fault(
        &self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help)
    }
}
