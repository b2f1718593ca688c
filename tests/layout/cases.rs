//! The cases with known answers in `tests/cases`.

use hlsl_lab::LayoutCheck;
use serde_json::{Map, Value};

use crate::{cases_folder, generated_cases, layouts};

fn gather_offsets(holder: &Value, prefix: &str, offsets: &mut Map<String, Value>) {
    for member in holder["members"].as_array().into_iter().flatten() {
        let path = format!("{prefix}{}", member["name"].as_str().unwrap());
        gather_offsets(member, &format!("{path}."), offsets);
        offsets.insert(path, member["offset"].clone());
    }
}

#[test]
fn every_generated_cbuffer_has_the_offsets_that_dxc_gives() {
    for case in generated_cases() {
        let hlsl = case["hlsl"].as_str().unwrap();
        let printed: Value = serde_json::from_str(&layouts(hlsl).json()).unwrap();
        let (cbuffer, mut offsets) = (&printed["cbuffers"][0], Map::new());
        gather_offsets(cbuffer, "", &mut offsets);
        assert_eq!((&cbuffer["size"], &Value::from(offsets)), (&case["size"], &case["offsets"]), "{hlsl}");
    }
}

#[test]
fn every_host_case_gives_its_expected_answer() {
    let entries = |folder| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let folders = entries(cases_folder().join("hosts"));
    assert!(folders.len() >= 8);
    for folder in folders {
        let is_host = |path: &&std::path::PathBuf| path.extension().is_some_and(|extension| extension != "hlsli");
        let files = entries(folder.clone());
        let check =
            LayoutCheck::new().shader(folder.join("Shader.hlsli")).host_file(files.iter().find(is_host).unwrap());
        let (report, expect) = (check.run(), std::fs::read_to_string(folder.join("expect")).unwrap());
        let (mut expected, text) = (expect.lines(), report.to_string());
        println!("{text}");
        assert_eq!(report.passed(), expected.next() == Some("0"), "{}", folder.display());
        expected.for_each(|word| assert!(text.contains(word), "{}: `{word}` is missing", folder.display()));
    }
}
