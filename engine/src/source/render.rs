//! Diagnostics as a compiler shows them: message, place, line, carets and help.

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::quote::escaped;
use super::{Diagnostic, Place, Severity};

const TAB: &str = "    ";

impl Diagnostic {
    /// The message with its code, the line of each place, and the help. Every line ends in a line
    /// feed. Nothing of the user's text can act on a terminal, and `coloured` adds ANSI colours.
    ///
    /// ```
    /// use glrdbg_engine::{Error, Grammar};
    ///
    /// let Err(Error::Invalid(faults)) = r#"list : item lst ; item : "x" ;"#.parse::<Grammar>() else { panic!() };
    /// assert!(faults[0].render(false).starts_with("error[undefined-symbol]: `lst` is not defined\n"));
    /// assert_eq!(faults[0].edit().map(|(place, text)| (place.range(), text)), Some((12..15, "list")));
    /// ```
    pub fn render(&self, coloured: bool) -> String {
        let level = match self.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let lines = |text: &str| text.split('\n').map(escaped).collect::<Vec<_>>().join("\n");
        let title = level.secondary_title(lines(self.message())).id(self.code().name());
        let own = self.place().map(|place| excerpt(place, AnnotationKind::Primary, None));
        let related = self
            .related()
            .map(|(place, label)| excerpt(place, AnnotationKind::Context, Some(label)));
        let help = self.help().map(|help| Level::HELP.no_name().message(lines(help)));
        render(title.elements(own.into_iter().chain(related).flatten()).elements(help), coloured)
    }
}

impl Place {
    /// The place, its line and carets under it, as [`Diagnostic::render`] shows them.
    pub fn render(&self, coloured: bool) -> String {
        render(
            Group::with_level(Level::NOTE).elements(excerpt(self, AnnotationKind::Primary, None)),
            coloured,
        )
    }
}

/// The position is given apart from the line, whose start may be cut off.
fn excerpt(place: &Place, kind: AnnotationKind, label: Option<&str>) -> [Element<'static>; 2] {
    let parts = place.excerpt();
    let [before, marked, after] =
        [&parts.before, &parts.marked, &parts.after].map(|part| escaped(&part.replace('\t', TAB)));
    let carets = kind.span(before.len()..before.len() + marked.len()).label(label.map(escaped));
    let line =
        Snippet::source(before + &marked + &after).line_start(place.line()).annotation(carets);
    [Origin::path(escaped(&place.to_string())).into(), line.into()]
}

/// The colours are of the terminal's own palette, so that they read on light and dark grounds.
fn render(group: Group, coloured: bool) -> String {
    let bold = |colour: AnsiColor| colour.on_default().bold();
    let styled = Renderer::styled()
        .error(bold(AnsiColor::Red))
        .warning(bold(AnsiColor::Yellow))
        .note(bold(AnsiColor::Cyan))
        .context(bold(AnsiColor::Cyan))
        .line_num(Style::new().dimmed());
    // A place holds only a window on its line, so that needs no second cut.
    let text = |renderer: Renderer| {
        renderer.term_width(usize::MAX / 2).render(std::slice::from_ref(&group))
    };
    let plain = text(Renderer::plain());
    let shown = if coloured { text(styled) } else { plain.clone() };
    // The renderer's spacer lines would double the height, and the debugger has few rows.
    let kept =
        plain.lines().zip(shown.lines()).filter(|(bare, _)| !["|", ":::"].contains(&bare.trim()));
    kept.flat_map(|(_, line)| [line.trim_end_matches(' '), "\n"]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Code;

    #[test]
    fn the_caret_stands_under_its_text_after_tabs_wide_characters_and_controls() {
        let place = Place::new("\t日\x1b 語!", 6..9).in_file("a\x07.txt");
        let error = Code::Malformed.error("wrong").at(place).with_help("try this");
        let expected = [
            "error[malformed]: wrong",
            r" --> a\u0007.txt:1:5",
            r"1 |     日\u001b 語!",
            "  |              ^^",
            "  = try this\n",
        ];
        assert_eq!(error.render(false), expected.join("\n"));
    }
}
