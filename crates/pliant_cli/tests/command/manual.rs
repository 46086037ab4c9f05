//! Every scene in the manual is read, and every command in it is run.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use pliant_io::Scene;

use crate::studio::Studio;

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files(folder: &str) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(checkout().join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file()).collect()
}

/// The text of the READMEs and of each page.
fn pages() -> Vec<String> {
    let readmes = ["README.md", "crates/pliant_cli/README.md"].map(|name| checkout().join(name));
    let pages = files("docs").into_iter().chain(readmes);
    let read = |page| fs::read_to_string(page).unwrap().replace('\r', "");
    pages.map(read).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn first_scene() -> String {
    let page = fs::read_to_string(checkout().join("docs/scene-format.md")).unwrap();
    blocks(&page.replace('\r', ""), "ron")
        .next()
        .unwrap()
        .into()
}

/// The scenes that a snippet may be a part of: itself, or some fields or keys.
fn settings(snippet: &str) -> [String; 4] {
    let names = snippet.split("region: ").skip(1);
    let names = BTreeSet::from_iter(names.filter_map(|rest| rest.split('"').nth(1)));
    let region = |name| format!("{name:?}: Sphere(center: (0, 0, 0), radius: 1),");
    let regions = match snippet.contains("regions:") {
        true => String::new(),
        false => format!(
            "regions: {{{}}},",
            String::from_iter(names.into_iter().map(region))
        ),
    };
    let body = |fields| {
        format!(
            "(version: 1, bodies: [(name: \"a\", model: Sphere(radius: 1), {regions}\n{fields})])"
        )
    };
    [
        snippet.into(),
        format!("(version: 1, bodies: [],\n{snippet})"),
        body(snippet.into()),
        body(format!("keys: [{snippet}]")),
    ]
}

#[test]
fn every_snippet_is_a_scene_or_a_part_of_one() {
    let pages = pages();
    let snippets = Vec::from_iter(pages.iter().flat_map(|page| blocks(page, "ron")));
    assert!(!snippets.is_empty());
    for snippet in snippets {
        let errors = settings(snippet).map(|text| Scene::parse(text.as_bytes()).err());
        assert!(errors.contains(&None), "{snippet}{errors:#?}");
    }
}

#[test]
fn the_first_scene_does_what_the_manual_says() {
    let studio = Studio::new();
    studio.write("post.pliant.ron", first_scene());
    let run = studio.run("export post.pliant.ron -o frames --format obj", 0);
    assert_eq!(run.stderr, "");
    assert_eq!(studio.list("frames/post").last().unwrap(), "0045.obj");
}

/// What follows `pliant` in each line of a shell block and each span of code, in the page's order.
fn commands(page: &str) -> Vec<&str> {
    let pieces = page.split('`').skip(1).step_by(2).flat_map(str::lines);
    let commands = pieces.filter_map(|line| line.trim().strip_prefix("pliant "));
    commands
        .map(|line| line.split(" #").next().unwrap())
        .collect()
}

#[test]
fn every_command_runs() {
    let studio = Studio::new();
    for folder in ["assets", "assets/scenes"] {
        for file in files(folder) {
            let name = file.file_name().unwrap().to_string_lossy();
            studio.write(&format!("{folder}/{name}"), fs::read(&file).unwrap());
        }
    }
    let (pages, mut done) = (pages(), BTreeSet::new());
    for command in pages.iter().flat_map(|page| commands(page)) {
        let command = command.replace(['[', ']'], "");
        let mut words = Vec::from_iter(command.split_whitespace().map(|word| match word {
            "SCENE" => "scene.pliant.ron",
            "MODEL" => "cube.obj",
            "N" => "2",
            word => word,
        }));
        // The reader is taken to have the scenes and the bakes that the manual only names.
        match words[..] {
            [_subcommand] => words.push("--help"),
            [_, scene, ..] if scene.ends_with(".ron") && !studio.path(scene).exists() => {
                studio.write(scene, first_scene());
            }
            _ => {}
        }
        if let ["solve", scene, "--check", bake] = words[..]
            && !studio.path(bake).exists()
        {
            studio.run(&format!("solve {scene} -o {bake}"), 0);
        }
        if done.insert(words.join(" ")) {
            studio.run(&words.join(" "), 0);
        }
    }
    assert!(done.len() > 8, "{done:?}");
}
