//! The README's line for installing from a git URL.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::run::Run;

/// The real build takes a quarter of an hour, so each package keeps its name and place but has an empty program.
#[test]
fn the_readme_s_line_installs_from_a_repository_of_several_packages() {
    let (checkout, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let repository = scratch.path().join("repository");
    let entries = ignore::Walk::new(checkout).map(Result::unwrap);
    for manifest in entries.filter(|entry| entry.file_name() == "Cargo.toml") {
        let document: toml_edit::DocumentMut = fs::read_to_string(manifest.path()).unwrap().parse().unwrap();
        let folder = repository.join(manifest.path().parent().unwrap().strip_prefix(checkout).unwrap());
        let package = format!("[package]\nname = {}\nversion = '0.0.0'\n[workspace]", document["package"]["name"]);
        fs::create_dir_all(folder.join("src")).unwrap();
        fs::write(folder.join("Cargo.toml"), package).unwrap();
        fs::write(folder.join("src/main.rs"), "fn main() {}").unwrap();
    }
    let run = |line: &str, url: &str| {
        let words = line.split(' ').map(|word| if word == "URL" { url } else { word }).collect::<Vec<_>>();
        let mut command = Command::new(if words[0] == "cargo" { env!("CARGO") } else { words[0] });
        command.args(&words[1..]).current_dir(&repository).env_remove("CARGO_TARGET_DIR");
        // Under a git hook, these would name the checkout.
        command.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE");
        Run::of(command.env("CARGO_HOME", scratch.path().join("home")).env_remove("CARGO_INSTALL_ROOT")).exits(0)
    };
    for line in ["git init", "git add .", "git -c user.name=a -c user.email=a@b -c commit.gpgsign=false commit -m a"] {
        run(line, "");
    }
    let readme = fs::read_to_string(checkout.join("README.md")).unwrap();
    let line = readme.split(['`', '\n']).find(|part| part.starts_with("cargo install") && part.contains("--git"));
    run(line.unwrap(), &format!("file:///{}", repository.to_str().unwrap().trim_start_matches('/')));
    assert!(scratch.path().join("home/bin/hlsl-lab").with_extension(std::env::consts::EXE_EXTENSION).is_file());
}
