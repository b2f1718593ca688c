//! Shaders that return green only where the lab does as Direct3D does.

use crate::support::{Lab, Project, repository};

#[test]
fn every_green_case_is_green() {
    let (mut cases, mut failures) = (0, Vec::new());
    let inside = |kind| repository("tests/cases").join(kind).read_dir().unwrap().map(|entry| entry.unwrap().path());
    for folder in ["green", "language"].into_iter().flat_map(inside) {
        let mut lab = Lab::open(Project::copy_of(&folder));
        lab.settings.scene.background = glam::Vec3::Z;
        let picture = lab.draw_anyway([96, 54]);
        let (green, background) = (picture.count([0, 255, 0]), picture.count([0, 0, 255]));
        if green < 100 || green + background != 96 * 54 || lab.problems().iter().any(|own| own.is_error()) {
            failures.push(format!("{}: {green} green pixels\n{}", folder.display(), lab.complaints()));
        }
        cases += 1;
    }
    assert!(cases >= 50 && failures.is_empty(), "of {cases} cases:\n{}", failures.join("\n"));
}
