//! The native notation: tokens and rules in one file.
//!
//! Text is cut into words and parsed to [`syntax`]. Declarations then become lexical rules, and
//! right sides the EBNF tree.

mod declarations;
mod lexical;
mod parser;
pub(super) mod patterns;
#[cfg(feature = "explain")]
pub(super) mod roles;
mod rules;
mod scan;
mod syntax;
mod terminals;

use rustc_hash::FxHashSet;

use super::foreign::Foreign;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Draft, Notation, Precedence, Symbol, TermId};
use crate::limits::Limits;
use crate::sorting::Arrange;
use crate::source::{Diagnostic, Source};
pub(super) use lexical::{MAIN_MODE, Rank};
use rules::Rules;
pub(super) use scan::{written_name, written_pattern};
use syntax::{File, Role};
use terminals::Terminals;

pub(super) fn read(source: Source, limits: &Limits) -> Result<Draft, Error> {
    let words = scan::words(&source, 0)?;
    let file = parser::parse(&source, &words, limits)?;
    let mut draft = Draft::new(Notation::Native, source.clone());
    let mut terminals = Terminals::default();
    let tokens = declare_tokens(&file, &mut draft, &mut terminals);
    let declared = draft.terminals.len();
    let mut lexical = lexical::lower(&file, &tokens, &source, &mut draft, limits)?;
    rank_terminals(&file, &mut draft, &mut terminals)?;
    Rules::new(&source, &words, &mut draft, &mut terminals, limits).lower(&file)?;
    if draft.rules.is_empty() {
        let help = format!(
            "{}; a file of tokens alone serves as another grammar's lexer",
            scan::RULE_HELP
        );
        let fault = Diagnostic::error("the grammar has no rules");
        return Err(fault.at(source.place(0..0)).with_help(help).into());
    }
    draft.error_token = terminals.named("error").filter(|id| id.index() >= declared);
    terminals.warn_of_overlaps(&mut draft);
    lexical.extend(undeclared_rules(&draft, &terminals, declared));
    draft.lexicon.rules = in_rank_order(lexical);
    draft.definitions = file.rules.iter().map(|rule| rule.span).collect();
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
        let help = "it holds only `%token`, `%skip`, `%more`, `%error`, `%external`, `%fragment` and `%mode`";
        let fault =
            Diagnostic::error("this belongs in a grammar, and the file is given as a lexer");
        return Err(fault.at(draft.place(span)).with_help(help).into());
    }
    let mut terminals = Terminals::of(draft, &grammar.end_names);
    let tokens = if matches!(draft.notation, Notation::Flex | Notation::Ocamllex) {
        declare_tokens(&file, draft, &mut terminals)
    } else {
        let find = |entry| token_word(entry).map(|word| terminals.find(draft, word)).transpose();
        file.lexical.iter().map(find).collect::<Result<_, _>>()?
    };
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

fn token_word<'w>(entry: &syntax::Lexical<'w>) -> Option<&'w scan::Word<'w>> {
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

/// A terminal that rules use and no `%token` declares matches its own text.
fn undeclared_rules(draft: &Draft, terminals: &Terminals, declared: usize) -> Vec<(Rank, LexRule)> {
    let used: FxHashSet<Symbol> = draft.rules.iter().flat_map(|rule| &rule.rhs).copied().collect();
    let caseless: FxHashSet<TermId> =
        terminals.undeclared.iter().filter_map(|&(id, caseless)| caseless.then_some(id)).collect();
    ((declared..draft.terminals.len()).map(TermId::new))
        .filter(|&id| used.contains(&Symbol::Term(id)) && Some(id) != draft.error_token)
        .map(|id| {
            let (rank, hir) = lexical::literal(&draft.terminals[id].name, caseless.contains(&id));
            (rank, LexRule::simple(hir, Emit::Token(id), draft.terminals[id].span))
        })
        .collect()
}

fn in_rank_order(mut rules: Vec<(Rank, LexRule)>) -> Vec<LexRule> {
    rules.arrange_by_key(|&(rank, _)| rank);
    rules.into_iter().map(|(_, rule)| rule).collect()
}
