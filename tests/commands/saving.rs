//! A file that is written keeps all that the change does not concern.

use crate::support::Folder;

const SUMS: &str = "E -> E + E | n";

#[test]
fn an_update_keeps_the_encoding_and_the_mark() {
    let (old, new) = ("=== é\nn\n--- rejected\n", "=== é\nn\n--- 1 tree\n(E \"n\")\n");
    type Encoder = fn(&str) -> Vec<u8>;
    let encoders: [(&str, Encoder); 3] = [
        ("latin1", |text| text.chars().map(|c| c as u8).collect()),
        ("utf-8", |text| format!("\u{feff}{text}").into_bytes()),
        ("utf-8", |text| {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
    ];
    for (flag, encode) in encoders {
        let folder = Folder::new().with("g.cfg", SUMS).with("g.cases", encode(old));
        folder.run(&["test", "g.cfg", "--update", "--encoding", flag]).exits(0);
        assert_eq!(std::fs::read(folder.path("g.cases")).unwrap(), encode(new));
    }
}

/// It passes trivially where the file system has no ACLs or no attributes.
#[cfg(target_os = "linux")]
#[test]
fn an_acl_and_attributes_are_kept_and_none_is_inherited() {
    use std::os::unix::fs::MetadataExt;

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const ACCESS: &str = "system.posix_acl_access";
    // Version 2, then a tag, permissions and an id for the owner, one user, the group, the mask and others.
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 6, 1234),
        (4, 0, u32::MAX),
        (16, 6, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let mut acl = 2u32.to_le_bytes().to_vec();
    for (tag, permissions, id) in entries {
        acl.extend(
            [&tag.to_le_bytes()[..], &permissions.to_le_bytes(), &id.to_le_bytes()].concat(),
        );
    }
    let on_file = [("g.cfg", ACCESS, &acl[..]), ("g.cfg", "user.origin", b"mine")];
    for settings in [&on_file[..], &[("", "system.posix_acl_default", &acl[..])]] {
        let folder = Folder::new().with("g.cfg", SUMS);
        for &(file, name, value) in settings {
            let set = setxattr(folder.path(file), name, value, XattrFlags::empty());
            assert!(matches!(set, Ok(()) | Err(rustix::io::Errno::NOTSUP)), "{set:?}");
        }
        let state = || {
            let attribute = |name: &str| {
                let mut value = [0; 64];
                getxattr(folder.path("g.cfg"), name, &mut value[..]).ok().map(|_| value)
            };
            (
                attribute(ACCESS),
                attribute("user.origin"),
                folder.path("g.cfg").metadata().unwrap().mode(),
            )
        };
        let before = state();
        folder.run(&["explain", "g.cfg", "--write"]).exits(0).says("wrote fix 1");
        assert_eq!(state(), before);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_leaves_no_temporary_file() {
    use rustix::process::{Pid, Signal, kill_process};

    let old = format!("# {}\n=== one\nn\n---\n", "long ".repeat(1 << 20));
    let folder = Folder::new().with("g.cfg", SUMS).with("g.cases", &old);
    let files = || std::fs::read_dir(folder.path("")).unwrap().count();
    let mut command = folder.command(&["test", "g.cfg", "--update"]);
    let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        if files() > 2 {
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
            break;
        }
    }
    child.wait().unwrap();
    assert_eq!(files(), 2);
    assert!(folder.read("g.cases").ends_with("--- 1 tree\n(E \"n\")\n"));
}

#[cfg(unix)]
#[test]
fn an_update_keeps_hard_links_and_a_failed_one_keeps_the_file() {
    let old = format!("=== {}\nn + n\n---\n", "long title ".repeat(80));
    for is_linked in [false, true] {
        let folder = Folder::new().with("g.cfg", "E -> E + E | n").with("g.cases", old.repeat(2));
        if is_linked {
            std::fs::hard_link(folder.path("g.cases"), folder.path("link")).unwrap();
        }
        let line = format!("ulimit -f 1; exec {} test g.cfg --update", crate::support::BINARY);
        let mut shell = std::process::Command::new("bash");
        crate::support::Run::of(shell.args(["-c", &line]).current_dir(folder.path("")))
            .exits(2)
            .says("cannot write");
        assert_eq!(folder.read("g.cases"), old.repeat(2));
        folder.run(&["test", "g.cfg", "--update"]).exits(0);
        assert!(folder.read(if is_linked { "link" } else { "g.cases" }).contains("1 tree"));
    }
}
