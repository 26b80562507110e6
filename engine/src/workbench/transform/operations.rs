//! The union, concatenation and star of grammars: a new start symbol over rules that are kept apart.

use super::rules::Rules;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Cfg, Draft, Grammar, NontermId, Production, Symbol, TermId, Terminal};
use crate::notation::refuse_lowered;
use crate::source::{Code, Diagnostic, Span};
use crate::workbench::names::Names;
use crate::workbench::report::Section;
use crate::workbench::{Report, Workbench};

/// An operation on the language of a grammar.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operation<'g> {
    /// Its words, and those of another grammar.
    Union(&'g Grammar),
    /// Each of its words, followed by each of another grammar.
    Concatenation(&'g Grammar),
    /// Any number of its words in a row.
    Star,
}

impl Workbench {
    /// The resulting grammar as a [file](Report::file). It skips the text that `grammar` skips.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the two grammars' tokens cannot share one lexer, and [`Error::Limit`].
    pub fn combine(&self, grammar: &Grammar, operation: Operation) -> Result<Report, Error> {
        let other = match operation {
            Operation::Union(other) | Operation::Concatenation(other) => Some(other),
            Operation::Star => None,
        };
        for operand in [grammar].into_iter().chain(other) {
            refuse_lowered(&operand.cfg)?;
            self.let_precedence_go(operand)?;
        }
        let (mut draft, mut renamings) = (
            Draft::reopen(&grammar.cfg),
            Section::table("renamed in the second grammar", &["from", "to"]),
        );
        let first = grammar.cfg.start();
        let second =
            other.map_or(Ok(first), |it| add_apart(&mut draft, &it.cfg, &mut renamings))?;
        let (cfg, budget) = (draft.finish(None, &self.limits)?, self.budget("the new grammar"));
        let mut rules = Rules::new(&cfg, &budget, self.steps)?;
        if self.steps && !renamings.rows.is_empty() {
            rules.report.step(renamings);
        }
        if other.is_some_and(|it| it.cfg.declares_precedence()) && !cfg.declares_precedence() {
            rules.report.note("the second grammar's precedence is left out");
        }
        rules.start = rules.invent_twin(first);
        let [start, first, second] = [rules.start, first, second].map(Symbol::Nonterm);
        let alternatives = match operation {
            Operation::Union(_) => vec![vec![first], vec![second]],
            Operation::Concatenation(_) => vec![vec![first, second]],
            Operation::Star => vec![vec![first, start], Vec::new()],
        };
        alternatives.into_iter().try_for_each(|symbols| rules.add(rules.start, symbols))?;
        rules.show(&[rules.start], |_| "a new start symbol".to_owned())?;
        rules.into_report(false)
    }
}

/// Adds the rules of `other`, with a new name for each non-terminal whose own is taken, and gives its start.
fn add_apart(
    draft: &mut Draft,
    other: &Cfg,
    renamings: &mut Section,
) -> Result<NontermId, Diagnostic> {
    let heads = draft.nonterminals.iter().map(|it| &it.name);
    let mut names =
        Names::new(heads.chain(draft.terminals.iter().chain(&other.terminals).map(|it| &it.name)));
    let offset = draft.nonterminals.len() - 1;
    for head in &other.nonterminals[1..] {
        let name =
            if names.take(&head.name) { head.name.clone() } else { names.numbered(&head.name) };
        if name != head.name {
            renamings.rows.push(vec![head.name.clone(), name.clone()]);
        }
        draft.add_nonterminal(name, Span::default());
    }
    let moved = |id: NontermId| NontermId::new(id.index() + offset);
    for rule in other.rule_ids().map(|rule| &other.rules[rule]) {
        let symbols = rule.rhs.iter().map(|&symbol| match symbol {
            Symbol::Nonterm(id) => Ok(Symbol::Nonterm(moved(id))),
            Symbol::Term(id) => shared_terminal(draft, other, id).map(Symbol::Term),
        });
        let symbols = symbols.collect::<Result<_, _>>()?;
        draft.rules.push(Production::new(moved(rule.lhs), symbols, Span::default()));
    }
    Ok(moved(other.start()))
}

/// The terminal of `draft` that `id` is in `other`. It is added, with its lexical rules, if it is new.
fn shared_terminal(draft: &mut Draft, other: &Cfg, id: TermId) -> Result<TermId, Diagnostic> {
    let terminal = &other.terminals[id];
    let fault = |what: &str| {
        Code::Untranslatable
            .error(format!("the token `{}` {what}", terminal.spelling))
            .at(other.place(terminal.span))
            .with_help("rename it, or leave the lexers out with `--token-names`")
    };
    let rules_of = |rules: &[LexRule], id| {
        rules.iter().filter(|it| it.emit == Emit::Token(id)).cloned().collect::<Vec<_>>()
    };
    let patterns = |rules: &[LexRule]| {
        rules.iter().map(|rule| rule.pattern().map(|it| it.hir.clone())).collect::<Vec<_>>()
    };
    let own = rules_of(&other.lexicon.rules, id);
    if let Some(known) = draft
        .terminals
        .iter()
        .position(|it| it.name == terminal.name && it.literal == terminal.literal)
        .map(TermId::new)
    {
        let is_alike =
            terminal.literal || patterns(&rules_of(&draft.lexicon.rules, known)) == patterns(&own);
        return if is_alike {
            Ok(known)
        } else {
            Err(fault("matches other text in the first grammar"))
        };
    }
    if other.lexicon.modes.len() > 1 || other.lexicon.by_characters || draft.lexicon.by_characters {
        return Err(fault(
            "cannot join the first grammar's lexer, since one of the two has modes or reads characters",
        ));
    }
    let added = draft.add_terminal(Terminal {
        precedence: None,
        span: Span::default(),
        ..terminal.clone()
    });
    // A literal beats a pattern of the same length.
    let at = if terminal.literal { 0 } else { draft.lexicon.rules.len() };
    let copies = own.into_iter().map(|rule| LexRule {
        emit: Emit::Token(added),
        span: Span::default(),
        ..rule
    });
    draft.lexicon.rules.splice(at..at, copies);
    Ok(added)
}
