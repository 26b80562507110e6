//! What the lexer does after a match: the commands that follow `->`, and the actions that stand for some.

use indexmap::IndexSet;

use super::code::{self, Call};
use super::merge::Merged;
use super::scan::Scanner;
use crate::grammar::document::{Branch, Name, Rule};
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};
use crate::notation::cursor::Cursor;
use crate::source::{Code, Diagnostic, Source, Span};

type Command = (Name, Option<Name>);

#[derive(Default)]
pub(super) struct Effect {
    /// The token to give in place of the rule's own.
    pub(super) kind: Option<Name>,
    pub(super) instead: Option<Emit>,
    /// `None` if the channel is not set.
    pub(super) is_hidden: Option<bool>,
    pub(super) changes: Vec<ModeChange>,
}

pub(super) struct Commands<'a> {
    pub(super) grammar: &'a Merged,
    pub(super) sources: &'a [Source],
    pub(super) modes: IndexSet<&'a str>,
    /// The actions that were read as commands.
    pub(super) followed: Vec<Span>,
}

impl Commands<'_> {
    /// Those of `branch`, in the order that they run. An action in a group runs only for some matches, and is left out.
    pub(super) fn of(&mut self, rule: &Rule, branch: &Branch) -> Vec<Command> {
        let mut all = Vec::new();
        for &span in &rule.code {
            let start = span.range().start;
            if branch.range.contains(&start)
                && !branch.parts.iter().any(|part| part.range.contains(&start))
                && let Some(commands) = self.action(span)
            {
                self.followed.push(span);
                all.extend(commands);
            }
        }
        all.extend(branch.commands.iter().cloned());
        all
    }

    fn action(&self, span: Span) -> Option<Vec<Command>> {
        let mut cursor = Cursor::new(&self.sources[span.source as usize], span.source);
        cursor.at = span.range().start;
        let command = |(name, argument): Call| {
            let argument = match argument {
                Some(path) => Some(Name::new(self.constant(name, &path)?, span)),
                None => None,
            };
            Some((Name::new(name, span), argument))
        };
        let calls = code::action(Scanner::new(cursor).ok()?, span.range().end)?;
        calls.into_iter().map(command).collect()
    }

    /// What the grammar calls the constant that `path` names in the generated code.
    fn constant<'p>(&self, command: &str, path: &[&'p str]) -> Option<&'p str> {
        let (&name, qualifiers) = path.split_last()?;
        let is_known = |name: &&str| match command {
            "type" => self.grammar.has_token(name) || *name == "EOF",
            "channel" => self.is_hidden(name).is_some(),
            _ => self.mode(name).is_some(),
        };
        let classes = self.grammar.names.iter().flat_map(|it| [it.clone(), format!("{it}Lexer")]);
        // Go joins the name of the class to that of its constant.
        let names = classes.clone().filter_map(|class| name.strip_prefix(&class));
        let is_class = |it: &&str| classes.clone().any(|class| class == *it) || *it == "Lexer";
        let built_in = match name.replace('_', "").to_lowercase().as_str() {
            "hidden" | "hiddenchannel" | "tokenhiddenchannel" | "lexerhidden" => Some("HIDDEN"),
            "defaultchannel" | "tokendefaultchannel" => Some("DEFAULT_TOKEN_CHANNEL"),
            "defaulttokenchannel" => Some("DEFAULT_TOKEN_CHANNEL"),
            "defaultmode" | "lexerdefaultmode" => Some("DEFAULT_MODE"),
            "eof" | "tokeneof" => Some("EOF"),
            _ => None,
        };
        let own = std::iter::once(name).chain(names).filter(|_| qualifiers.iter().all(is_class));
        own.chain(built_in).find(is_known)
    }

    pub(super) fn effect(&self, commands: &[Command]) -> Result<Effect, Diagnostic> {
        let mut effect = Effect::default();
        let unknown = |what: &str, name: &Name, help: &str| {
            let fault = Code::UndefinedSymbol.error(format!("there is no {what} `{}`", name.text));
            fault.at(name.span.place(self.sources)).with_help(help.replace('…', &name.text))
        };
        let mode = |name: &Name| {
            let help = "start its rules with `mode …;`";
            self.mode(&name.text).ok_or_else(|| unknown("mode", name, help))
        };
        for (name, argument) in commands {
            match (name.text.to_ascii_lowercase().as_str(), argument) {
                ("skip", None) => effect.instead = Some(Emit::Skip),
                ("more", None) => effect.instead = Some(Emit::More),
                ("type", Some(name)) => {
                    let is_known = self.grammar.has_token(&name.text)
                        || self.grammar.borrows_tokens
                        || name.text == "EOF"
                        || name.text.parse::<u32>().is_ok();
                    if !is_known {
                        let help =
                            "write a rule for it, or declare it in the lexer with `tokens { … }`";
                        return Err(unknown("token", name, help));
                    }
                    (effect.kind, effect.instead) = (Some(name.clone()), None);
                }
                ("channel", Some(name)) => {
                    let help =
                        "write `HIDDEN`, or declare it in a lexer grammar with `channels { … }`";
                    let is_hidden = self.is_hidden(&name.text);
                    effect.is_hidden =
                        Some(is_hidden.ok_or_else(|| unknown("channel", name, help))?);
                }
                ("popmode", None) => effect.changes.push(ModeChange::Pop),
                ("pushmode", Some(name)) => effect.changes.push(ModeChange::Push(mode(name)?)),
                ("mode", Some(name)) => effect.changes.push(ModeChange::Set(mode(name)?)),
                _ => {
                    let help = "the commands are skip, more, popMode, type(T), channel(C), mode(M) and pushMode(M)";
                    return Err(Code::Malformed
                        .error("this is no lexer command")
                        .at(name.span.place(self.sources))
                        .with_help(help));
                }
            }
        }
        Ok(effect)
    }

    /// `None` if there is no such channel.
    fn is_hidden(&self, channel: &str) -> Option<bool> {
        match channel {
            "DEFAULT_TOKEN_CHANNEL" => Some(false),
            "HIDDEN" => Some(true),
            _ if self.grammar.channels.iter().any(|it| it.text == channel) => Some(true),
            _ => channel.parse::<u32>().ok().map(|number| number != 0),
        }
    }

    fn mode(&self, name: &str) -> Option<ModeId> {
        let numbered = || name.parse().ok().filter(|&number| number < self.modes.len());
        self.modes.get_index_of(name).or_else(numbered).map(ModeId::new)
    }
}
