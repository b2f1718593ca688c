//! Which stages the application itself loads together, as in `initShader(L"texture_vs.cso", L"blur_ps.cso")`.
//!
//! Many vertex shaders fit a pixel shader that takes only a `TEXCOORD`, so no guess is as good as such a statement.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::chains::{DRAW_ORDER, are_namesakes};
use super::names::stem;
use super::pairing::Link;
use super::survey::{EntryPoint, is_shader_file};
use crate::hlsl::Stage;
use crate::source::{Reader, decode, extension, fold_name, read_bytes};

/// A longer file is a library, and names none of the project's shaders.
const MAX_CODE_BYTES: u64 = 128 << 10;

/// The shaders in a folder and one level below, by their names and stems in lower case.
type Names<'a> = HashMap<String, Vec<Link<'a>>>;

/// For each entry point, the chains that it is loaded in.
pub struct Loads<'a>(HashMap<*const EntryPoint, Vec<Vec<Link<'a>>>>);

impl<'a> Loads<'a> {
    /// Reads the C++ and C# beside the shaders and in the folder above. Those files are not watched.
    pub fn among(all: &[Link<'a>]) -> Self {
        let mut folders: BTreeMap<&Path, Names> = BTreeMap::new();
        for &link @ (path, _) in all {
            let names = [stem(path), path.file_name().unwrap_or_default().to_string_lossy().into_owned()];
            for (folder, name) in
                path.ancestors().skip(1).take(2).flat_map(|folder| names.iter().map(move |name| (folder, name)))
            {
                folders.entry(folder).or_default().entry(name.to_lowercase()).or_default().push(link);
            }
        }
        let mut loads: HashMap<_, Vec<_>> = HashMap::new();
        for (folder, names) in folders {
            let files = Reader::default().folder(folder).unwrap_or_default();
            for file in files.iter().filter(|file| matches!(extension(file).as_str(), "cpp" | "cs")) {
                let text = decode(&read_bytes(file, MAX_CODE_BYTES).unwrap_or_default());
                let code: String = text.lines().filter_map(|line| line.split("//").next()).collect();
                for chain in code.split(';').filter_map(|statement| chain_in(statement, folder, &names)) {
                    chain.iter().for_each(|(_, entry)| {
                        loads.entry(std::ptr::from_ref(*entry)).or_default().push(chain.clone())
                    });
                }
            }
        }
        Self(loads)
    }

    /// Of several, the one that is most its own and shows the most.
    pub fn chain_with(&self, link: Link) -> Option<Vec<Link<'a>>> {
        let rank = |chain: &&Vec<Link>| {
            let last = fold_name(&stem(chain[chain.len() - 1].0));
            (!are_namesakes(chain[0], link), last.contains("depth"), chain.len())
        };
        self.0.get(&std::ptr::from_ref(link.1))?.iter().min_by_key(rank).cloned()
    }
}

/// The first shader of each stage among a statement's strings, if those make a whole pipeline.
fn chain_in<'a>(statement: &str, folder: &Path, names: &Names<'a>) -> Option<Vec<Link<'a>>> {
    let resolve = |text: &str| {
        let name = text.rsplit(['/', '\\']).next()?.to_lowercase();
        let name = name.strip_suffix(".cso").or(is_shader_file(name.as_ref()).then_some(&name))?;
        let (beside, below): (Vec<Link>, _) =
            names.get(name)?.iter().partition(|(path, _)| path.parent() == Some(folder));
        // A file with several entry points, or a name that several have, settles nothing.
        if let [only] = (if beside.is_empty() { below } else { beside })[..] { Some(only) } else { None }
    };
    let named: Vec<Link> = statement.split('"').skip(1).step_by(2).filter_map(resolve).collect();
    let of_stage = |stage| named.iter().copied().find(|(_, entry)| entry.stage == stage);
    let has = |stage| of_stage(stage).is_some();
    let chain: Vec<Link> = DRAW_ORDER.into_iter().filter_map(of_stage).collect();
    // A stage in between may be loaded by a statement of its own.
    let projects =
        |(_, entry): &Link| entry.signature.outputs.iter().any(|output| output.semantic.name == "SV_POSITION");
    let is_whole = has(Stage::Vertex) && has(Stage::Pixel) && has(Stage::Hull) == has(Stage::Domain);
    (is_whole && projects(&chain[chain.len() - 2])).then_some(chain)
}
