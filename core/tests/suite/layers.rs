//! The core's folders import one way.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Each may import only those after it.
const LAYERS: [&str; 11] = [
    "bridge",
    "analysis",
    "cluster",
    "router",
    "table",
    "algorithms",
    "placement",
    "topology",
    "key",
    "kernel",
    "error",
];

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| {
        if path.is_dir() {
            rust_files(&path)
        } else {
            vec![path]
        }
    });
    files
        .filter(|path| path.extension().is_some_and(|end| end == "rs"))
        .collect()
}

/// The names right after each `PREFIX::`, whether one or a list in braces.
fn names_after(source: &str, prefix: &str) -> Vec<String> {
    let code = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let code = code.collect::<Vec<_>>().join("\n");
    let word = |text: &str| {
        let characters = text.trim_start().chars();
        characters
            .take_while(|&c| c.is_alphanumeric() || c == '_')
            .collect::<String>()
    };
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list[..list.find('}').unwrap()]
            .split(',')
            .map(word)
            .collect(),
        None => vec![word(rest)],
    };
    let uses = code
        .split(&format!("{prefix}::"))
        .skip(1)
        .flat_map(names)
        .collect::<Vec<_>>();
    uses.into_iter().filter(|name| !name.is_empty()).collect()
}

#[test]
fn no_folder_imports_one_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let mut depths = HashMap::new();
    for (depth, layer) in LAYERS.into_iter().enumerate() {
        depths.insert(layer.to_owned(), depth);
        let exported = names_after(&root, &format!("use {layer}"));
        depths.extend(exported.into_iter().map(|name| (name, depth)));
    }
    let mut import_count = 0;
    for file in rust_files(&source) {
        let folder = file.strip_prefix(&source).unwrap().iter().next().unwrap();
        let Some(&own) = depths.get(folder.to_str().unwrap()) else {
            assert!(
                ["lib.rs", "internal.rs"].iter().any(|top| folder == *top),
                "{file:?} is in no layer"
            );
            continue;
        };
        for name in names_after(&fs::read_to_string(&file).unwrap(), "crate") {
            let depth = depths.get(&name);
            assert!(
                depth.is_some_and(|&depth| depth >= own),
                "{file:?} imports {name}"
            );
            import_count += 1;
        }
    }
    assert!(import_count > 100);
}
