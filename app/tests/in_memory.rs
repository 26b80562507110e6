//! Requests run on files that exist only in memory, as a language server would run them.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use glrdbg_app::commands::bench::BenchRequest;
use glrdbg_app::commands::check::CheckRequest;
use glrdbg_app::commands::examples::ExamplesRequest;
use glrdbg_app::commands::explain::ExplainRequest;
use glrdbg_app::commands::parse::ParseRequest;
use glrdbg_app::commands::test::TestRequest;
use glrdbg_app::commands::tokens::TokensRequest;
use glrdbg_app::commands::trace::TraceRequest;
use glrdbg_app::commands::trees::{self, TreesRequest};
use glrdbg_app::load::GrammarArgs;
use glrdbg_app::options::LimitArgs;
use glrdbg_app::print::{Message, Output};
use glrdbg_app::{App, MemorySystem, Outcome, Project, Request, Status, System};
use glrdbg_engine::{Cancel, Code};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const SUM: &str = "E -> E + E | n";

fn system(files: &[(&str, &str)]) -> Arc<MemorySystem> {
    Arc::new(files.iter().fold(MemorySystem::default(), |all, (path, text)| all.with(path, text)))
}

fn text_of(system: &MemorySystem, path: &str) -> String {
    String::from_utf8(system.read(Path::new(path), u64::MAX).unwrap()).unwrap()
}

fn request<R: DeserializeOwned>(fields: Value) -> R {
    serde_json::from_value(fields).unwrap()
}

/// Completes a request from its project file, and prints it.
fn print<R: Request + DeserializeOwned>(
    system: &Arc<MemorySystem>,
    fields: Value,
) -> (Outcome, String) {
    let mut request: R = request(fields);
    let mut project = Project::new(system.clone(), LimitArgs::default());
    request.complete(&mut project).unwrap();
    let mut results = Vec::new();
    let outcome =
        project.into_app().print(&request, &mut Output::new(&mut results, std::io::sink()));
    (outcome, String::from_utf8(results).unwrap())
}

#[test]
fn the_project_file_the_lexer_and_the_inputs_come_from_memory() {
    let system = system(&[
        ("glrdbg.toml", "[[grammar]]\npath = 'src/sum.y'\nengine = 'earley'\n"),
        ("src/sum.y", "%token NUMBER\n%%\ne: e '+' e | NUMBER;\n"),
        ("src/sum.l", "%%\n[0-9]+ return NUMBER;\n\"+\" return '+';\n"),
        ("good.txt", "1+22+3"),
        ("bad.txt", "1+"),
    ]);
    let fields = json!({"grammar": {"path": "src/../src/sum.y"}, "paths": ["good.txt", "bad.txt"]});
    let (outcome, text) = print::<ParseRequest>(&system, fields);
    assert_eq!(outcome.unwrap(), Status::Rejected);
    assert_eq!(text, "good.txt: accepted: 2 trees (earley)\nbad.txt: rejected: line 1, column 3\n");
}

#[test]
fn imports_come_from_memory_and_are_named_for_watching() {
    let app = App::new(system(&[
        ("g/main.lark", "%import .words.WORD\nstart: WORD\n"),
        ("g/words.lark", "WORD: /[a-z]+/\n"),
    ]));
    let (loaded, files) = GrammarArgs::of("g/main.lark").load(None, &app);
    assert_eq!(loaded.unwrap().grammar.start(), "start");
    assert!(files.iter().any(|file| file == Path::new("g/words.lark")), "{files:?}");
}

#[test]
fn a_file_on_the_disk_is_not_seen_and_advice_comes_from_memory() {
    assert!(Path::new("Cargo.toml").is_file());
    let system = system(&[("Cargo.tom", SUM)]);
    let (outcome, _) = print::<CheckRequest>(&system, json!({"grammar": {"path": "Cargo.toml"}}));
    let fault = &outcome.unwrap_err().diagnostics[0];
    assert_eq!((fault.code(), fault.help()), (Code::File, Some("did you mean Cargo.tom?")));
}

#[test]
fn responses_and_warnings_arrive_as_data() {
    let app = App::new(system(&[("g.cfg", "E -> E + E | n\nU -> u")]));
    let request = CheckRequest { grammar: GrammarArgs::of("g.cfg"), ..CheckRequest::default() };
    let told = RefCell::new(Vec::new());
    let tell = |message: Message| {
        if let Message::Diagnostics(all) = message {
            told.borrow_mut().extend(all.iter().map(|it| (it.code(), it.place().unwrap().line())));
        }
    };
    let mut found = None;
    let outcome = app.run(&request, &tell, &mut |report| {
        found = Some((report.automaton.shift_reduce(), serde_json::to_value(report).unwrap()));
        Ok(())
    });
    let (conflicts, json) = found.unwrap();
    assert_eq!((outcome.unwrap(), conflicts), (Status::Done, 1));
    assert_eq!(json["conflicts"][0]["token"], "+");
    assert_eq!(told.into_inner(), [(Code::UnusedRule, 2)]);
}

#[test]
fn an_endless_listing_is_computed_only_as_far_as_it_is_read() {
    let app = App::new(system(&[("g.cfg", "S -> S | a")]));
    let fields = json!({"grammar": {"path": "g.cfg"}, "input": {"text": "a"}, "limit": usize::MAX});
    let mut first = Vec::new();
    let outcome = app.run::<TreesRequest>(&request(fields), &|_| {}, &mut |response| {
        if let trees::Response::Trees { trees, .. } = response {
            first.extend(trees.take(2).map(|tree| tree.to_string()));
        }
        Ok(())
    });
    assert_eq!(outcome.unwrap(), Status::Done);
    assert_eq!(first, [r#"(S "a")"#, r#"(S (S "a"))"#]);
}

#[test]
fn the_status_holds_though_a_lazy_response_is_never_read() {
    let app = App::new(system(&[("g.cfg", SUM)]));
    let fields = json!({"grammar": {"path": "g.cfg"}, "input": {"text": "n + ?"}});
    let tokens = app.run::<TokensRequest>(&request(fields.clone()), &|_| {}, &mut |_| Ok(()));
    let trace = app.run::<TraceRequest>(&request(fields), &|_| {}, &mut |_| Ok(()));
    assert_eq!([tokens, trace].map(|it| it.unwrap_err().status), [Status::Rejected; 2]);
}

#[test]
fn cases_fixes_and_copies_are_written_to_memory() {
    let system =
        system(&[("g.y", "%%\ne: e '+' e | 'n';\n"), ("g.cases", "=== three\nn+n+n\n---\n")]);
    print::<ExplainRequest>(&system, json!({"grammar": {"path": "g.y"}, "write": true})).0.unwrap();
    assert!(text_of(&system, "g.y").contains("%left '+'"));
    print::<TestRequest>(&system, json!({"grammar": {"path": "g.y"}, "update": true})).0.unwrap();
    assert!(text_of(&system, "g.cases").contains("--- 1 tree\n"));
    print::<ExamplesRequest>(&system, json!({"name": "arith", "copy": "out"})).0.unwrap();
    assert_eq!(text_of(&system, "out/mixed.txt"), "n + n * n\n");
    assert!(!Path::new("out").exists());
}

#[test]
fn a_benchmark_goes_by_the_clock_of_the_system() {
    let fields = json!({"grammar": {"path": "g.cfg"}, "input": {"text": "n + n"}, "json": true});
    let run = || print::<BenchRequest>(&system(&[("g.cfg", SUM)]), fields.clone()).1;
    let report: Value = serde_json::from_str(&run()).unwrap();
    assert_eq!(report["results"][0]["warm_up_seconds"], 0.001);
    assert_eq!(run(), run());
}

#[test]
fn a_request_can_be_cancelled() {
    let cancel = Cancel::new();
    let app = App::new(system(&[("g.cfg", "S -> S | a")])).with_cancel(cancel.clone());
    let fields = json!({"grammar": {"path": "g.cfg"}, "input": {"text": "a"}, "limit": 1000});
    let outcome = app.run::<TreesRequest>(&request(fields), &|_| {}, &mut |response| {
        cancel.cancel();
        let trees::Response::Trees { trees, .. } = response else { panic!("no trees") };
        assert_eq!(trees.count(), 0);
        Ok(())
    });
    assert!(outcome.unwrap_err().is_cancelled);
}

#[test]
fn a_wrong_field_or_value_is_named() {
    let error = |fields| serde_json::from_value::<TreesRequest>(fields).err().unwrap().to_string();
    assert!(error(json!({"formt": "svg"})).contains("unknown field `formt`"));
    assert!(error(json!({"parser": {"table": "lr9"}})).contains("unknown variant `lr9`"));
    assert!(error(json!({"nth": "0"})).contains("trees are counted from 1"));
}

#[test]
fn json_spells_out_what_could_act_on_a_terminal() {
    let mut line = Vec::new();
    glrdbg_app::print::json::write_line(&["\x08\x0c\x1b\x7f\u{9b}\u{202e}é\"\n", ""], &mut line)
        .unwrap();
    let wanted = r#"["\u0008\u000c\u001b\u007f\u009b\u202eé\"\n", ""]"#;
    assert_eq!(String::from_utf8(line).unwrap().trim_end(), wanted);
}
