//! The native notation: tokens and rules in one file.
//!
//! Text is cut into words and parsed to [`syntax`]. Declarations then become lexical rules, and
//! the document's [`rules`] are expanded.

mod builder;
mod declarations;
mod irregular;
mod lexical;
mod parser;
pub(super) mod patterns;
mod rules;
mod scan;
mod shape;
mod stages;
mod syntax;
mod terminals;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashSet;

use super::foreign::Foreign;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Draft, Notation, Precedence, Symbol, TermId, Terminal};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Source};
pub use builder::GrammarBuilder;
pub(super) use lexical::{MAIN_MODE, Rank};
use scan::Word;
pub(super) use scan::written_name;
pub(super) use syntax::SHAPES;
use syntax::{File, Role};
use terminals::Terminals;

pub(super) fn read(source: Source, limits: &Limits) -> Result<Draft, Error> {
    let words = scan::words(&source, 0)?;
    draft(parser::parse(&source, &words, limits)?, &words, &source, limits)
}

/// `words` are those of the repetitions and templates in `file`, which are named as they are written.
fn draft(mut file: File, words: &[Word], source: &Source, limits: &Limits) -> Result<Draft, Error> {
    shape::rank_preferences(&mut file.document.rules, source)?;
    let mut draft = Draft::new(Notation::Native, source.clone());
    let mut terminals = Terminals::default();
    (draft.lexicon.by_characters, draft.lexicon.overlaps) = (file.by_characters, file.overlaps);
    draft.fields = file.fields.iter().map(|&field| field.to_owned()).collect();
    let tokens = declare_tokens(&file, &mut draft, &mut terminals);
    let line_end = declare_layout(&file, &mut draft, &mut terminals);
    let declared = draft.terminals.len();
    let mut lexical = lexical::lower(&file, &tokens, source, &mut draft, limits)?;
    rank_terminals(&file, &mut draft, &mut terminals)?;
    let heads = rules::expand(&file, words, &mut terminals, &mut draft, limits)?;
    if draft.alternatives.is_empty() {
        let help = format!(
            "{}; a file of tokens alone serves as another grammar's lexer",
            scan::RULE_HELP
        );
        let fault = Code::NoRules.error("the grammar has no rules");
        return Err(fault.at(source.place(0..0)).with_help(help).into());
    }
    draft.error_token = terminals.named("error").filter(|id| id.index() >= declared);
    shape::apply(&file, &heads, &mut draft, &mut terminals)?;
    stages::lower(&file, &mut draft, &mut |draft, word| terminals.listed(draft, word))?;
    terminals.warn_of_overlaps(&mut draft);
    lexical.extend(undeclared_rules(&draft, &terminals, declared, limits)?);
    lexical.extend(line_end);
    draft.lexicon.rules = in_rank_order(lexical);
    stages::check_layout(&draft)?;
    draft.document = file.document;
    draft.directives = file.directives;
    Ok(draft)
}

/// The rules of a file of token declarations, for the tokens of `grammar`, and the tokens that it
/// declares `%external`.
pub(super) fn read_lexer(
    grammar: &mut Foreign,
    index: u32,
    limits: &Limits,
) -> Result<(Vec<LexRule>, Vec<TermId>), Error> {
    let draft = &mut grammar.draft;
    let source = draft.sources[index as usize].clone();
    let words = scan::words(&source, index)?;
    let file = parser::parse(&source, &words, limits)?;
    if let Some(span) = file.first_syntactic {
        let help = "it holds only declarations about tokens, such as `%token`, `%skip`, `%mode` and `%soft`";
        let fault =
            Code::Usage.error("this belongs in a grammar, and the file is given as a lexer");
        return Err(fault.at(draft.place(span)).with_help(help).into());
    }
    let mut terminals = Terminals::of(draft, &grammar.end_names);
    let tokens = if draft.notation.is_lexer() {
        declare_tokens(&file, draft, &mut terminals)
    } else {
        let find = |entry| token_word(entry).map(|word| terminals.find(draft, word)).transpose();
        file.lexical.iter().map(find).collect::<Result<_, _>>()?
    };
    stages::lower(&file, draft, &mut |draft, word| terminals.find(draft, word))?;
    let mut external = Vec::new();
    for (entry, id) in
        file.lexical.iter().zip(&tokens).filter_map(|(entry, id)| id.map(|id| (entry, id)))
    {
        draft.terminals[id].literal &= entry.name.is_none();
        if entry.role == Role::External {
            external.push(id);
        }
    }
    Ok((in_rank_order(lexical::lower(&file, &tokens, &source, draft, limits)?), external))
}

/// The names that a file of token declarations gives rules to.
pub(super) fn declared_names(source: &Source, limits: &Limits) -> Result<Vec<String>, Error> {
    let words = scan::words(source, 0)?;
    let file = parser::parse(source, &words, limits)?;
    Ok(file.lexical.iter().filter_map(|entry| Some(entry.name?.text.to_string())).collect())
}

fn token_word<'w>(entry: &syntax::Lexical<'w>) -> Option<&'w Word<'w>> {
    entry.name.or(entry.literal).filter(|_| matches!(entry.role, Role::Token | Role::External))
}

fn declare_tokens(
    file: &File,
    draft: &mut Draft,
    terminals: &mut Terminals,
) -> Vec<Option<TermId>> {
    let declare =
        |entry| Some(terminals.declare(draft, token_word(entry)?, entry.name.and(entry.literal)));
    file.lexical.iter().map(declare).collect()
}

/// `%layout` declares its three tokens. Gives the rule for line ends, unless a `%token` has one.
fn declare_layout(
    file: &File,
    draft: &mut Draft,
    terminals: &mut Terminals,
) -> Option<(Rank, LexRule)> {
    let layout = file.listings.iter().find(|listing| listing.keyword.text == "%layout")?;
    let first_new = draft.terminals.len();
    let ids: Vec<TermId> =
        layout.symbols.iter().map(|word| terminals.declare(draft, word, None)).collect();
    let line_ends =
        Hir::alternation(["\r\n", "\n", "\r"].map(|end| Hir::literal(end.as_bytes())).into());
    let rule = LexRule::simple(line_ends, Emit::Token(ids[0]), layout.symbols[0].span);
    (ids[0].index() >= first_new).then_some((Rank::Literal, rule))
}

fn rank_terminals(
    file: &File,
    draft: &mut Draft,
    terminals: &mut Terminals,
) -> Result<(), Diagnostic> {
    for (&(associativity, ref words), level) in file.levels.iter().zip(1..) {
        for word in words {
            let id = terminals.mention(draft, word)?;
            draft.set_precedence(id, Precedence { level, associativity, span: word.span })?;
        }
    }
    Ok(())
}

/// A terminal that rules use and no `%token` declares matches its own text, or is a set.
fn undeclared_rules(
    draft: &Draft,
    terminals: &Terminals,
    declared: usize,
    limits: &Limits,
) -> Result<Vec<(Rank, LexRule)>, Error> {
    let mut used = FxHashSet::default();
    let sides = draft.restrictions.iter().flat_map(|it| it.from.iter().chain([&it.excluded]));
    for expr in draft.alternatives.iter().map(|it| &it.body).chain(sides) {
        expr.each_leaf(&mut |&symbol| _ = used.insert(symbol));
    }
    used.extend(draft.lexicon.stages.splits.iter().map(|split| Symbol::Term(split.whole)));
    let caseless: FxHashSet<TermId> =
        terminals.undeclared.iter().filter_map(|&(id, caseless)| caseless.then_some(id)).collect();
    let rule = |id: TermId| {
        let Terminal { name, span, literal, .. } = &draft.terminals[id];
        let (rank, hir) = match draft.lexicon.by_characters && !literal && name.starts_with('[') {
            true => (Rank::Pattern, patterns::Patterns::new(&draft.sources[0], limits).set(*span)?),
            false => lexical::literal(name, caseless.contains(&id)),
        };
        Ok((rank, LexRule::simple(hir, Emit::Token(id), *span)))
    };
    ((declared..draft.terminals.len()).map(TermId::new))
        .filter(|&id| used.contains(&Symbol::Term(id)) && Some(id) != draft.error_token)
        .map(rule)
        .collect()
}

fn in_rank_order(mut rules: Vec<(Rank, LexRule)>) -> Vec<LexRule> {
    rules.sort_by_key(|&(rank, _)| rank);
    rules.into_iter().map(|(_, rule)| rule).collect()
}
