//! Writes a grammar out as text that reads back.

pub(super) mod expressions;
mod lexical;
mod names;
pub(super) mod orders;
mod patterns;
mod rules;
mod shaped;

use super::native::SHAPES;
use super::{ReadOptions, plain};
use crate::error::Error;
use crate::grammar::lexicon::Lexicon;
use crate::grammar::{Cfg, Grammar, Notation};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Diagnostic, Source};
use names::Names;

/// `cfg` with the same symbols, precedence and tokens: in the plain notation if it came from there
/// and still fits, and otherwise in the native one. Spliced symbols become ordinary ones.
pub(crate) fn write_grammar(cfg: &Cfg) -> Result<String, Diagnostic> {
    refuse_lowered(cfg)?;
    let is_plain = cfg.notation == Notation::Plain && cfg.sources.len() == 1;
    if let Some(text) = is_plain.then(|| plain::write(cfg, &unbounded())).flatten() {
        return Ok(text);
    }
    // Productions name classes of characters, so the lexer must give those.
    let lexicon = Lexicon { overlaps: false, written: None, ..cfg.lexicon.clone() };
    let cfg = &Cfg { lexicon, ..cfg.clone() };
    let names = Names::new(cfg);
    native_text(cfg, &names, rules::productions(cfg, &names))
        .map_err(|mut losses| losses.swap_remove(0))
}

impl Grammar {
    /// The grammar and its lexical rules as one text in the native notation, which gives every
    /// input the same trees. Which of several is ANTLR's or Lark's is not carried over.
    ///
    /// ```
    /// use glrdbg_engine::Grammar;
    ///
    /// let grammar: Grammar = "E -> E + n | n".parse()?;
    /// assert!(grammar.to_native()?.ends_with("E : E \"+\" \"n\" | \"n\" ;\n"));
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], with one message for each thing that the notation cannot express.
    pub fn to_native(&self) -> Result<String, Error> {
        let cfg = &*self.cfg;
        let names = Names::new(cfg);
        if let Some(tool) = self.first_tree_of() {
            return of_deciding_tool(cfg, &names, tool);
        }
        let is_specification =
            matches!(cfg.notation, Notation::Ebnf | Notation::Abnf) && !cfg.alternatives.is_empty();
        let is_native = cfg.notation == Notation::Native && !cfg.document.rules.is_empty();
        if !is_native && !is_specification {
            refuse_flat_nodes(cfg)?;
            refuse_lowered(cfg)?;
            return native_text(cfg, &names, rules::productions(cfg, &names))
                .map_err(Error::Invalid);
        }
        let (source, document) = (cfg.sources[0].text(), &cfg.document);
        let shapes =
            document.declarations.iter().filter(|it| SHAPES.contains(&&source[it.keyword.clone()]));
        let ranges =
            shapes.map(|it| it.range()).chain(document.rules.iter().map(|it| it.span.range()));
        let written = ranges.map(|range| &source[range]);
        let rules = match is_specification {
            true => expressions::rules(cfg),
            false => written.flat_map(|rule| [rule, "\n"]).collect(),
        };
        let text = match cfg.lexicon.by_characters {
            true => {
                let prose = cfg.term_ids().filter(|&id| cfg.terminals[id].is_prose);
                let prose =
                    lexical::filled("%external", prose.map(|id| names.terminal(id)), ", ").concat();
                format!("%characters\n{prose}{}\n{rules}", rules::declarations(cfg, &names))
            }
            false => native_text(cfg, &names, rules).map_err(Error::Invalid)?,
        };
        if is_specification {
            return Ok(text);
        }
        // The rules are as the user wrote them, and may use an alias that a lexer has since replaced.
        match ReadOptions::new().limits(unbounded()).read(Source::new("grammar.glr", &text)) {
            Ok(copy)
                if self
                    .rules()
                    .map(|it| it.to_string())
                    .eq(copy.rules().map(|it| it.to_string())) =>
            {
                Ok(text)
            }
            _ => Err(Code::Untranslatable
                .error("cannot carry over a token's second alias once its rule is replaced")
                .with_help("write the token's name in the rules")
                .into()),
        }
    }
}

fn of_deciding_tool(cfg: &Cfg, names: &Names, tool: &str) -> Result<String, Error> {
    let text = match shaped::rules(cfg, names) {
        Ok(rules) => native_text(cfg, names, rules),
        Err(losses) => {
            Err([lexical::declarations(cfg, names).err().unwrap_or_default(), losses].concat())
        }
    };
    let text = text.map_err(Error::Invalid)?;
    Ok(format!("# Where an input has several trees, the first need not be {tool}'s.\n{text}"))
}

/// Productions alone cannot say what these were lowered from.
pub(crate) fn refuse_lowered(cfg: &Cfg) -> Result<(), Diagnostic> {
    let stages = &cfg.lexicon.stages;
    // An exception is lowered to the pieces and keywords themselves, so no helper need show these.
    let hosts = stages.soft.iter().map(|it| it.0).chain(stages.splits.iter().map(|it| it.whole));
    let declared = hosts.map(|id| ("`%soft` or `%split`", cfg.terminals[id].span));
    let restricted = cfg.nonterminals.iter().filter(|it| !it.not_before.is_empty());
    let failing = cfg.jumping_rules().filter(|rule| rule.fails());
    let jumps =
        failing.chain(cfg.early_acceptance()).map(|it| ("an action that ends the parse", it.span));
    let mut lost =
        declared.chain(jumps).chain(restricted.map(|it| ("a follow restriction", it.span)));
    let Some((what, span)) = lost.next() else { return Ok(()) };
    let fault = Code::Untranslatable.error(format!("cannot carry {what} over to plain rules"));
    Err(fault.at(cfg.place(span)))
}

fn refuse_flat_nodes(cfg: &Cfg) -> Result<(), Diagnostic> {
    let Some(rule) = cfg.rules.iter().find(|rule| rule.spliced.is_some()) else { return Ok(()) };
    let fault = match cfg.notation {
        Notation::Flex | Notation::Ocamllex => Code::Untranslatable
            .error("a lexer alone has no rules to carry over")
            .with_help("give it together with its grammar"),
        _ => Code::Untranslatable.error(format!(
            "cannot carry over the flat node `{}`",
            cfg.nonterminals[rule.lhs].name
        )),
    };
    Err(fault.at(cfg.place(rule.span)))
}

fn native_text(cfg: &Cfg, names: &Names, rules: String) -> Result<String, Vec<Diagnostic>> {
    let sections = [lexical::declarations(cfg, names)?, rules::declarations(cfg, names), rules];
    Ok(sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n"))
}

fn unbounded() -> Limits {
    Limit::ALL.iter().fold(Limits::default(), |limits, &limit| limits.with(limit, u64::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::{Draft, NontermId};

    /// `S -> A x | A`, `A -> y`, written after renaming `A` and `x`.
    fn renamed(head: &str, terminal: &str) -> String {
        let grammar: Grammar = "S -> A x | A\nA -> y".parse().unwrap();
        let mut draft = Draft::reopen(&grammar.cfg);
        draft.nonterminals[NontermId(2)].name = head.to_owned();
        draft.terminals.as_mut_slice()[2].name = terminal.to_owned();
        write_grammar(&draft.finish(None, &Limits::default()).unwrap()).unwrap()
    }

    #[test]
    fn a_plain_grammar_stays_plain_with_the_quotes_that_it_needs() {
        assert_eq!(renamed("S'", "x"), "S -> S' x | S'\nS' -> y\n");
        assert_eq!(renamed("A", "A"), "S -> A \"A\" | A\nA -> y\n");
    }

    #[test]
    fn a_name_that_plain_text_cannot_hold_makes_it_native() {
        assert!(renamed("a b", "x").ends_with("S : `a b` \"x\" | `a b` ;\n`a b` : \"y\" ;\n"));
    }
}
