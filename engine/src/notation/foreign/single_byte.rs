//! Patterns over bytes, for an input that was decoded from an encoding with one byte a character.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use crate::grammar::lexicon::{LexRule, Trigger};

/// The characters of the bytes from 128 on.
#[derive(Clone, Debug)]
pub(crate) struct SingleByte(pub(crate) [char; 128]);

impl SingleByte {
    pub(crate) fn byte(&self, character: char) -> Option<u8> {
        (0..=u8::MAX).find(|&byte| self.character(byte) == character)
    }

    fn character(&self, byte: u8) -> char {
        usize::from(byte).checked_sub(self.0.len()).map_or(byte.into(), |high| self.0[high])
    }

    /// Lets `rule` match the characters that its bytes stand for.
    pub(crate) fn decode_rule(&self, rule: &mut LexRule) {
        if let Trigger::Text(pattern) = &mut rule.trigger {
            pattern.hir = self.decode(&pattern.hir);
            pattern.trailing = pattern.trailing.as_ref().map(|trailing| self.decode(trailing));
        }
    }

    fn decode(&self, hir: &Hir) -> Hir {
        let text = |bytes: &[u8]| {
            Hir::literal(
                bytes.iter().map(|&byte| self.character(byte)).collect::<String>().into_bytes(),
            )
        };
        match hir.kind() {
            HirKind::Literal(bytes) => text(&bytes.0),
            HirKind::Class(Class::Bytes(class)) => {
                let bytes = class.iter().flat_map(|range| range.start()..=range.end());
                let ranges =
                    bytes.map(|byte| self.character(byte)).map(|c| ClassUnicodeRange::new(c, c));
                Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
            }
            // `regex_syntax` made this of a choice between byte strings that happen to be characters.
            HirKind::Class(Class::Unicode(class)) => {
                let characters = class.iter().flat_map(|range| range.start()..=range.end());
                Hir::alternation(characters.map(|c| text(c.to_string().as_bytes())).collect())
            }
            HirKind::Repetition(it) => {
                Hir::repetition(Repetition { sub: self.decode(&it.sub).into(), ..*it })
            }
            HirKind::Alternation(all) => {
                Hir::alternation(all.iter().map(|it| self.decode(it)).collect())
            }
            other => Hir::concat(other.subs().iter().map(|it| self.decode(it)).collect()),
        }
    }
}
