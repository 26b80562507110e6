//! Damaged inputs, automata, patterns and cases get an answer or a message, and never a crash.
//!
//! `PROPTEST_CASES` sets the number of rounds, and `PROPTEST_RNG_SEED` the seed.

use glrdbg_tests::random::config;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::{Folder, Run};

const PIECES: &[&[u8]] =
    &[b"", b"\0", b"\xff", b"\r", b"\n", b" ", b"\"", b"(", b"[", b"\x1b[2J", b"\xe2\x80", b"/*"];

/// A few bytes at one place give way to a piece, or to bytes from elsewhere.
#[derive(Clone, Debug)]
struct Damage {
    at: Index,
    removed: usize,
    piece: Option<&'static [u8]>,
    copied: (Index, usize),
}

fn damage() -> impl Strategy<Value = Damage> {
    let piece = prop::option::of(select(PIECES));
    (any::<Index>(), 0..4usize, piece, (any::<Index>(), 0..8usize))
        .prop_map(|(at, removed, piece, copied)| Damage { at, removed, piece, copied })
}

impl Damage {
    fn to(&self, text: &str) -> Vec<u8> {
        let mut bytes = text.as_bytes().to_vec();
        let stretch = |at: Index, length| {
            let start = at.index(text.len());
            start..text.len().min(start + length)
        };
        let copied = &text.as_bytes()[stretch(self.copied.0, self.copied.1)];
        bytes.splice(stretch(self.at, self.removed), self.piece.unwrap_or(copied).iter().copied());
        bytes
    }
}

#[track_caller]
fn assert_sound(run: &Run) {
    assert!(run.status < 2 || run.status <= 3 && run.stderr.contains("error["), "{run:?}");
    assert!(![&run.stdout, &run.stderr].iter().any(|it| it.contains(['\x1b', '\0'])), "{run:?}");
}

proptest! {
    #![proptest_config(config(1))]

    #[test]
    fn inputs(damages in vec(damage(), 40)) {
        let names: Vec<String> = (0..damages.len()).map(|number| number.to_string()).collect();
        for example in glrdbg_grammars::all() {
            let folder = names.iter().zip(&damages).fold(Folder::new(), |folder, (name, damage)| {
                folder.with(name, damage.to(example.inputs[0].text))
            });
            let run = Run::of(folder.command(&["parse", example.name, "--json"]).args(&names));
            assert_sound(&run);
            assert_eq!(run.json_lines().len(), names.len(), "{run:?}");
        }
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn automata(file in select(glrdbg_grammars::automata()), damage in damage()) {
        let args = match file.name.ends_with(".pda") {
            true => ["pda", "file", "--text", "abba", "--to-grammar"],
            false => ["regex", "@file", "--text", "ab", "--steps"],
        };
        assert_sound(&Folder::new().with("file", damage.to(file.text)).run(&args));
    }

    #[test]
    fn patterns(damage in damage()) {
        let pattern = damage.to(r"(a|b)*ab{2,3}[^c-e]?|ε\d+");
        let pattern = String::from_utf8_lossy(&pattern).replace('\0', "");
        assert_sound(&Folder::new().run(&["regex", "--steps", "--", &pattern]));
    }

    #[test]
    fn cases_that_are_updated_then_pass(damage in damage()) {
        let cases = glrdbg_grammars::find("calc").unwrap().cases.text;
        let folder = Folder::new().with("file", damage.to(cases));
        let update = folder.run(&["test", "calc", "file", "--update"]);
        assert_sound(&update);
        folder.run(&["test", "calc", "file"]).exits(update.status);
    }
}
