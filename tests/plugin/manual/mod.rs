//! The README and the pages under `docs`.

#[expect(dead_code, reason = "they only have to compile")]
#[rustfmt::skip]
mod snippets;

use std::{
    fs,
    path::{Path, PathBuf},
};

/// Each page, and its text.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap();
    (docs.map(|entry| entry.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root.join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    (text.split(start).skip(1)).map(move |rest| rest.split(end).next().unwrap())
}

#[test]
fn every_rust_snippet_is_compiled() {
    let unindented = |code: &str| Vec::from_iter(code.lines().map(str::trim)).join("\n");
    let compiled = [
        include_str!("snippets.rs"),
        include_str!("../../../examples/minimal.rs"),
    ];
    let (compiled, mut count) = (compiled.map(unindented), 0);
    for (path, text) in pages() {
        for snippet in between(&text, "```rust\n", "```") {
            assert!(
                compiled
                    .iter()
                    .any(|code| code.contains(&unindented(snippet))),
                "copy this from {path:?} to snippets.rs:\n{snippet}"
            );
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
        String::from_iter(words.chars().filter(is_kept)).replace(' ', "-")
    };
    let mut broken = Vec::new();
    for (path, text) in pages() {
        for link in between(&text, "](", ")").filter(|link| !link.starts_with("https://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.with_file_name(file),
            };
            let page = fs::read_to_string(&target).unwrap_or_default();
            let mut headings = page.lines().filter(|line| line.starts_with('#'));
            if !(target.exists() && (wanted.is_empty() || headings.any(|h| anchor(h) == wanted))) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
