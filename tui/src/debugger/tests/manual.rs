//! The manual's tables of keys and commands come from those that the debugger runs on.

use crate::debugger::controls::command::USAGE;
use crate::debugger::controls::keys::KEYMAP;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/debugger.md");

fn table(heading: &str, rows: impl Iterator<Item = (String, &'static str)>) -> String {
    let row =
        |(left, right): (String, &str)| format!("| {} | {} |\n", left, right.replace('|', "\\|"));
    format!("| {heading} | |\n|---|---|\n{}\n", rows.map(row).collect::<String>())
}

/// `UPDATE_DOCS=1` rewrites them.
#[test]
fn the_manual_lists_every_key_and_command() {
    let mut reference = "## Keys and commands\n\n".to_owned();
    for section in KEYMAP {
        reference +=
            &table(section.title, section.bindings.iter().map(|it| (it.all_keys("`"), it.help)));
    }
    reference += &table("Commands", USAGE.iter().map(|&(form, help)| (format!("`:{form}`"), help)));
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (before, _) = page.split_once("## Keys and commands").unwrap();
    let wanted = format!("{before}{}\n", reference.trim_end());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(PAGE, wanted).unwrap();
    }
    assert_eq!(page, wanted, "UPDATE_DOCS=1 rewrites the page");
}
