//! The renderer, the surroundings, the material and the objects.

use super::{images, material, only_like};
use crate::assets::mesh::Primitive;
use crate::live::Session;
use crate::scene::{Arrangement, MeshSource, Object, Renderer};
use crate::ui::fields::Limits;
use crate::ui::theme;
use crate::ui::widgets::Widgets;
use crate::ui::workspace::Workspace;

pub fn draw(widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
    let files = images::files(&work.session);
    if widgets.fold("Picture") {
        renderer(widgets, &mut work.session);
        let ambient = work.session.ambient();
        let scene = &mut work.session.settings.scene;
        widgets.optional("Ambient", "Light from everywhere", &mut scene.ambient, ambient, |color| {
            widgets.edit_color(color)
        });
        widgets.caption(theme::DIM, "Background", "");
        widgets.filling(1, || widgets.edit_color(&mut scene.background));
    }
    if widgets.fold("Material") {
        let seen = work.session.material(None);
        material::draw(widgets, &mut work.session.settings.scene.material, &seen, &files);
    }
    if widgets.fold("Objects") {
        let _id = widgets.push_id("objects");
        let offered = || Arrangement::ALL.map(|own| (own, own.title().to_owned()));
        if let Some(arrangement) = widgets.filling(0, || widgets.choose("arrangement", "Replace all with…", offered))
        {
            work.session.arrange(arrangement);
            work.object = None;
        }
        widgets.mark("Arrangement");
        list(widgets, work, size);
        let Some(index) = work.object else { return };
        let seen = work.session.material(Some(index));
        let camera = work.session.camera(size);
        let object = &mut work.session.settings.scene.objects[index];
        let is_moved = fields(widgets, object);
        material::draw(widgets, &mut object.material, &seen, &files);
        if is_moved {
            work.session.settings.camera = Some(camera);
        }
    }
}

fn renderer(widgets: &Widgets, session: &mut Session) {
    let prepared = session.prepared().cloned();
    let settings = &mut session.settings;
    widgets.caption(theme::DIM, "Renderer", "All three run the same lighting function");
    let renderers = || Renderer::ALL.map(|renderer| (renderer, renderer.name().to_owned()));
    let chosen = widgets.filling(1, || widgets.choose("renderer", settings.renderer.name(), renderers));
    settings.renderer = chosen.unwrap_or(settings.renderer);
    widgets.mark("Renderer");
    if let Some(reason) = prepared.as_ref().and_then(|prepared| prepared.forward_only.as_ref()) {
        widgets.paragraph(theme::WARNING, reason);
    }
    let in_effect = prepared.as_ref().map_or(settings.msaa, |prepared| prepared.samples);
    let is_deferred = prepared.is_some_and(|prepared| prepared.renderer == Renderer::Deferred);
    widgets.caption(theme::DIM, "MSAA", "Samples per pixel, for the forward and clustered renderers");
    let name = |samples: u32| if samples > 1 && !is_deferred { format!("{samples} samples") } else { "off".to_owned() };
    let _idle = widgets.begin_disabled(is_deferred);
    let chosen = widgets.filling(1, || widgets.choose("msaa", &name(in_effect), || [1, 2, 4, 8].map(|n| (n, name(n)))));
    settings.msaa = chosen.unwrap_or(settings.msaa);
    widgets.mark("MSAA");
}

fn shapes() -> [(MeshSource, String); Primitive::ALL.len()] {
    Primitive::ALL.map(|shape| (MeshSource::Primitive(shape), shape.name().to_owned()))
}

fn list(widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
    let (camera, (low, high)) = (work.session.camera(size), work.session.bounds());
    let program = work.session.program_name().to_owned();
    let scene = &mut work.session.settings.scene;
    let shown: Vec<usize> = scene.objects_of(&program).map(|(index, _)| index).collect();
    widgets.list("list", shown.len(), if work.object.is_some() { 3 } else { 10 }, |nth| {
        let (index, object) = (shown[nth], &mut scene.objects[shown[nth]]);
        widgets.checkbox("##visible", &mut object.visible);
        widgets.mark(format_args!("object {nth} visible"));
        widgets.tip("Visible or hidden");
        widgets.same_line();
        if widgets.entry(&object.label(), work.object == Some(index), widgets.room()) {
            work.object = (work.object != Some(index)).then_some(index);
        }
        widgets.mark(format_args!("object {nth}"));
    });
    if widgets.action("Add…##add object", "Adds a shape. Drop an OBJ, glTF or FBX file on the window for a mesh.") {
        widgets.open_popup("shapes");
    }
    widgets.popup("shapes", || {
        if let Some(mesh) = widgets.options("", shapes()) {
            let only = only_like(shown.iter().map(|index| &scene.objects[*index].only));
            // On top of the others, where it hides none of them.
            let above = ((low + high) / 2.0).with_y(high.y + 1.25).map(|n| (n * 100.0).round() / 100.0);
            let position = if shown.is_empty() { camera.target } else { above };
            work.object = Some(scene.objects.len());
            scene.objects.push(Object { position, only, ..Object::new(mesh) });
        }
    });
    widgets.same_line_with_spacing(0.0, widgets.px(4.0));
    let _idle = widgets.begin_enabled(work.object.is_some());
    if widgets.action("Remove##remove object", "Removes the selected object")
        && let Some(index) = work.object.take()
    {
        scene.objects.remove(index);
        scene.objects_are_automatic = false;
    }
}

/// Returns whether it was moved, turned or scaled.
fn fields(widgets: &Widgets, object: &mut Object) -> bool {
    let mesh_name = Object::new(object.mesh.clone()).label();
    widgets.caption(theme::DIM, "Mesh", "");
    if let Some(mesh) = widgets.filling(1, || widgets.choose("mesh", &mesh_name, shapes)) {
        object.mesh = mesh;
    }
    widgets
        .field("Faceted", "Gives each triangle its own normal", || widgets.checkbox("##faceted", &mut object.faceted));
    let vector = |name: &str, tip: &str, value: &mut glam::Vec3, speed: f32| {
        let _id = widgets.push_id(name);
        widgets.caption(theme::DIM, name, tip);
        let is_edited = widgets.filling(1, || widgets.drag_floats(value.as_mut(), Limits::ANY.at(speed)));
        widgets.mark(name);
        is_edited
    };
    vector("Position", "", &mut object.position, 0.02)
        | vector("Rotation", "Pitch, yaw and roll, in degrees. The arrow keys turn it too.", &mut object.rotation, 0.5)
        | vector("Scale", "", &mut object.scale, 0.01)
}
