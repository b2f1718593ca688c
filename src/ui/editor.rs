//! Opens a file in the user's editor. No shell is involved, so a path is only ever an argument.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::source::Diagnostic;

/// How an editor is told the line.
const GOTO: &[&str] = &["--goto", "{file}:{line}"];
const SUFFIX: &[&str] = &["{file}:{line}"];
const PLUS: &[&str] = &["+{line}", "{file}"];
const OPTION: &[&str] = &["--line", "{line}", "{file}"];
const NO_LINE: &[&str] = &["{file}"];

/// Editors with a window of their own, in the order in which they are looked for.
const WINDOWED: &[(&[&str], &[&str])] = &[
    (&["code", "codium", "code-insiders", "cursor"], GOTO),
    (&["zed", "zeditor", "subl", "sublime_text"], SUFFIX),
    (&["kate", "kwrite", "geany", "rider", "clion", "idea"], OPTION),
    (&["gnome-text-editor", "gedit", "xed", "pluma", "gvim", "emacs", "emacsclient"], PLUS),
    (&["notepad++"], &["-n{line}", "{file}"]),
    (&["mousepad", "notepad"], NO_LINE),
];
const IN_TERMINAL: &[(&[&str], &[&str])] =
    &[(&["vi", "vim", "nvim", "nano", "pico", "micro", "kak", "joe", "mcedit"], PLUS), (&["hx", "helix"], SUFFIX)];
/// Each with the option after which it takes a program and its arguments, word by word.
const TERMINALS: &[(&str, &str)] = &[
    ("gnome-terminal", "--"),
    ("konsole", "-e"),
    ("xfce4-terminal", "-x"),
    ("alacritty", "-e"),
    ("kitty", "--"),
    ("foot", "--"),
    ("xterm", "-e"),
];

pub fn open(file: &Path, line: u32) -> Result<(), Diagnostic> {
    let failure = |cause: String| {
        Diagnostic::warning(cause).help("name your editor in HLSL_LAB_EDITOR, such as `code` or `myedit {file}:{line}`")
    };
    if !file.is_file() {
        return Err(Diagnostic::warning("there is no such file to open").in_file(file));
    }
    let chosen = ["HLSL_LAB_EDITOR", "VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let words = command_line(chosen, on_path).ok_or_else(|| failure("no editor was found".to_owned()))?;
    let mut command = Command::new(&words[0]);
    command.args(words[1..].iter().map(|word| filled(word, file, line)));
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let mut child = started.map_err(|cause| failure(format!("cannot start the editor `{}`: {cause}", words[0])))?;
    std::thread::spawn(move || child.wait());
    Ok(())
}

/// The program and its arguments, in which `{file}` and `{line}` are yet to be filled in.
fn command_line(chosen: impl Iterator<Item = String>, find: impl Fn(&str) -> Option<PathBuf>) -> Option<Vec<String>> {
    let installed = WINDOWED.iter().flat_map(|(names, _)| *names).filter(|name| find(name).is_some());
    let mut candidates = chosen.filter_map(|text| split(&text)).chain(installed.map(|name| vec![(*name).to_owned()]));
    candidates.find_map(|mut words| {
        let name = Path::new(words.first()?).file_stem()?.to_string_lossy().to_lowercase();
        let style = |table: &[(&[&str], &'static [&'static str])]| {
            table.iter().find(|(names, _)| names.contains(&name.as_str())).map(|(_, style)| *style)
        };
        if !words.iter().any(|word| word.contains("{file}")) {
            words.extend(style(WINDOWED).or(style(IN_TERMINAL)).unwrap_or(NO_LINE).iter().map(|word| word.to_string()));
        }
        if let Some(path) = find(&words[0]).and_then(|path| path.into_os_string().into_string().ok()) {
            words[0] = path;
        }
        if style(IN_TERMINAL).is_some() {
            let (terminal, option) = TERMINALS.iter().find(|(terminal, _)| find(terminal).is_some())?;
            words.splice(..0, [terminal.to_string(), option.to_string()]);
        }
        Some(words)
    })
}

fn split(text: &str) -> Option<Vec<String>> {
    match text {
        _ if Path::new(text).is_file() => Some(vec![text.to_owned()]),
        _ if cfg!(windows) => shlex::split(&text.replace('\\', "\\\\")),
        _ => shlex::split(text),
    }
}

fn filled(word: &str, file: &Path, line: u32) -> OsString {
    let word = word.replace("{line}", &line.max(1).to_string());
    word.split("{file}").map(OsString::from).collect::<Vec<_>>().join(file.as_os_str())
}

fn on_path(name: &str) -> Option<PathBuf> {
    // On Windows, `code` is a batch file, which would take a shell. Its program lies one folder up.
    let names = if cfg!(windows) { vec![format!("{name}.exe"), format!("../{name}.exe")] } else { vec![name.into()] };
    let folders = std::env::var_os("PATH")?;
    let folders = std::env::split_paths(&folders).filter(|folder| folder.is_absolute());
    folders.flat_map(|folder| names.iter().map(move |name| folder.join(name))).find(|path| path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line_for(chosen: &[&str], installed: &[&str]) -> Option<String> {
        let find = |name: &str| installed.contains(&name).then(|| PathBuf::from(name));
        command_line(chosen.iter().map(|text| text.to_string()), find).map(|words| words.join("|"))
    }

    #[test]
    fn each_editor_gets_the_line_in_its_own_way() {
        assert_eq!(line_for(&["code --wait"], &[]).unwrap(), "code|--wait|--goto|{file}:{line}");
        assert_eq!(line_for(&["'my edit' -l {line} {file}"], &["code"]).unwrap(), "my edit|-l|{line}|{file}");
        assert_eq!(line_for(&["", "vim"], &["xterm", "kate"]).unwrap(), "xterm|-e|vim|+{line}|{file}");
        assert_eq!(line_for(&["vim"], &["kate"]).unwrap(), "kate|--line|{line}|{file}");
        assert_eq!(line_for(&["vim"], &[]), None);
    }

    #[test]
    fn a_path_is_taken_literally() {
        assert_eq!(filled("{file}:{line}", Path::new("/a {line}; $(b).hlsl"), 7), "/a {line}; $(b).hlsl:7");
    }
}
