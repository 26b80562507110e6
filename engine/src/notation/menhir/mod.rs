//! Reads menhir and ocamlyacc grammars, as menhir's manual describes them. Code is skipped.
//!
//! The steps are menhir's own, so the productions are too: names are resolved, parameterised rules
//! expanded from the start symbols, and `%inline` rules substituted. What no start symbol reaches
//! is left out. Time is linear in the file and in the productions that come of it.

mod expand;
mod inline;
mod resolve;
#[cfg(feature = "explain")]
pub(super) mod roles;
mod scan;
mod syntax;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use self::expand::{Expander, Instance, InstanceId};
use self::resolve::{DefinitionId, Head, Resolver};
use self::syntax::File;
use super::foreign::Foreign;
use super::lower::lower;
use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Prec};
use crate::grammar::{Draft, Notation, Symbol};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Source, Span};

/// `start`, if it names a rule, becomes the first of the start symbols.
pub(crate) fn read(source: Source, start: Option<&str>, limits: &Limits) -> Result<Foreign, Error> {
    let library = Source::new("standard library", include_str!("library.mly"));
    let library = syntax::parse(&library, &Limits::default())?;
    let file = syntax::parse(&source, limits)?;
    let mut draft = Draft::new(Notation::Menhir, source.clone());
    draft.directives.keeps_repeats = true;
    draft.directives.optional_end = true;
    draft.directives.precedence_must_agree = true;
    draft.directives.has_no_end_token = true;
    let resolver = Resolver::new(&mut draft, &library, &file)?;
    let starts = start_symbols(&file, start, &resolver)?;
    let own_rules: Vec<_> = file.rules.iter().filter_map(|r| resolver.rule(r.name.text)).collect();
    let definitions = resolver.definitions;

    let mut expander = Expander::new(&draft, &definitions, limits);
    let roots = starts.into_iter().map(|start| expander.expand_from(start));
    let roots: Vec<InstanceId> = roots.collect::<Result<_, _>>()?;
    let mut instances = expander.instances;
    let is_inline = |instance: &Instance| match instance.head {
        Head::Rule(id) => definitions[id].inline,
        _ => false,
    };
    let mut inlined: Vec<bool> = instances.iter().map(is_inline).collect();
    inline::substitute(&mut instances, &inlined, &draft, limits)?;
    roots.iter().for_each(|root| inlined[root.index()] = false);

    let symbols = add_rules(&mut draft, &instances, &inlined, limits)?;
    draft.starts.extend(roots.iter().filter_map(|root| match symbols[root.index()] {
        Some(Symbol::Nonterm(id)) => Some(id),
        _ => None,
    }));
    warn_of_gaps(&mut draft, &file, &own_rules, &instances);
    Ok(Foreign::new(draft))
}

fn start_symbols<'s>(
    file: &File<'s>,
    chosen: Option<&str>,
    resolver: &Resolver<'_, 's>,
) -> Result<IndexSet<DefinitionId>, Diagnostic> {
    let mut plain = file.rules.iter().filter(|rule| rule.parameters.is_empty());
    let chosen = plain.clone().find(|rule| Some(rule.name.text) == chosen);
    let first = chosen.or_else(|| plain.find(|rule| file.starts.is_empty() && !rule.inline));
    let names = first.map(|rule| rule.name).into_iter().chain(file.starts.iter().copied());
    let mut starts = names.map(|name| resolver.start(name)).collect::<Result<IndexSet<_>, _>>()?;
    if chosen.is_some_and(|rule| file.starts.iter().all(|start| start.text != rule.name.text)) {
        starts.truncate(1);
    }
    Ok(starts)
}

/// Adds the instances in the order of the file, and gives the symbol that each became.
fn add_rules(
    draft: &mut Draft,
    instances: &[Instance],
    inlined: &[bool],
    limits: &Limits,
) -> Result<Vec<Option<Symbol>>, Error> {
    let mut symbols: Vec<Option<Symbol>> = (instances.iter())
        .map(
            |instance| {
                if let Head::Token(id) = instance.head { Some(Symbol::Term(id)) } else { None }
            },
        )
        .collect();
    let mut order: Vec<usize> = (0..instances.len())
        .filter(|&index| !inlined[index] && !instances[index].bodies.is_empty())
        .collect();
    order.sort_by_key(|&index| instances[index].span.start);
    // Two anonymous rules may be written alike, and a rule may have the name of one in the library.
    let mut uses_of_name = FxHashMap::default();
    let mut heads = Vec::new();
    for &index in &order {
        let Instance { name, span, .. } = &instances[index];
        let name = match *uses_of_name.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.clone(),
            count => format!("{name}#{count}"),
        };
        heads.push(draft.add_nonterminal(name, *span));
        symbols[index] = heads.last().copied().map(Symbol::Nonterm);
    }
    let mut alternatives = Vec::new();
    for (index, head) in order.into_iter().zip(heads) {
        let Instance { bodies, span: name, .. } = &instances[index];
        let end = bodies.iter().map(|body| body.span.end).fold(name.end, u32::max);
        for body in bodies {
            let leaf = |id: &InstanceId| Some(Expr::leaf(symbols[id.index()]?, body.span));
            let expr = Expr::sequence(body.symbols.iter().filter_map(leaf).collect(), body.span);
            alternatives.push(Alternative {
                precedence: body.precedence.map_or(Prec::Implied, |(token, _)| Prec::Of(token)),
                ..Alternative::new(head, expr, Span { end, ..*name })
            });
        }
    }
    lower(draft, alternatives, limits)?;
    Ok(symbols)
}

/// Says what was left out, and what was assumed of a file that is one part of a grammar.
fn warn_of_gaps(draft: &mut Draft, file: &File, rules: &[DefinitionId], instances: &[Instance]) {
    let Some(&start) = draft.starts.first() else { return };
    let start = draft.nonterminals[start].clone();
    let first_token = draft.terminals.iter().find(|t| t.name.starts_with(char::is_uppercase));
    let undeclared = first_token.filter(|_| file.tokens.is_empty()).map(|token| token.span);
    let mut warn = |code: Code, span: Span, message: String, help: &str| {
        let warning = code.warning(message).at(draft.place(span)).with_help(help);
        draft.warnings.push(warning);
    };
    if let Some(span) = undeclared {
        let message =
            "the file declares no tokens, so capitalised names are taken as tokens".into();
        warn(
            Code::GuessedReading,
            span,
            message,
            "if another file declares them, copy its precedence lines here",
        );
    }
    if file.starts.is_empty() {
        let message = format!("the file has no `%start`, so it is read from `{}`", start.name);
        warn(Code::StartSymbol, start.span, message, "name the start symbol with `%start`");
    }
    if file.starts.iter().all(|declared| declared.text != start.name) {
        return;
    }
    let expanded = instances.iter().filter(|instance| !instance.bodies.is_empty());
    let reached: FxHashSet<Head> = expanded.map(|instance| instance.head).collect();
    for (rule, &id) in file.rules.iter().zip(rules) {
        if !rule.public && !reached.contains(&Head::Rule(id)) {
            let message = format!("no start symbol reaches `{}`", rule.name.text);
            warn(Code::UnusedRule, rule.name.span, message, "as in menhir, it is left out");
        }
    }
}
