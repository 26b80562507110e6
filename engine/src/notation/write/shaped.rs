//! The rules of a tool whose trees have a shape of their own, with the declarations that give it.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::{expressions, rules};
use crate::grammar::ebnf::{Alternative, Form};
use crate::grammar::{Cfg, NontermId, Shown, Symbol};
use crate::notation::lower::has_loop;
use crate::notation::native::written_name;
use crate::source::{Code, Diagnostic};

pub(super) fn rules(cfg: &Cfg, names: &Names) -> Result<String, Vec<Diagnostic>> {
    let mut by_head = IndexMap::<NontermId, Vec<&Alternative>>::from([(cfg.start(), Vec::new())]);
    for alternative in &cfg.alternatives {
        by_head.entry(alternative.head).or_default().push(alternative);
    }
    // ANTLR's `EOF` is a restriction that forbids every token.
    let is_end = |id: NontermId| cfg.nonterminals[id].shown == Shown::Never;
    let name = |symbol| match symbol {
        Symbol::Nonterm(id) if is_end(id) => "~$end".to_owned(),
        _ => names.symbol(symbol).to_owned(),
    };
    let own = |id| cfg.name(cfg.original(Symbol::Nonterm(id)));
    let mut owners: FxHashMap<&str, &str> = by_head.keys().map(|&id| (own(id), own(id))).collect();
    let (mut text, mut losses, mut shapes) =
        (String::new(), Vec::new(), IndexMap::<_, Vec<_>>::new());
    // A copy that is only linked to is written out in others.
    let mut operands = FxHashSet::default();
    for alternative in cfg.alternatives.iter().filter(|it| !it.is_spliced) {
        alternative.body.each_leaf(&mut |&symbol| _ = operands.insert(symbol));
    }
    let is_written = |id: NontermId| {
        !is_end(id) && (!cfg.nonterminals[id].helper || operands.contains(&Symbol::Nonterm(id)))
    };
    for &head in by_head.keys().filter(|&&head| is_written(head)) {
        let (rule, mut texts) = (&cfg.nonterminals[head], Vec::new());
        let mut lose = |what: String, span, help| {
            let fault = Code::Untranslatable.error(format!("cannot carry over {what}"));
            losses.push(fault.at(cfg.place(span)).with_help(help));
        };
        // A copy has the name of its rule in trees, and the alternatives of the copies that it links to.
        let copied = rule.stands_for.filter(|_| rule.shown != Shown::Inline).map(|_| own(head));
        if copied.is_some() && rule.shown == Shown::Collapsed {
            lose(
                format!("a second instance of `{}`, which collapses", own(head)),
                rule.span,
                "write it out as a rule",
            );
        }
        let mut pending: Vec<&Alternative> = by_head[&head].iter().rev().copied().collect();
        while let Some(alternative) = pending.pop() {
            if let (true, Form::Leaf(Symbol::Nonterm(link))) =
                (alternative.is_spliced, &alternative.body.form)
            {
                pending.extend(by_head.get(link).into_iter().flatten().rev());
                continue;
            }
            if let Some(label) = alternative.label.as_deref()
                && *owners.entry(label).or_insert(own(head)) != own(head)
            {
                let what = format!("the label `{label}`, which `{}` has too", owners[label]);
                lose(what, alternative.span, "a native label belongs to one rule: rename this one");
            }
            let label = alternative.label.as_deref().or(copied);
            let label = label.map(|it| format!(" -> {}", written_name(it))).unwrap_or_default();
            // An `EOF` that is implied has left an empty word.
            let body = expressions::sequence(&alternative.body, &name);
            texts.push(format!("{}{label}", body.trim_end_matches(" ε")));
        }
        let head = names.symbol(Symbol::Nonterm(head));
        text += &rules::definition(head, &texts);
        match rule.shown {
            Shown::Inline => shapes.entry("%inline").or_default().push(head),
            Shown::Collapsed => shapes.entry("%collapse").or_default().push(head),
            _ => {}
        }
    }
    losses.dedup();
    let shapes = shapes
        .iter()
        .flat_map(|(keyword, all)| super::lexical::filled(keyword, all.iter().copied(), " "));
    let flat = cfg.alternatives.iter().any(|it| has_loop(&it.body)).then(|| "%flat\n".to_owned());
    if losses.is_empty() { Ok(shapes.chain(flat).chain([text]).collect()) } else { Err(losses) }
}
