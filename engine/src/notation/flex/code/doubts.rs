//! What an action may do to the scanner without the walk's following it.
//!
//! The lists here are of what is known to be harmless. Anything else that could reach the scanner is
//! reported.

use super::walk::Walker;
use super::words::{STEERING, Words, is_name, speaks_of_error};

/// Names of flex's own that switch input, or reach inside the scanner.
const INTERNALS: &str = "yyrestart yy_switch_to_buffer yypush_buffer_state yypop_buffer_state \
    yy_scan_string yy_scan_bytes yy_scan_buffer yy_flush_buffer YY_FLUSH_BUFFER YY_NEW_FILE \
    yy_set_bol yyset_in switch_streams yy_start yy_c_buf_p yy_cp yy_bp yy_act yy_hold_char \
    yy_start_stack yy_start_stack_ptr yy_more_flag yy_more_len yy_init yy_buf_pos yy_at_bol yylex";

/// Functions of C and of flex that change nothing in the scanner but, perhaps, the text that they are given.
const LIBRARY: &str = "printf fprintf sprintf snprintf vfprintf puts fputs putchar putc fputc \
    fwrite fflush perror sscanf free memcpy memmove memset strcpy strncpy strcat strncat strlcpy \
    strlcat assert fclose ECHO output yy_delete_buffer yyset_lineno yyset_column yyset_extra \
    yyset_lval yyset_lloc yyset_debug sizeof void";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

impl<'a> Walker<'_, 'a> {
    pub(super) fn doubt(&mut self, message: impl Into<String>) {
        let message = message.into();
        if !self.found.doubts.contains(&message) {
            self.found.doubts.push(message);
        }
    }

    /// Notes the words of a statement that must not be passed over.
    pub(super) fn watch(&mut self, words: Words<'a>) {
        for (index, word) in words.iter().enumerate() {
            let is_called = words.get(index + 1) == Some(&"(");
            if is_among(INTERNALS, word) {
                self.doubt(format!("`{word}` is not followed; assumed that it changes nothing"));
            } else if STEERING.contains(word) || is_called && self.program.steers(word) {
                self.met.push(word);
            }
        }
    }

    /// Notes that the walk has taken `word`, at this very place, for what it is.
    pub(super) fn follow(&mut self, word: &'a &'a str) {
        self.followed.insert(std::ptr::from_ref(word).addr());
        if self.in_loop && STEERING.contains(word) && !matches!(*word, "BEGIN" | "yyterminate") {
            self.doubt(format!("`{word}` stands in a loop, whose turns are not counted"));
        }
    }

    /// A statement that is a call or a bare name from elsewhere may be a macro that steers the scanner.
    pub(super) fn check_statement(&mut self, words: Words<'a>) {
        let (&[name] | &[name, "(", .., ")"]) = words else { return };
        let is_known = !is_name(name)
            || [LIBRARY, INTERNALS].iter().any(|list| is_among(list, name))
            || STEERING.contains(&name)
            || matches!(name, "input" | "yyinput" | "exit" | "_exit" | "abort" | "YY_FATAL_ERROR")
            || speaks_of_error(name)
            || self.program.functions.contains_key(name);
        let looks_like_macro = !name.contains(char::is_lowercase);
        let may_be_macro = self.program.includes_headers && !self.program.declared.contains(name);
        if !is_known && (looks_like_macro || may_be_macro || words.contains(&"yyscanner")) {
            self.found.unknown_calls.push(name);
        }
        self.edits_text |= !is_known && words.contains(&"yytext");
    }

    /// Reports what was met and never followed.
    pub(super) fn finish_doubts(&mut self) {
        for word in std::mem::take(&mut self.met) {
            if !self.followed.contains(&std::ptr::from_ref(word).addr()) {
                self.doubt(format!(
                    "`{word}` stands where it is not followed; assumed that it does not run"
                ));
            }
        }
        if self.edits_text && (self.found.asks_first_byte || !self.found.asks_texts.is_empty()) {
            self.doubt(
                "this action may change `yytext` before it tests it; assumed that it does not",
            );
        }
    }
}
