//! Lexical rules as native declarations, in their order of priority.

use regex_syntax::hir::Hir;
use rustc_hash::FxHashSet;

use super::names::{Names, WIDTH};
use super::{orders, patterns};
use crate::grammar::irregular::matches_empty;
use crate::grammar::lexicon::{Emit, LexRule, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::notation::keywords;
use crate::notation::native::Rank;
use crate::notation::native::patterns::{as_written, is_lazy};
use crate::source::{Code, Diagnostic, quoted};

struct Line<'c> {
    modes: &'c [ModeId],
    keyword: &'static str,
    text: String,
    /// A literal and no more, so that the next such can share its line.
    is_bare: bool,
}

struct Writer<'c> {
    cfg: &'c Cfg,
    names: &'c Names,
    /// A reader sorts by rank, so once a pattern is written, all that follows must be one too.
    rank: Rank,
    declared: FxHashSet<TermId>,
}

/// The declarations, or what cannot be one.
pub(super) fn declarations(cfg: &Cfg, names: &Names) -> Result<String, Vec<Diagnostic>> {
    let stages = &cfg.lexicon.stages;
    let (rules, written) = match &cfg.lexicon.written {
        Some((rules, terminals)) => (rules, *terminals),
        None => (&cfg.lexicon.rules, cfg.terminals.len()),
    };
    // The reader makes classes of characters and the pieces of split tokens again.
    let pieces = stages.splits.iter().flat_map(|split| &split.pieces).copied();
    let declared = pieces.chain(cfg.term_ids().skip(written)).collect();
    let mut writer = Writer { cfg, names, rank: Rank::Literal, declared };
    let (mut lines, mut losses) = (Vec::new(), Vec::new());
    let mut rules = rules.clone();
    for rule in &mut rules {
        match rule.pattern().map(orders::unordered) {
            Some(Ok(pattern)) => rule.trigger = Trigger::Text(pattern),
            Some(Err(what)) => losses.push(
                Code::Untranslatable
                    .error(format!("cannot carry over a lexical rule that {what}"))
                    .at(cfg.place(rule.span))
                    .with_help("give it a pattern in a `--lexer` file"),
            ),
            None => {}
        }
    }
    for rule in rules.iter().filter(|rule| !rule.modes.is_empty()) {
        match rule.pattern().and_then(|pattern| loss(rule, pattern)) {
            Some(what) => losses.push(
                Code::Untranslatable
                    .error(format!("cannot carry over a lexical rule that {what}"))
                    .at(cfg.place(rule.span))
                    .with_help("rewrite it, perhaps with trailing context"),
            ),
            None => lines.extend(writer.line(rule)),
        }
    }
    for (index, mode) in cfg.lexicon.modes.iter().enumerate().filter(|(_, mode)| mode.shortest) {
        let first = cfg.lexicon.rules.iter().find(|rule| rule.modes.contains(&ModeId::new(index)));
        let message =
            format!("cannot carry over `{}`, where the shortest match of any rule wins", mode.name);
        losses.extend(first.map(|rule| {
            Code::Untranslatable
                .error(message)
                .at(cfg.place(rule.span))
                .with_help("rewrite it with `parse`")
        }));
    }
    let first_match = rules.first().filter(|_| cfg.lexicon.first_match).map(|rule| rule.span);
    let layout = stages.layout.as_ref().filter(|it| it.is_in_line_ends).map(|it| it.indent);
    let of_token = |token: Option<TermId>| token.map(|id| cfg.terminals[id].span);
    for (span, what) in [
        (first_match, "a lexer in which the first match wins, and not the longest"),
        (of_token(layout), "indentation that is part of the line end before it"),
        (of_token(cfg.lexicon.of_empty_input), "a token that matches the empty input"),
    ] {
        let fault = || Code::Untranslatable.error(format!("cannot carry over {what}"));
        losses.extend(span.map(|span| fault().at(cfg.place(span))));
    }
    if !losses.is_empty() {
        return Err(losses);
    }
    let blocks: String =
        lines.chunk_by(|a, b| a.modes == b.modes).map(|run| writer.block(run)).collect();
    let mut staged: String = stages
        .declarations
        .iter()
        .flat_map(|span| [&cfg.sources[span.source as usize].text()[span.range()], "\n"])
        .collect();
    if cfg.lexicon.overlaps {
        staged += "%overlap\n";
    }
    if stages.declarations.is_empty() && !stages.contextual.is_empty() {
        staged += "%contextual\n";
    }
    if stages.declarations.is_empty() && stages.ambiguous.is_some() {
        staged += "%ambiguous\n";
    }
    if stages.declarations.is_empty() {
        staged.extend(filled(
            "%optional",
            stages.optional.iter().map(|&id| names.terminal(id)),
            " ",
        ));
    }
    Ok(blocks + &writer.mode_ends(&lines) + &writer.external_tokens() + &staged)
}

fn loss(rule: &LexRule, pattern: &Pattern) -> Option<&'static str> {
    // An empty match that is an error rejects the input just as no match does.
    let changes_mode = !rule.changes.is_empty() && rule.emit != Emit::Token(TermId::INVALID);
    let acts_on_nothing = changes_mode || pattern.trailing.is_some() || pattern.shortest;
    match pattern.less {
        Some(_) => Some("gives back part of its match"),
        None if pattern.more && rule.emit != Emit::More => Some("gives its text to two tokens"),
        None => {
            (acts_on_nothing && matches_empty(&pattern.hir)).then_some("acts on an empty match")
        }
    }
}

impl<'c> Writer<'c> {
    /// None for a rule that can never match.
    fn line(&mut self, rule: &'c LexRule) -> Option<Line<'c>> {
        let (keyword, token) = match rule.emit {
            Emit::Skip => ("%skip", None),
            Emit::More => ("%more", None),
            Emit::Token(id) if id == TermId::INVALID || Some(id) == self.cfg.error_token => {
                ("%error", None)
            }
            Emit::Token(id) => ("%token", Some(id)),
        };
        let mut words = match rule.pattern().and_then(|pattern| self.literal(pattern, token)) {
            Some(words) => words,
            None => self.with_pattern(rule, token)?,
        };
        self.declared.extend(token);
        if let Some(pattern) = rule.pattern() {
            if pattern.at_line_start {
                words.push("%line-start".to_owned());
            }
            words.extend(
                pattern.trailing.iter().map(|hir| format!("%before {}", patterns::write(hir))),
            );
        }
        let varies = |hir: &Hir| {
            hir.properties()
                .maximum_len()
                .is_none_or(|most| Some(most) != hir.properties().minimum_len())
        };
        if rule.pattern().is_some_and(|it| {
            it.splits_as_flex && varies(&it.hir) && it.trailing.as_ref().is_some_and(varies)
        }) {
            words.push("%longest-front".to_owned());
        }
        if rule.pattern().is_some_and(|pattern| pattern.at_input_end) {
            words.push("%before $end".to_owned());
        }
        words.extend(rule.changes.iter().map(|change| match *change {
            ModeChange::Push(mode) => format!("-> push({})", self.names.mode(mode)),
            ModeChange::Set(mode) => format!("-> switch({})", self.names.mode(mode)),
            ModeChange::Pop => "-> pop".to_owned(),
        }));
        let is_bare = token.is_some() && words.len() == 1;
        Some(Line { modes: &rule.modes, keyword, text: words.join(" "), is_bare })
    }

    fn literal(&mut self, pattern: &Pattern, token: Option<TermId>) -> Option<Vec<String>> {
        let name = token.map(|id| self.names.terminal(id));
        let own_text =
            token.map(|id| &self.cfg.terminals[id].name).filter(|_| name.is_some_and(is_literal));
        let exact = keywords::exact_text(&pattern.hir).map(|text| (Rank::Literal, quoted(text)));
        let caseless = (own_text.cloned().or_else(|| keywords::lower_case_text(&pattern.hir)))
            .filter(|text| keywords::in_any_case(text) == pattern.hir)
            .map(|text| (Rank::CaselessLiteral, quoted(&text) + "i"));
        let fits = |(rank, literal): &(Rank, String)| {
            *rank >= self.rank && (own_text.is_none() || name == Some(literal))
        };
        let (rank, literal) =
            exact.into_iter().chain(caseless).find(fits).filter(|_| !pattern.shortest)?;
        self.rank = rank;
        Some(
            name.filter(|name| !is_literal(name))
                .map(str::to_owned)
                .into_iter()
                .chain([literal])
                .collect(),
        )
    }

    fn with_pattern(&mut self, rule: &LexRule, token: Option<TermId>) -> Option<Vec<String>> {
        let mut words: Vec<String> = token.map(|id| self.with_alias(id)).into_iter().collect();
        let Some(Pattern { hir, shortest, .. }) = rule.pattern() else {
            words.push("$end".to_owned());
            return Some(words);
        };
        let written = as_written(&self.cfg.sources[rule.span.source as usize], rule.span, hir);
        words.push(match written {
            Some(text) => text.to_owned(),
            None => patterns::write(&patterns::without_empty(hir)?),
        });
        if *shortest && !(written.is_some() && is_lazy(hir)) {
            words.push("%shortest".to_owned());
        }
        self.rank = Rank::Pattern;
        Some(words)
    }

    fn with_alias(&self, id: TermId) -> String {
        let name = self.names.terminal(id);
        match self.cfg.terminals[id]
            .alias
            .as_ref()
            .filter(|alias| !alias.is_empty() && !is_literal(name))
        {
            Some(alias) => format!("{name} {}", quoted(alias)),
            None => name.to_owned(),
        }
    }

    fn block(&self, run: &[Line]) -> String {
        let lines = run.chunk_by(|a, b| a.is_bare && b.is_bare);
        let lines = lines
            .flat_map(|run| filled(run[0].keyword, run.iter().map(|line| line.text.as_str()), " "));
        if run[0].modes == [ModeId::INITIAL] {
            return lines.collect();
        }
        let modes: Vec<&str> = run[0].modes.iter().map(|&mode| self.names.mode(mode)).collect();
        format!(
            "%mode {} {{\n{}}}\n",
            modes.join(", "),
            lines.map(|line| format!("  {line}")).collect::<String>()
        )
    }

    /// Declares the modes that no line does, and says what the end of the input means where a
    /// reader would assume otherwise.
    fn mode_ends(&self, lines: &[Line]) -> String {
        let rules = &self.cfg.lexicon.rules;
        let changes: FxHashSet<ModeChange> =
            rules.iter().flat_map(|rule| &rule.changes).copied().collect();
        let ended: FxHashSet<&ModeId> =
            rules.iter().filter(|it| it.pattern().is_none()).flat_map(|it| &it.modes).collect();
        let declared: FxHashSet<&ModeId> = lines.iter().flat_map(|line| line.modes).collect();
        let block = |(id, may_end): (ModeId, bool)| {
            let is_assumed =
                may_end == (id == ModeId::INITIAL || !changes.contains(&ModeChange::Push(id)));
            let rule = match may_end {
                _ if ended.contains(&id)
                    || is_assumed && (id == ModeId::INITIAL || declared.contains(&id)) =>
                {
                    return None;
                }
                true => "%skip",
                false => "%error",
            };
            Some(format!("%mode {} {{ {rule} $end }}\n", self.names.mode(id)))
        };
        let modes = self.cfg.lexicon.modes.iter().enumerate();
        modes
            .map(|(index, mode)| (ModeId::new(index), mode.may_end_input))
            .filter_map(block)
            .collect()
    }

    /// Undeclared, these would match their own text.
    fn external_tokens(&self) -> String {
        let cfg = self.cfg;
        let used: FxHashSet<&Symbol> = cfg.rules.iter().flat_map(|rule| &rule.rhs).collect();
        let tokens: Vec<String> = (cfg.user_term_ids())
            .filter(|&id| !self.declared.contains(&id) && Some(id) != cfg.error_token)
            .filter(|&id| {
                used.contains(&Symbol::Term(id))
                    || cfg.terminals[id].literal
                    || cfg.terminals[id].precedence.is_none()
            })
            .map(|id| self.with_alias(id))
            .collect();
        filled("%external", tokens.iter().map(String::as_str), ", ").concat()
    }
}

fn is_literal(reference: &str) -> bool {
    reference.starts_with('"')
}

/// Lines that each start with `keyword` and hold as many entries as fit.
pub(super) fn filled<'a>(
    keyword: &str,
    entries: impl Iterator<Item = &'a str>,
    separator: &str,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in entries {
        match lines.last_mut().filter(|line| line.len() + separator.len() + entry.len() <= WIDTH) {
            Some(line) => line.extend([separator, entry]),
            None => lines.push(format!("{keyword} {entry}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
