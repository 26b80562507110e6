//! `%option`. Few options change what a scanner matches; the rest are only checked for slips.

use crate::source::did_you_mean;

const OTHERS: &str = "7bit 8bit align always-interactive array backup batch bison-bridge \
    bison-locations bufsize c++ debug ecs emit extra-type fast full header header-file input \
    interactive line main meta-ecs never-interactive outfile perf-report pointer post-action \
    pre-action read reentrant reject rewrite stack stdinit stdout tables-file tables-verify unistd \
    unput user-init verbose warn yyclass yydecl yylineno yylmax yymore yyterminate yywrap";

#[derive(Debug, Default)]
pub(super) struct Options {
    pub(super) ignores_case: bool,
    /// Text that no rule matches is an error, where otherwise it is copied out and skipped.
    pub(super) no_default_rule: bool,
    /// Definitions expand without brackets.
    pub(super) lex_compatible: bool,
    /// `ab{2}` is `(ab){2}`.
    pub(super) posix_compatible: bool,
    /// What stands for `yy` in `yytext` and `yyleng`.
    pub(super) prefix: String,
}

impl Options {
    /// Sets one option. If flex has none of that name, gives the nearest that it has.
    pub(super) fn set(&mut self, written: &str, value: &str) -> Result<(), Option<&'static str>> {
        let written = written.to_ascii_lowercase();
        let name = written.trim_start_matches("no");
        let is_on = (written.len() - name.len()).is_multiple_of(2 * "no".len());
        match name {
            "case-insensitive" | "caseless" => self.ignores_case = is_on,
            "case-sensitive" | "caseful" => self.ignores_case = !is_on,
            "default" => self.no_default_rule = !is_on,
            "lex-compat" => self.lex_compatible = is_on,
            "posix-compat" | "posix" => self.posix_compatible = is_on,
            "prefix" => value.clone_into(&mut self.prefix),
            // Each of the generated functions can be left out by its name.
            _ if name.starts_with("yy") || OTHERS.split(' ').any(|other| other == name) => {}
            _ => {
                let chief = ["case-insensitive", "caseless", "case-sensitive", "nodefault"];
                return Err(did_you_mean(&written, chief.into_iter().chain(OTHERS.split(' '))));
            }
        }
        Ok(())
    }
}
