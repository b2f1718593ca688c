//! Embeds `shaders/` and `assets/`, so that the installed program needs no checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // The parsers recurse as deeply as their limits allow. Windows gives the main thread 1 MiB, and Linux 8.
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|toolchain| toolchain == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:{}", 8 << 20);
    } else if env::var_os("CARGO_CFG_WINDOWS").is_some() {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{}", 8 << 20);
    }
    let mut names = Vec::new();
    for folder in ["shaders", "assets"] {
        println!("cargo::rerun-if-changed={folder}");
        list_files(folder, &mut names)?;
    }
    names.sort();
    let entry = |name: &String| {
        format!("({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n")
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("embedded.rs"), format!("&[\n{}]", names.iter().map(entry).collect::<String>()))
}

fn list_files(folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let Ok(name) = entry?.file_name().into_string() else { continue };
        // Editors leave swap and backup files beside the shaders.
        if name.starts_with(['.', '#']) || name.ends_with('~') {
            continue;
        }
        let path = format!("{folder}/{name}");
        if Path::new(&path).is_dir() { list_files(&path, names)? } else { names.push(path) }
    }
    Ok(())
}
