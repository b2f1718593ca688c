//! Tells a surface, a sky, a post-process and a depth pass apart.

use glam::DVec2;

use super::rehearsal::{Rehearsal, has_any};
use super::shadows::encoding_of;
use crate::assets::image::StandIn;
use crate::bind::dataflow::{Dataflow, Inputs, Lookup, Mark};
use crate::bind::purpose::Cover;
use crate::bind::{DepthEncoding, Plan, Purpose, Source, TexturePlan, Variable};
use crate::hlsl::flow::Op;
use crate::hlsl::{Dimension, Intrinsic, words};
use crate::project::{Program, Stages};

/// Parts of the names of programs that work on a finished picture.
const POST_PARTS: &str = "post blur bloom gauss tonemap vignet sobel edgedet sepia grayscale greyscale invert negativ \
    fxaa sharpen emboss pixelat pixeliz pixelis posteri chromatic aberration dither depthoffield fullscreen screenspace \
    ssao bright threshold downsampl upsampl combine composit desaturat scanline grading blackandwhite nightvision \
    upscal downscal godray lightshaft sunshaft crepuscular volumetric kuwahara finalpass";

/// The same, for words that are too short to count as a part of another.
const POST_WORDS: [&str; 10] = ["pp", "ppps", "dof", "fade", "glow", "edge", "crt", "merge", "hdr", "filter"];

/// Parts of the names of textures that hold a finished picture.
const PICTURE_PARTS: [&str; 8] =
    ["scene", "screen", "render", "pixels", "backbuffer", "framebuffer", "gbuffer", "blur"];

/// Whether a program, its last file or one of its entry points is named with any of `parts`.
pub fn is_named(program: &Program, parts: &[&str]) -> bool {
    program.source.is_named(parts) || program.stages().any(|stage| has_any(&stage.shader.entry.name, parts))
}

fn projects(variable: &Variable) -> bool {
    matches!(variable.feed.source, Source::Transform(transform) if transform.projection && !transform.inverse)
}

/// Whether a projection matrix places the vertices.
pub fn is_projected(plan: &Plan, flow: &Dataflow) -> bool {
    plan.among(flow, flow.position).any(projects)
}

pub fn purpose(plan: &Plan, program: &Program, rehearsal: &Rehearsal, flow: &Dataflow) -> Purpose {
    if program.computes() {
        return Purpose::Screen;
    }
    let reads_normals =
        flow.color.has(Mark::Normal) || flow.lookups.iter().any(|lookup| lookup.coordinates.has(Mark::Normal));
    let signs = Signs { plan, program, rehearsal, flow, is_projected: is_projected(plan, flow), reads_normals };
    match signs.depth() {
        Some(depth) => depth,
        None if rehearsal.pass.stages.len() > 2 || rehearsal.pass.last().is_fitted => Purpose::Surface,
        None if signs.is_sky() => Purpose::Sky,
        None if signs.covers_screen() => Purpose::Screen,
        None => Purpose::Surface,
    }
}

/// If the first three vertices lie on the picture's corners, more are needed for its other half.
pub fn cover(plan: &Plan, rehearsal: &Rehearsal) -> Cover {
    let place = |vertex_id| {
        let [x, y, _, w] = rehearsal.flat(plan, Inputs { vertex_id, runs_pixel: false, ..Inputs::default() }).clip;
        DVec2::new(x, y) / w
    };
    let [a, b, c, fourth] = [0, 1, 2, 3].map(place);
    // In a list, the fifth vertex repeats one on the diagonal.
    match () {
        () if [a, b, c].iter().any(|corner| !corner.abs().abs_diff_eq(DVec2::ONE, 0.01)) => Cover::Triangle,
        () if fourth.abs_diff_eq(b + c - a, 0.01) && fourth.abs_diff_eq(-a, 0.01) && place(4) != b && place(4) != c => {
            Cover::Strip
        }
        () => Cover::TwoTriangles,
    }
}

struct Signs<'a> {
    plan: &'a Plan,
    program: &'a Program,
    rehearsal: &'a Rehearsal<'a>,
    flow: &'a Dataflow,
    is_projected: bool,
    /// The mesh's normals have a bearing on its colour.
    reads_normals: bool,
}

impl Signs<'_> {
    fn is_technique(&self) -> bool {
        matches!(self.program.source.stages, Stages::Technique { .. })
    }

    /// Those of the textures of one dimension that are no shadow maps.
    fn lookups(&self, dimension: Dimension) -> impl Iterator<Item = &Lookup> {
        let textures = self.plan.textures.iter().filter(move |texture| texture.kind.dimension == dimension);
        textures
            .filter(|texture| self.plan.shadow_map(texture).is_none())
            .flat_map(|texture| texture.lookups(self.flow))
    }

    fn depth(&self) -> Option<Purpose> {
        let Self { plan, flow, rehearsal, .. } = *self;
        let (color, is_named) = (flow.color, is_named(self.program, &["shadow", "depth", "caster"]));
        if rehearsal.pass.last().is_fitted {
            let encoding = DepthEncoding::Projected;
            let depth = Purpose::Depth { encoding, is_color: false, is_reversed: false, is_for_viewing: false };
            return (self.is_projected && (is_named || self.is_technique())).then_some(depth);
        }
        let colors = rehearsal.pass.color_outputs().len();
        let shows_picture = flow.has_samples(color.without(flow.position));
        let is_depth =
            (color.has_position() || color.has(Mark::Pixel)) && !(color.without(flow.position)).has(Mark::Normal);
        let is_caster = is_named
            && self.is_projected
            && plan.shadow_maps.is_empty()
            && !shows_picture
            && (is_depth || color.is_empty());
        if colors > usize::from(is_caster) {
            return None;
        }
        // Both the camera and the lights stand above the floor.
        let red = |y| rehearsal.in_scene(plan, Inputs { position: [0.3, y, 0.6], ..Inputs::default() }).red;
        let is_grey = flow.rgb.is_some_and(|[red, green, blue]| red == green && red == blue);
        let is_for_viewing = is_grey
            && rehearsal.pass.last().shader.graph.live().any(|(_, node)| node.op == Op::Intrinsic(Intrinsic::Pow));
        let is_color = colors > 0 && is_depth && !flow.writes_depth;
        Some(Purpose::Depth {
            encoding: encoding_of(plan, flow, color),
            is_color,
            is_reversed: is_color && red(1.0) > red(0.0),
            is_for_viewing,
        })
    }

    fn is_sky(&self) -> bool {
        let is_outwards = |lookup: &Lookup| lookup.coordinates.has_position() && !lookup.coordinates.has(Mark::Normal);
        let looks_outwards = self.lookups(Dimension::Cube).any(is_outwards) && self.is_projected && !self.plan.is_lit();
        let is_named =
            is_named(self.program, &["sky"]) && !is_named(self.program, &["cloud", "skyplane", "skylight", "skylit"]);
        let is_farthest = self.flow.is_at_far_plane && self.is_projected;
        self.plan.shadow_maps.is_empty()
            && (is_farthest || !self.reads_normals && (is_named || looks_outwards && !self.flow.lifts_y))
    }

    fn covers_screen(&self) -> bool {
        let Self { plan, flow, .. } = *self;
        let marks = [Mark::Uv, Mark::VertexId, Mark::Pixel, Mark::PositionX];
        // Corners that branches or a table pick carry no mark.
        let is_meshless = !flow.position.has_position() && !self.is_projected;
        let picks_corners = self.rehearsal.pass.first().shader.interface.reads_vertex_id && is_meshless;
        let is_on_screen =
            |lookup: &Lookup| picks_corners || marks.into_iter().any(|mark| lookup.coordinates.has(mark));
        if self.reads_normals
            || plan.has_projector
            || flow.lifts_y && self.is_projected
            || !flow.has_samples(flow.color)
            || !self.lookups(Dimension::D2).any(is_on_screen)
        {
            return false;
        }
        let holds = |parts: &[&str]| plan.textures.iter().any(|texture| has_any(&texture.name, parts));
        let has_no_mesh = picks_corners
            || flow.position.has(Mark::VertexId) && !self.is_projected
            || self.rehearsal.pass.first().is_fitted && self.is_technique();
        let is_deferred = holds(&["gbuffer"]) || plan.is_lit() || is_named(self.program, &["deferred"]);
        let lights_gbuffer = holds(&["normal"]) && holds(&["depth", "position", "worldpos"])
            || holds(&["normal", "gbuffer"]) && is_deferred && !flow.color.has_position();
        let name_words = words(self.program.source.name.rsplit('/').next().unwrap_or(""));
        let is_named = is_named(self.program, &POST_PARTS.split_whitespace().collect::<Vec<_>>())
            || name_words.iter().any(|word| POST_WORDS.contains(&word.as_str()));
        let folder = self.program.source.files().last().and_then(|file| file.parent()?.file_name());
        let is_filed = folder.is_some_and(|folder| words(&folder.to_string_lossy()).concat().starts_with("post"));
        let is_named = is_named || is_filed && !plan.has_camera();
        let has_kernel =
            self.lookups(Dimension::D2).any(|lookup| lookup.taps.len() >= 4) && !flow.has_samples(flow.position);
        let is_of_screen = |source| matches!(source, Source::Scene(property) if property.is_of_screen());
        let steps_by_pixels = |lookup: &Lookup| {
            lookup.coordinates.has(Mark::Uv)
                && plan.among(flow, lookup.coordinates).any(|own| is_of_screen(own.feed.source))
        };
        let is_flat_filter = !self.is_projected && (plan.uses(is_of_screen) || holds(&["light", "depth"]))
            || self.lookups(Dimension::D2).any(steps_by_pixels);
        // A material may be called `Combine` too.
        let is_named = is_named && !(self.is_projected && holds(&["surface", "albedo"]));
        let is_unlit = (!plan.is_lit() || is_named && !plan.lights_surfaces()) && plan.shadow_maps.is_empty();
        let unprojects_scene = !self.is_projected && holds(&["depth"]) && holds(&PICTURE_PARTS);
        has_no_mesh
            || lights_gbuffer
            || unprojects_scene
            || is_unlit && (is_named || has_kernel || holds(&PICTURE_PARTS) || is_flat_filter)
    }
}

/// A flat texture that is looked up by the angle to a light is a ramp, whatever it is called.
pub fn find_ramps(plan: &mut Plan, flow: &Dataflow) {
    let of_light = |variable: &Variable| variable.feed.light().is_some();
    let is_by_angle = |lookup: &Lookup| {
        let at = lookup.coordinates;
        at.has(Mark::Normal) && plan.among(flow, at).any(of_light) && !plan.among(flow, at).any(projects)
    };
    let is_ramp = |texture: &TexturePlan| {
        let is_plain = matches!(texture.role, StandIn::Checker | StandIn::White) && plan.shadow_map(texture).is_none();
        is_plain
            && matches!(texture.kind.dimension, Dimension::D1 | Dimension::D2)
            && texture.lookups(flow).any(is_by_angle)
    };
    let ramps: Vec<bool> = plan.textures.iter().map(is_ramp).collect();
    for (texture, _) in plan.textures.iter_mut().zip(ramps).filter(|(_, is_ramp)| *is_ramp) {
        (texture.role, texture.stand_in, texture.map) = (StandIn::Ramp, StandIn::Ramp, None);
    }
}

/// A texture that is read at the pixel's own place on the screen holds another pass's work, and no map of the surface.
pub fn find_screen_reads(plan: &mut Plan, flow: &Dataflow) {
    let is_cameras = |variable: &Variable| {
        projects(variable) && !matches!(variable.feed.source, Source::Transform(transform) if transform.of_light)
    };
    for index in 0..plan.textures.len() {
        let is_on_screen = |lookup: &Lookup| {
            plan.purpose == Purpose::Screen
                || lookup.coordinates.has(Mark::Pixel)
                || plan.among(flow, lookup.coordinates).any(is_cameras)
        };
        let texture = &plan.textures[index];
        if texture.kind.dimension == Dimension::D2
            && texture.lookups(flow).any(is_on_screen)
            && plan.shadow_map(texture).is_none()
        {
            let texture = &mut plan.textures[index];
            (texture.is_read_on_screen, texture.map) = (true, None);
            if texture.role == StandIn::Checker && has_any(&texture.name, &["light"]) {
                (texture.role, texture.stand_in) = (StandIn::White, StandIn::White);
            }
        }
    }
}
