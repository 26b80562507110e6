//! A grammar while it is being read, and the checks that make it a [`Cfg`].

use rustc_hash::FxHashMap;

use super::assumption::{Assumption, Scope};
use super::document::Document;
use super::ebnf::{Alternative, Restriction};
use super::lexicon::Lexicon;
use super::{
    Cfg, Directives, Item, ItemId, NontermId, Nonterminal, Notation, Precedence, Production,
    RuleId, Symbol, TermId, Terminal, usefulness,
};
use crate::error::Error;
use crate::limits::{Limit, Limits};
use crate::source::{Code, Diagnostic, Place, Source, Span};

/// More faults of one kind than this tell the reader nothing new.
const MOST_FAULTS: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(crate) notation: Notation,
    pub(crate) sources: Vec<Source>,
    /// Starts with `$end` and `$invalid`.
    pub(crate) terminals: Vec<Terminal>,
    /// Starts with `$accept`.
    pub(crate) nonterminals: Vec<Nonterminal>,
    /// The user's rules in order; `finish` adds those of `$accept`.
    pub(crate) rules: Vec<Production>,
    pub(crate) alternatives: Vec<Alternative>,
    /// The start symbols, the default first. If empty, the first rule's head.
    pub(crate) starts: Vec<NontermId>,
    pub(crate) error_token: Option<TermId>,
    pub(crate) lexicon: Lexicon,
    pub(crate) directives: Directives,
    pub(crate) fields: Vec<String>,
    /// Those that are not yet lowered.
    pub(crate) restrictions: Vec<Restriction>,
    pub(crate) document: Document,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Warnings of code that are left out, since an earlier one speaks for them.
    pub(crate) like_places: Vec<Diagnostic>,
    pub(crate) assumptions: Vec<Assumption>,
    /// By the place of code that is not run, where that place alone does not tell which parses rest on it.
    pub(crate) scopes: FxHashMap<Span, Scope>,
    /// How many helpers bear each name before their `~`.
    pub(crate) helper_counts: FxHashMap<String, usize>,
}

pub(crate) fn no_such_start(name: &str) -> Diagnostic {
    Code::StartSymbol.error(format!("cannot start from `{name}`: no rule has that name"))
}

impl Draft {
    pub(crate) fn new(notation: Notation, source: Source) -> Self {
        let mut draft = Draft {
            notation,
            sources: vec![source],
            terminals: ["$end", "$invalid"]
                .map(|name| Terminal::named(name, Span::default()))
                .into(),
            nonterminals: Vec::new(),
            rules: Vec::new(),
            alternatives: Vec::new(),
            starts: Vec::new(),
            error_token: None,
            lexicon: Lexicon::default(),
            directives: Directives::default(),
            fields: Vec::new(),
            restrictions: Vec::new(),
            document: Document::default(),
            warnings: Vec::new(),
            like_places: Vec::new(),
            assumptions: Vec::new(),
            scopes: FxHashMap::default(),
            helper_counts: FxHashMap::default(),
        };
        draft.add_nonterminal("$accept", Span::default());
        draft
    }

    /// `cfg` opened for changes. Symbols keep their ids; warnings are dropped.
    pub(crate) fn reopen(cfg: &Cfg) -> Self {
        let others = cfg.start_rules.iter().filter(|&&rule| rule != cfg.start_rule);
        let others = others.flat_map(|&rule| cfg.rules[rule].nonterminals());
        Draft {
            notation: cfg.notation,
            sources: cfg.sources.clone(),
            terminals: cfg.terminals.clone(),
            nonterminals: cfg.nonterminals.clone(),
            rules: cfg.rule_ids().map(|rule| cfg.rules[rule].clone()).collect(),
            alternatives: cfg.alternatives.clone(),
            starts: std::iter::once(cfg.start()).chain(others).collect(),
            error_token: cfg.error_token,
            lexicon: cfg.lexicon.clone(),
            directives: cfg.directives.clone(),
            fields: cfg.fields.clone(),
            restrictions: Vec::new(),
            document: Document::default(),
            warnings: Vec::new(),
            like_places: Vec::new(),
            assumptions: Vec::new(),
            scopes: FxHashMap::default(),
            helper_counts: FxHashMap::default(),
        }
    }

    /// Gives the index that spans in `source` carry.
    pub(crate) fn add_source(&mut self, source: Source) -> u32 {
        self.sources.push(source);
        self.sources.len() as u32 - 1
    }

    pub(crate) fn add_terminal(&mut self, terminal: Terminal) -> TermId {
        self.terminals.push(terminal);
        TermId::new(self.terminals.len() - 1)
    }

    pub(crate) fn add_nonterminal(&mut self, name: impl Into<String>, span: Span) -> NontermId {
        self.nonterminals.push(Nonterminal::new(name.into(), span));
        NontermId::new(self.nonterminals.len() - 1)
    }

    /// A helper for the rules of `owner`, named `owner~1`, `owner~2` and so on.
    pub(crate) fn add_helper(&mut self, owner: NontermId, span: Span) -> NontermId {
        let name = &self.nonterminals[owner].name;
        let stem = match name.rsplit_once('~') {
            Some((stem, _)) if self.nonterminals[owner].helper => stem,
            _ => name,
        };
        let count = self.helper_counts.entry(stem.to_owned()).or_default();
        *count += 1;
        let name = format!("{stem}~{count}");
        let id = self.add_nonterminal(name, span);
        self.nonterminals[id].helper = true;
        id
    }

    /// Gives `terminal` its precedence, which may be declared only once.
    pub(crate) fn set_precedence(
        &mut self,
        terminal: TermId,
        precedence: Precedence,
    ) -> Result<(), Diagnostic> {
        let Some(earlier) = self.terminals[terminal].precedence.replace(precedence) else {
            return Ok(());
        };
        let message = format!("`{}` already has a precedence", self.terminals[terminal].spelling);
        let fault = Code::RedefinedSymbol.error(message).at(self.place(precedence.span));
        let fault = fault.with_related(self.place(earlier.span), "it is declared here");
        Err(fault.with_help("to give one rule another, end that rule with `%prec NAME`"))
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        span.place(&self.sources)
    }

    /// Checks the draft. `start` names the symbol to parse from, if not the default.
    pub(crate) fn finish(mut self, start: Option<&str>, limits: &Limits) -> Result<Cfg, Error> {
        limits.check(Limit::Rules, self.rules.len(), "the grammar")?;
        let Some(first_rule) = self.rules.first() else {
            let fault = Code::NoRules.error("the grammar has no rules");
            let help = format!("write at least one, such as `{}`", self.notation.syntax().example);
            return Err(fault.at(self.place(Span::default())).with_help(help).into());
        };
        if self.starts.is_empty() {
            self.starts.push(first_rule.lhs);
        }
        let chosen = start.map_or(Ok(0), |name| self.choose_start(name))?;
        let start_rules = self.augment();
        let items = self.index_rules();
        self.check_defined()?;
        usefulness::mark(
            &mut self.rules,
            self.nonterminals.len(),
            self.error_token,
            self.directives.is_steered,
        );
        self.number_rules();
        let mut cfg = Cfg {
            notation: self.notation,
            sources: self.sources,
            terminals: self.terminals,
            nonterminals: self.nonterminals,
            rules: self.rules,
            alternatives: self.alternatives,
            items,
            start_rule: start_rules[chosen],
            start_rules,
            error_token: self.error_token,
            lexicon: self.lexicon,
            directives: self.directives,
            fields: self.fields,
            is_shaped: false,
            shapes: Default::default(),
            document: self.document.into(),
            warnings: self.warnings,
            assumptions: self.assumptions,
        };
        cfg.is_shaped = cfg.has_shape();
        mark_repeats(&mut cfg);
        Ok(cfg)
    }

    /// The position of `name` among the start symbols; any other symbol replaces them all.
    fn choose_start(&mut self, name: &str) -> Result<usize, Diagnostic> {
        let visible = || self.nonterminals.iter().enumerate().skip(1).filter(|(_, n)| !n.helper);
        let Some((index, _)) = visible().find(|(_, nonterminal)| nonterminal.name == name) else {
            let help = format!("the default is `{}`", self.nonterminals[self.starts[0]].name);
            return Err(no_such_start(name).suggesting(
                name,
                visible().map(|(_, n)| &*n.name),
                help,
            ));
        };
        let id = NontermId::new(index);
        Ok(self.starts.iter().position(|&start| start == id).unwrap_or_else(|| {
            self.starts = vec![id];
            0
        }))
    }

    fn augment(&mut self) -> Vec<RuleId> {
        let mut start_rules = Vec::new();
        for &start in &self.starts {
            let span = self.nonterminals[start].span;
            let at = if start_rules.is_empty() { 0 } else { self.rules.len() };
            self.rules
                .insert(at, Production::new(NontermId::ACCEPT, vec![Symbol::Nonterm(start)], span));
            start_rules.push(RuleId::new(at));
        }
        start_rules
    }

    fn index_rules(&mut self) -> Vec<Item> {
        self.nonterminals.iter_mut().for_each(|nonterminal| nonterminal.rules.clear());
        let mut items = Vec::new();
        for (index, production) in self.rules.iter_mut().enumerate() {
            let rule = RuleId::new(index);
            self.nonterminals[production.lhs].rules.push(rule);
            production.first_item = ItemId::new(items.len());
            let nexts = production.rhs.iter().copied().map(Some).chain([None]);
            items.extend(nexts.zip(0..).map(|(next, dot)| Item { rule, dot, next }));
        }
        items
    }

    fn check_defined(&self) -> Result<(), Error> {
        let mut undefined = indexmap::IndexSet::new();
        let used = self.rules.iter().flat_map(Production::nonterminals);
        undefined.extend(used.filter(|&id| self.nonterminals[id].rules.is_empty()));
        let faults: Vec<_> =
            undefined.into_iter().take(MOST_FAULTS).map(|id| self.undefined(id)).collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }

    fn undefined(&self, id: NontermId) -> Diagnostic {
        let Nonterminal { name, span, .. } = &self.nonterminals[id];
        let heads = self.nonterminals.iter().skip(1).filter(|n| !n.rules.is_empty() && !n.helper);
        let tokens =
            self.terminals.iter().skip(TermId::RESERVED).map(|terminal| terminal.spelling.as_str());
        let help = format!("write a rule for it, or declare it with `%token {name}`");
        self.not_defined(name, *span).suggesting(name, heads.map(|n| &*n.name).chain(tokens), help)
    }

    pub(crate) fn not_defined(&self, name: &str, span: Span) -> Diagnostic {
        Code::UndefinedSymbol.error(format!("`{name}` is not defined")).at(self.place(span))
    }

    fn number_rules(&mut self) {
        let mut order: Vec<&mut Production> = self.rules.iter_mut().skip(1).collect();
        order.sort_by_key(|rule| (rule.lhs == NontermId::ACCEPT, !rule.useful));
        order.into_iter().zip(1..).for_each(|(rule, number)| rule.number = number);
    }
}

/// Points each repeated alternative at its first occurrence, and warns of it.
fn mark_repeats(cfg: &mut Cfg) {
    let mut first = FxHashMap::default();
    let originals: Vec<RuleId> = (cfg.rules.iter().enumerate())
        .map(|(index, rule)| {
            *first.entry((rule.lhs, &rule.rhs, rule.fails())).or_insert(RuleId::new(index))
        })
        .collect();
    let mut repeats = 0;
    for (index, original) in originals.into_iter().enumerate() {
        cfg.rules[index].original = original;
        repeats += usize::from(original.index() != index);
        if original.index() != index && repeats <= MOST_FAULTS {
            let warning = Code::RepeatedAlternative
                .warning(format!("`{}` is repeated", cfg.rule_text(original)))
                .at(cfg.place(cfg.rules[index].span))
                .with_related(cfg.place(cfg.rules[original].span), "it first stands here")
                .with_help("it counts once in trees");
            cfg.warnings.push(warning);
        }
    }
    if repeats > MOST_FAULTS {
        cfg.warnings.push(
            Code::RepeatedAlternative
                .warning(format!("{repeats} alternatives in all are repeated")),
        );
    }
}
