//! The flags that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::hlsl::Options;
use crate::scene::{Arrangement, Setting, Values};
use crate::source::{absolute, plain};

/// What every command that draws takes.
#[derive(Clone, Debug, Default, Args)]
pub struct ProjectArgs {
    /// A lab.toml, a folder, shader files, an effect, a mesh or an image [default: this folder's project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub source: SourceArgs,
    #[command(flatten)]
    pub values: ValueArgs,
    #[command(flatten)]
    pub technique: TechniqueArgs,
    /// Show these objects in place of the project's
    #[arg(long, value_enum, ignore_case = true)]
    pub scene: Option<Arrangement>,
    #[command(flatten)]
    pub device: DeviceArgs,
}

#[derive(Clone, Debug, Default, Args)]
pub struct SourceArgs {
    /// Also search this folder for #include
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,
    /// Define a macro, as 1 if no value is given
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]", value_parser = definition)]
    defines: Vec<(String, String)>,
    /// Leave out the warnings with this code, such as X3206, or this law of the audit
    #[arg(long = "allow", value_name = "CODE", value_delimiter = ',')]
    allowed: Vec<String>,
}

impl SourceArgs {
    pub fn options(&self) -> Options {
        let include_folders = self.include_folders.iter().map(|folder| absolute(folder)).collect();
        Options { include_folders, defines: self.defines.clone(), allowed: self.allowed.clone(), ..Options::default() }
    }
}

#[derive(Clone, Debug, Default, Args)]
pub struct ValueArgs {
    /// Give a shader variable a value, such as gain=2, tint=1,0.5,0 or useFog=true
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<(String, Setting)>,
}

impl ValueArgs {
    /// The last value for a name wins.
    pub fn values(&self) -> Values {
        self.assignments.iter().cloned().collect()
    }
}

#[derive(Clone, Debug, Default, Args)]
pub struct TechniqueArgs {
    /// The technique of an effect, or the program of a project
    #[arg(id = "technique", long = "technique", visible_alias = "program", value_name = "NAME")]
    pub name: Option<String>,
}

#[derive(Clone, Debug, Default, Args)]
pub struct DeviceArgs {
    /// Use the Vulkan device that has this in its name; `doctor` lists them
    #[arg(id = "device", long = "device", value_name = "NAME")]
    pub name: Option<String>,
}

/// Splits `NAME=VALUE`, neither of which may be empty.
pub fn name_and_value(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("it needs something on each side of a `=`".to_owned()),
    }
}

fn definition(text: &str) -> Result<(String, String), String> {
    let (head, value) = text.split_once('=').unwrap_or((text, "1"));
    let name = head.split_once('(').map_or(head, |(name, _parameters)| name).trim();
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_name {
        return Err(format!("`{}` is not a macro's name", plain(name)));
    }
    Ok((head.trim().to_owned(), value.to_owned()))
}

fn assignment(text: &str) -> Result<(String, Setting), String> {
    let (name, value) = name_and_value(text)?;
    if let Ok(switch) = value.to_ascii_lowercase().parse() {
        return Ok((name, Setting::Switch(switch)));
    }
    let inside = match value.split_once(['(', '{', '[']) {
        Some((ty, rest)) if ty.trim().chars().all(char::is_alphanumeric) => rest.strip_suffix([')', '}', ']']),
        _ => None,
    };
    let parts = inside.unwrap_or(&value).split([',', ' ', '\t']).filter(|part| !part.is_empty());
    let numbers = parts.map(number).collect::<Result<Vec<_>, _>>()?;
    if numbers.is_empty() {
        return Err("it has no number".to_owned());
    }
    Ok((name, Setting::Numbers(numbers)))
}

fn number(text: &str) -> Result<f64, String> {
    let lower = text.to_ascii_lowercase();
    let number = lower.parse::<bool>().map(f64::from).or_else(|_| lower.strip_suffix('f').unwrap_or(&lower).parse());
    number
        .ok()
        .filter(|number: &f64| (*number as f32).is_finite())
        .ok_or_else(|| format!("`{}` is not a number that a float can hold, `true` or `false`", plain(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_users_write_them() {
        for value in ["1,-0.5,2", "1 -0.5 2", " float3(1.0f, -.5f, 2e0) ", "{1, -0.5, 2}", "[true, -0.5, 2]"] {
            let expected = ("a[1].b".to_owned(), Setting::Numbers(vec![1.0, -0.5, 2.0]));
            assert_eq!(assignment(&format!("a[1].b={value}")), Ok(expected));
        }
        assert_eq!(assignment("on=False"), Ok(("on".to_owned(), Setting::Switch(false))));
        for wrong in ["a", "=1", "a=", "a=,", "a=red", "a=nan", "a=1e99", "a=float3(1,2", "a=float3()"] {
            assert!(assignment(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_macro_is_one_unless_it_is_given_a_value() {
        let defined = |name: &str, value: &str| Ok((name.to_owned(), value.to_owned()));
        assert_eq!(definition("A"), defined("A", "1"));
        assert_eq!(definition("A="), defined("A", ""));
        assert_eq!(definition("F(x)=x==2"), defined("F(x)", "x==2"));
        assert!(["", "=1", "1A", "A B"].iter().all(|wrong| definition(wrong).is_err()));
    }
}
