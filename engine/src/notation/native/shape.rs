//! Applies the declarations about trees, and checks labels and ranks.

use rustc_hash::FxHashMap;

use super::scan::Kind;
use super::syntax::{File, SHAPES};
use super::terminals::Terminals;
use crate::grammar::document::{Branch, Rule};
use crate::grammar::{Draft, NontermId, Shown};
use crate::source::{Code, Diagnostic, Source};

/// The non-terminals that the rules were lowered to.
#[derive(Default)]
pub(super) struct Heads {
    /// A template has one for each instance.
    pub(super) by_name: FxHashMap<String, Vec<NontermId>>,
    /// Repetitions and separated lists.
    pub(super) lists: Vec<NontermId>,
}

pub(super) fn apply(
    file: &File,
    heads: &Heads,
    draft: &mut Draft,
    terminals: &mut Terminals,
) -> Result<(), Diagnostic> {
    check_labels(file, heads, draft)?;
    for listing in file.listings.iter().filter(|it| SHAPES.contains(&&*it.keyword.text)) {
        let keyword = &*listing.keyword.text;
        if keyword == "%flat" {
            heads.lists.iter().for_each(|&list| draft.nonterminals[list].shown = Shown::Inline);
        }
        for word in &listing.symbols {
            let fault = |draft: &Draft, message, help: String| {
                Code::Malformed.error(message).at(draft.place(word.span)).with_help(help)
            };
            let Some(ids) = heads.by_name.get(&*word.text).filter(|_| word.kind == Kind::Name)
            else {
                if keyword == "%hide" {
                    let id = terminals.listed(draft, word)?;
                    draft.terminals[id].hidden = true;
                    continue;
                }
                let known = file.document.rules.iter().map(|rule| &*rule.name.text);
                let fault =
                    Code::UndefinedSymbol.error(format!("no rule is called `{}`", word.text));
                let help = format!("`{keyword}` names rules");
                return Err(fault.at(draft.place(word.span)).suggesting(&word.text, known, help));
            };
            for &id in ids {
                let shown = match keyword {
                    "%inline" => Shown::Inline,
                    "%collapse" => Shown::Collapsed,
                    "%hide" => Shown::Hidden,
                    _ => {
                        draft.nonterminals[id].longest = true;
                        continue;
                    }
                };
                if ![Shown::Node, shown]
                    .contains(&std::mem::replace(&mut draft.nonterminals[id].shown, shown))
                {
                    let help = "keep one of `%inline`, `%collapse` and `%hide`".to_owned();
                    return Err(fault(draft, format!("`{}` already has a shape", word.text), help));
                }
            }
        }
    }
    Ok(())
}

/// A tree prints a label in place of its rule's name, so the label must tell the rule.
fn check_labels(file: &File, heads: &Heads, draft: &Draft) -> Result<(), Diagnostic> {
    let mut owners = FxHashMap::default();
    for Rule { name: head, branches, .. } in &file.document.rules {
        // `e~3` is a copy of `e`, and has its labels.
        let name = head.text.split('~').next().unwrap_or_default();
        for label in branches.iter().filter_map(|branch| branch.label.as_ref()) {
            let own = if heads.by_name.contains_key(&*label.text) { &label.text } else { name };
            let owner = *owners.entry(&label.text).or_insert(own);
            if owner != name && owner != head.text {
                let message = format!("the label `{}` belongs to the rule `{owner}`", label.text);
                let help = "trees print a label in place of its rule's name: choose another";
                return Err(Code::Malformed
                    .error(message)
                    .at(draft.place(label.span))
                    .with_help(help));
            }
        }
    }
    Ok(())
}

/// Where a rule has `%prefer` or `%avoid`, gives each of its branches a rank, as if by `%dprec`.
pub(super) fn rank_preferences(rules: &mut [Rule], source: &Source) -> Result<(), Diagnostic> {
    let preference = |branch: &Branch| {
        let mut keywords =
            branch.attributes.iter().map(|it| (&source.text()[it.clone()], it.clone()));
        keywords.find(|(keyword, _)| matches!(*keyword, "%prefer" | "%avoid"))
    };
    let first =
        |rule: &Rule| Some((rule.name.text.clone(), rule.branches.iter().find_map(preference)?));
    let ranked: FxHashMap<_, _> = rules.iter().rev().filter_map(first).collect();
    for rule in rules {
        let Some((keyword, range)) = ranked.get(&rule.name.text) else { continue };
        rule.prefers = true;
        for branch in &mut rule.branches {
            if branch.dynamic_precedence > 0 {
                let fault = Code::Malformed
                    .error(format!("`{}` has both `{keyword}` and `%dprec`", rule.name.text));
                return Err(fault
                    .at(source.place(range.clone()))
                    .with_help("rank its alternatives in one of the two ways"));
            }
            branch.dynamic_precedence = match preference(branch) {
                Some(("%avoid", _)) => 1,
                None => 2,
                Some(_) => 3,
            };
        }
    }
    Ok(())
}
