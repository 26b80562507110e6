//! The last word on a version: the proof, held to what it models and to the two parsers.

use std::rc::Rc;
use std::sync::Arc;

use super::model::{have_same_tokens, unknown_feature};
use super::proof::{Doubts, Judge};
use super::sentences::{Difference, Sentences};
use crate::error::Error;
use crate::explain::fixes::version::{Version, read_like};
use crate::explain::options::{ExplainOptions, table_of};
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::Writer;
use crate::limits::Limits;
use crate::source::{Code, quoted};
use crate::table::{Table, TableKind};

pub(in crate::explain::fixes) enum Finding {
    Proven,
    /// Why not, in a sentence.
    Unproven(String),
    /// The sentences that were found, shortest first.
    Loses(Vec<String>),
}

pub(in crate::explain::fixes) struct Examiner<'a> {
    cfg: &'a Cfg,
    sentences: Sentences<'a>,
    writer: &'a Writer<'a>,
    options: &'a ExplainOptions,
}

impl<'a> Examiner<'a> {
    /// One for the versions of `cfg`, of which `examples` are sentences.
    pub(in crate::explain::fixes) fn new(
        cfg: &'a Cfg,
        table: &Arc<Table>,
        writer: &'a Writer<'a>,
        examples: impl Iterator<Item = Vec<TermId>>,
        options: &'a ExplainOptions,
    ) -> Result<Self, Error> {
        let sentences = Sentences::new(cfg, table, writer, examples, options)?;
        Ok(Examiner { cfg, sentences, writer, options })
    }

    pub(in crate::explain::fixes) fn sample_count(&self) -> usize {
        self.sentences.samples.len()
    }

    /// `doubts` are the judge's. `file` is the original as its file alone has it, and the
    /// non-terminals that were traded on the way to `version`.
    pub(in crate::explain::fixes) fn examine(
        &mut self,
        version: &Version,
        doubts: &Doubts,
        file: (&Grammar, &[&str]),
    ) -> Result<Finding, Error> {
        if let Some(finding) = self.objection(version, doubts)? {
            return Ok(finding);
        }
        let stages = |cfg: &Cfg| (cfg.lexicon.stages.soft.len(), cfg.lexicon.stages.splits.len());
        // The lexer of a yacc grammar is a file of its own, which no fix changes.
        let keeps_lexer = self.cfg.notation.syntax().yacc_tool.is_some()
            || [self.cfg, &file.0.cfg].iter().any(|old| have_same_tokens(old, version.cfg()));
        let doubt = if stages(self.cfg) != stages(version.cfg()) {
            "The proof does not cover `%soft` or `%split` in another file."
        } else if !keeps_lexer {
            "The proof does not cover a change in the lexer."
        } else if !self.holds_for_file(version, file)? {
            "The proof does not hold with the file's own start symbol and table."
        } else {
            return Ok(Finding::Proven);
        };
        Ok(Finding::Unproven(doubt.to_owned()))
    }

    /// Why `version` is not known to have the same strings of tokens.
    fn objection(&mut self, version: &Version, doubts: &Doubts) -> Result<Option<Finding>, Error> {
        let lost = self.sentences.lost(version, doubts)?;
        if !lost.is_empty() {
            return Ok(Some(Finding::Loses(lost.iter().map(|it| self.spell(it)).collect())));
        }
        let feature = unknown_feature(self.cfg).or_else(|| unknown_feature(version.cfg()));
        let doubt = match (self.sentences.first_difference(version)?, feature, doubts.count()) {
            (Some(Difference::Lost(lost)), ..) => {
                return Ok(Some(Finding::Loses(vec![self.spell(&lost)])));
            }
            (Some(Difference::Gained(gained)), ..) => {
                format!("It accepts more, such as {}.", quoted(&self.spell(&gained)))
            }
            (None, Some(feature), _) => format!("The proof does not cover {feature}."),
            (None, None, 0) => return Ok(None),
            (None, None, count) => format!(
                "No proof was found for {count} choice{} of precedence, and the search for a lost sentence ran out.",
                if count == 1 { "" } else { "s" }
            ),
        };
        Ok(Some(Finding::Unproven(doubt)))
    }

    /// The file is what gets changed, so the proof must not rest on a start or a table that was asked for.
    fn holds_for_file(
        &self,
        version: &Version,
        (old, traded): (&Grammar, &[&str]),
    ) -> Result<bool, Error> {
        let cfg = version.cfg();
        let starts = |cfg: &Cfg| -> Vec<String> {
            cfg.start_rules.iter().map(|&rule| cfg.rule_text(rule)).collect()
        };
        if self.options.table == TableKind::Auto && starts(cfg) == starts(&old.cfg) {
            return Ok(true);
        }
        let options = self.options.clone().table(TableKind::Auto);
        let build = |grammar| Version::build(grammar, Rc::default(), &options);
        let new = read_like(version.text(), cfg, None, &options)?.map(build).transpose()?.flatten();
        let (Some(old), Some(new)) = (build(old.clone())?, new) else { return Ok(false) };
        Ok(Judge::new(&old, &options).doubts(&new, traded)?.count() == 0)
    }

    fn spell(&self, tokens: &[TermId]) -> String {
        self.writer.speller.spell(tokens).unwrap_or_else(|| self.writer.names(tokens)).text
    }
}

/// Fails unless it is shown that `grammar` would have the same language without its precedence.
pub(crate) fn check_precedence_is_idle(grammar: &Grammar, limits: &Limits) -> Result<(), Error> {
    let Some(declared) = grammar.cfg.terminals.iter().find_map(|it| it.precedence) else {
        return Ok(());
    };
    let options = ExplainOptions::new().limits(limits.clone());
    let version = |grammar: &Grammar| {
        let table = Table::build(&grammar.cfg, options.table, limits)?;
        Ok::<_, Error>(Version::new(grammar.clone(), Arc::new(table), Rc::default()))
    };
    let mut bare = Cfg::clone(&grammar.cfg);
    bare.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
    let parser = options.parser(&Grammar::from_cfg(bare))?;
    let (table, writer) = (table_of(&parser, &options)?, parser.writer());
    let bare = Version::new(parser.grammar().clone(), table.clone(), Rc::default());
    let ranked = version(grammar)?;
    let doubts = Judge::new(&bare, &options).doubts(&ranked, &[])?;
    let mut examiner = Examiner::new(bare.cfg(), &table, &writer, std::iter::empty(), &options)?;
    let message = match examiner.objection(&ranked, &doubts)? {
        None => return Ok(()),
        Some(Finding::Loses(lost)) => format!("it is what forbids {}", quoted(&lost[0])),
        Some(_) => "no proof was found that it forbids no sentence".to_owned(),
    };
    let fault = Code::Untranslatable
        .error(format!("the new rules cannot keep the precedence, and {message}"));
    Err(fault.at(grammar.cfg.place(declared.span)).into())
}
