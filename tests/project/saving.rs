//! What a save does to the user's text.

use glam::{Vec3, vec3};
use hlsl_lab::scene::*;

use crate::{FORMAT_1, Folder, load};

/// The text after loading, editing and saving.
fn saved(text: &str, edit: impl FnOnce(&mut Scene)) -> String {
    let folder = Folder::new();
    let mut file = folder.open(text).unwrap();
    let mut settings = file.settings().clone();
    edit(&mut settings.scene);
    file.save(&settings).unwrap();
    assert!(file.holds(&settings));
    folder.text()
}

fn bulb() -> Lamp {
    Lamp { kind: LightKind::Point, position: vec3(0.1, 2.0, -0.0), ..Lamp::default() }
}

const LIGHTS: &str = "\
# My scene
ambient = 0.10   # dim

# Sun
[[lights]]
type = 'directional'
colour = [1.0, 0.50, 0]  # warm

# ---- Lamps ----

# Left
[[lights]]
type = 'point'
range = 1_0 # far enough
[lights.values]
flicker = 1

# Right
[[lights]]
type = 'point'
range = 2e1
intensity = 2

# The end
";

#[test]
fn only_what_changed_is_rewritten() {
    assert_eq!(saved(FORMAT_1, |_| {}), FORMAT_1);
    assert_eq!(saved(LIGHTS, |scene| scene.lights[0].color.z = 0.3), LIGHTS.replace("0.50, 0]", "0.50, 0.3]"));
    assert_eq!(saved(LIGHTS, |scene| scene.lights[2].falloff = 3.0), LIGHTS.replace("y = 2\n", "y = 2\nfalloff = 3\n"));
    let matrix = "[values]\nm = [\n  [1.0, 0.0], # x\n  [0.0, 1.0],\n]\n";
    let edit =
        |scene: &mut Scene| drop(scene.values.insert("m".into(), Setting::Numbers(vec![1.0, 0.0, 0.0, 0.3f32.into()])));
    assert_eq!(saved(matrix, edit), matrix.replace("0.0, 1.0]", "0.0, 0.3]"));
}

#[test]
fn a_removed_key_leaves_its_comments() {
    assert_eq!(saved(LIGHTS, |scene| scene.ambient = None), LIGHTS.replace("ambient = 0.10   ", ""));
    assert_eq!(saved(LIGHTS, |scene| scene.lights[2].intensity = 1.0), LIGHTS.replace("intensity = 2\n", ""));
    assert_eq!(saved(LIGHTS, |scene| scene.lights[1].range = 25.0), LIGHTS.replace("1_0", "25"));
    assert_eq!(saved("# Many\n[swarm]\ncount = 5 # few\n", |scene| scene.swarm = None), "# Many\n# few\n");
}

#[test]
fn a_removed_light_takes_only_its_own_comments() {
    let left = &LIGHTS[LIGHTS.find("\n# Left").unwrap()..LIGHTS.find("\n# Right").unwrap()];
    assert_eq!(saved(LIGHTS, |scene| drop(scene.lights.remove(1))), LIGHTS.replace(left, ""));
    let remove_and_edit = |scene: &mut Scene| {
        scene.lights.remove(1);
        scene.lights[1].range = 3.0;
    };
    assert_eq!(saved(LIGHTS, remove_and_edit), LIGHTS.replace(left, "").replace("2e1", "3"));
}

#[test]
fn added_and_moved_lights_land_in_their_places() {
    let added = "\n[[lights]]\ntype = \"point\"\nposition = [0.1, 2, 0]\n\n# Right";
    assert_eq!(saved(LIGHTS, |scene| scene.lights.insert(2, bulb())), LIGHTS.replace("\n# Right", added));
    let swapped = saved(LIGHTS, |scene| scene.lights.swap(1, 2));
    assert!(swapped.find("# Right").unwrap() < swapped.find("# Left").unwrap() && swapped.len() == LIGHTS.len());
}

#[test]
fn inline_lists_keep_their_layout() {
    let text =
        "lights = [\n  { range = 1.0 }, # one\n  { range = 2.0 }, # two\n  # three\n  { range = 3.0 } # last\n]\n";
    let expected = "lights = [\n  { range = 1.0 }, # one\n  # three\n  { range = 3.0 }, # last\n]\n";
    assert_eq!(saved(text, |scene| drop(scene.lights.remove(1))), expected);
    let expected = text.replace("1.0 }", "1.0, type = \"spot\" }");
    assert_eq!(saved(text, |scene| scene.lights[0].kind = LightKind::Spot), expected);
}

#[test]
fn a_new_file_holds_only_what_the_user_chose() {
    let folder = Folder::new();
    let mut file = LabFile::empty(&folder.join("lab.toml"));
    let mut settings = Settings { include: vec![folder.join("a").join("b")], ..Settings::default() };
    settings.scene.objects = Object::reference();
    settings.scene.lights = vec![Lamp { is_automatic: true, ..bulb() }];
    assert!(file.holds(&Settings { include: Vec::new(), ..settings.clone() }));
    settings.scene.lights.push(Lamp { solo: true, ..Lamp::default() });
    assert!(!file.holds(&settings));
    file.save(&settings).unwrap();
    assert_eq!(folder.text(), "version = 1\ninclude = [\"a/b\"]\n\n[[lights]]\ntype = \"directional\"\n");
    assert_eq!(saved("# Mine\n", |scene| scene.unlit = true), "# Mine\nlights = []\n");
}

#[test]
fn encoding_and_line_ends_stay() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        let folder = Folder::new();
        let mut file = folder.open(encode("# café\r\nmsaa = 2\r\n")).unwrap();
        file.save(&Settings { msaa: 4, title: "é".into(), ..Settings::default() }).unwrap();
        assert_eq!(std::fs::read(&file.path).unwrap(), encode("# café\r\nmsaa = 4\r\ntitle = \"é\"\r\n"));
        file.save(&Settings { title: "光".into(), ..Settings::default() }).unwrap();
        assert_eq!(load(&file.path).unwrap().settings().title, "光");
    }
}

#[test]
fn a_refused_save_harms_nothing() {
    let folder = Folder::new();
    let mut file = folder.open("msaa = 2\n").unwrap();
    let mut settings = Settings::default();
    settings.scene.ambient = Some(Vec3::NAN);
    assert!(file.save(&settings).unwrap_err().message.contains("`ambient` must be a finite number"));
    assert_eq!((folder.text().as_str(), file.settings().msaa), ("msaa = 2\n", 2));

    folder.open("msaa = ").unwrap_err();
    for mut stale in [LabFile::empty(&file.path), file] {
        assert!(stale.save(&Settings::default()).unwrap_err().message.contains("has changed"));
    }
    assert_eq!(folder.text(), "msaa = ");
    let error = LabFile::empty(&folder.join("gone/lab.toml")).save(&Settings::default()).unwrap_err();
    assert!(error.message.starts_with("cannot save"));
}

#[test]
fn a_copy_elsewhere_points_at_the_same_files() {
    let (home, away) = (Folder::new(), Folder::new());
    let file = home.open(FORMAT_1).unwrap();
    let copy = away.open(file.text_with(file.settings(), &away.join("lab.toml"))).unwrap();
    assert_eq!(copy.settings(), file.settings());
    assert!(away.text().starts_with("# Every key"));
}
