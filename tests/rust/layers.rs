//! No circle of imports joins the modules of one folder, at any level of `src`.
//!
//! A module may use what its parent defines, since the parent declares it. What the parent merely re-exports counts as
//! coming from the module that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type ModulePath = Vec<String>;
type Graph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// The code of each module, without its comments.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<ModulePath, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" || name == "lib" { parent.to_vec() } else { [parent, &[name]].concat() };
        if path.is_dir() {
            read_modules(&path, &own, modules);
        } else {
            let text = fs::read_to_string(path).unwrap();
            modules
                .insert(own, text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" "));
        }
    }
}

/// Reads `a::{b, c::d}` from the start of `text` into `paths`, each after `prefix`. Returns the rest of the text.
fn read_paths<'a>(text: &'a str, prefix: &[String], paths: &mut Vec<ModulePath>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        loop {
            rest = read_paths(rest, prefix, paths);
            let end = rest.find([',', '}']).unwrap();
            if rest[end..].starts_with('}') {
                return &rest[end + 1..];
            }
            rest = &rest[end + 1..];
        }
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let path = [prefix, &[name.to_owned()]].concat();
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, &path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The paths from the crate's root that the `code` of a `module` names through `crate`, `super` or `use`.
fn paths_in(module: &[String], code: &str) -> Vec<ModulePath> {
    let mut written = Vec::new();
    for start in ["crate::", "super::", "use "] {
        for (at, _) in code.match_indices(start).filter(|(at, _)| !code[..*at].ends_with([':', '_'])) {
            read_paths(code[at..].trim_start_matches("use "), &[], &mut written);
        }
    }
    let from_root = |path: ModulePath| {
        let mut full = module.to_vec();
        for name in path {
            match name.as_str() {
                "crate" => full.clear(),
                "super" => drop(full.pop()),
                _ => full.push(name),
            }
        }
        full
    };
    written.into_iter().map(from_root).collect()
}

/// For each module, the modules in its own folder that it, or anything inside it, imports.
fn imports(modules: &BTreeMap<ModulePath, String>) -> Graph {
    let named: BTreeMap<_, _> = modules.iter().map(|(module, code)| (module, paths_in(module, code))).collect();
    let mut graph = Graph::new();
    for (module, paths) in &named {
        for path in paths {
            let shared = module.iter().zip(path).take_while(|(a, b)| a == b).count();
            if shared == module.len() || shared == path.len() {
                continue;
            }
            let (parent, name) = (&path[..shared], &path[shared]);
            let is_sibling = |path: &[String]| path.len() > shared && modules.contains_key(&path[..=shared]);
            let mut reexports =
                named[&parent.to_vec()].iter().filter(|own| own.starts_with(parent) && own.last() == Some(name));
            let target = if is_sibling(path) { Some(path) } else { reexports.find(|own| is_sibling(own)) };
            if let Some(target) = target.filter(|target| target[shared] != module[shared]) {
                graph.entry(module[..=shared].to_vec()).or_default().insert(target[..=shared].to_vec());
            }
        }
    }
    graph
}

/// The imports that lie on a circle, or between two: what remains once no module is left that imports none of the
/// others, or that none imports.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let imported: BTreeSet<_> = graph.values().flatten().cloned().collect();
        let mut rest = graph.clone();
        rest.retain(|module, targets| {
            targets.retain(|target| graph.contains_key(target));
            !targets.is_empty() && imported.contains(module)
        });
        if rest == graph {
            return rest;
        }
        graph = rest;
    }
}

#[test]
fn no_modules_import_each_other() {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut modules);
    let graph = imports(&modules);
    assert!(graph[&vec!["matrix".to_owned()]].contains(&vec!["hodlr".to_owned()]), "the imports were not read");
    assert_eq!(circles(graph), Graph::new());
}

#[test]
fn a_circle_through_a_reexport_is_found() {
    let code = [
        ("", "mod a;"),
        ("a", "mod b; mod c; mod d; pub use b::B;"),
        ("a b", "use super::{c::C, d::D};"),
        ("a c", "fn f() { crate::a::B::new(); }"),
        ("a d", "use std::fmt;"),
    ];
    let modules = code.map(|(path, code)| (path.split_whitespace().map(String::from).collect(), code.to_owned()));
    let found: Vec<_> = circles(imports(&modules.into())).into_keys().map(|path| path.join("::")).collect();
    assert_eq!(found, ["a::b", "a::c"]);
}
