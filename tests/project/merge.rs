//! Unsaved edits meet a reloaded file.

use hlsl_lab::scene::{Lamp, Object, Settings};

use crate::settings_in;

#[track_caller]
fn assert_merges([base, ours, theirs, expected]: [&str; 4]) {
    assert_eq!(Settings::merge(&settings_in(base), &settings_in(ours), &settings_in(theirs)), settings_in(expected));
}

#[test]
fn both_sides_keep_their_changes_and_the_file_wins_a_tie() {
    assert_merges(["", "msaa = 2\ntitle = 'a'", "msaa = 4", "msaa = 4\ntitle = 'a'"]);
    assert_merges([
        "values = {a = 1, b = 1}",
        "values = {b = 1, c = 1}",
        "values = {a = 1, b = 2}",
        "values = {b = 2, c = 1}",
    ]);
    assert_merges(["", "camera.fov = 20", "camera.near = 1", "camera = {fov = 20, near = 1}"]);
    assert_merges(["swarm.count = 1", "swarm.count = 2", "", ""]);
}

#[test]
fn edits_follow_their_light_through_a_changed_list() {
    let lists =
        |lists: [&str; 4]| assert_merges(lists.map(|list| format!("lights = [{list}]")).each_ref().map(|text| &**text));
    let base = "{range = 1}, {range = 2}, {range = 3}";
    let edited = "{range = 1}, {range = 2}, {range = 3, color = 0}";
    lists([base, edited, "{range = 1}, {range = 3}", "{range = 1}, {range = 3, color = 0}"]);
    lists([base, "{range = 1}, {range = 3}", edited, "{range = 1}, {range = 3, color = 0}"]);
    lists([base, edited, "{range = 3}, {range = 1}", "{range = 3, color = 0}, {range = 1}"]);
    lists([base, edited, "{range = 1}, {range = 2}, {range = 9}", "{range = 1}, {range = 2}, {range = 9, color = 0}"]);
    lists([base, edited, "{range = 1}, {range = 2}", "{range = 1}, {range = 2}"]);
    lists([base, "{range = 1}, {range = 2}", edited, edited]);
    lists(["{}", "{}, {range = 1}", "{range = 2}, {}", "{range = 2}, {}, {range = 1}"]);
    lists(["{}", "{}, {range = 1}", "{color = 0}, {range = 1}", "{color = 0}, {range = 1}"]);
    lists(["{name = 'a'}", "{name = 'a', range = 1}", "{name = 'b'}", "{name = 'b', range = 1}"]);
}

#[test]
fn what_the_lab_chose_stays_until_the_file_chooses() {
    let (base, mut ours) = (Settings::default(), Settings::default());
    ours.scene.objects = Object::reference();
    ours.scene.lights = vec![Lamp { is_automatic: true, solo: true, ..Lamp::default() }];
    assert_eq!(Settings::merge(&base, &ours, &settings_in("msaa = 2")).scene, ours.scene);
    for text in ["objects = [{mesh = 'cube'}]\nlights = [{range = 1}]", "objects = []\nlights = []"] {
        assert_eq!(Settings::merge(&base, &ours, &settings_in(text)), settings_in(text));
    }
}

#[test]
fn solo_survives_a_reload() {
    let base = settings_in("lights = [{range = 1}]");
    let mut ours = base.clone();
    ours.scene.lights[0].solo = true;
    let merged = Settings::merge(&base, &ours, &settings_in("lights = [{range = 2}]"));
    assert_eq!(merged.scene.lights, [Lamp { solo: true, range: 2.0, ..Lamp::default() }]);
}
