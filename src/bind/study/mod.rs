//! Learns what a program is for by running it on the CPU, and picks first values that make that show.
//!
//! One run follows every branch and traces where values come from; it finds the shadow maps and the purpose. Further
//! runs shade single points as the GPU would. If those show nothing, say because a switch for the shadows starts at 0,
//! [`tuning`] tries other values for the variables that nothing feeds.

mod classify;
mod filter;
mod ground;
mod lamps;
mod misplaced;
mod rehearsal;
mod shadows;
mod surface;
mod switches;
mod tuning;

pub use self::lamps::Guesses;
use self::misplaced::Misreading;
use self::rehearsal::Rehearsal;
use super::bench::main_pass;
use super::dataflow::{Inputs, Lookup, Mark};
use super::{Plan, Purpose};
use crate::hlsl::Stage;
use crate::project::{Pass, Program};

impl Plan {
    pub(super) fn study(&mut self, program: &Program, guesses: &mut Guesses) {
        let Some(pass) = main_pass(program) else { return };
        let rehearsal = Rehearsal::new(pass);
        let (has_hull, has_geometry) = (pass.stage(Stage::Hull).is_some(), pass.stage(Stage::Geometry).is_some());
        self.corners = corners(pass).unwrap_or(3);
        // Without a texture, a lit program is nothing but a surface, and its pixel shader need not run.
        let is_plain = self.textures.is_empty()
            && self.is_lit()
            && !has_hull
            && !classify::is_named(program, &["sky", "shadow", "depth"]);
        let mut flow = rehearsal.trace(self, Inputs { runs_pixel: !is_plain, ..Inputs::default() });
        flow.lifts_y = flow.lifts_y || ground::makes_waves(self, &rehearsal, &flow);
        shadows::find(self, &flow);
        self.purpose = if is_plain { Purpose::Surface } else { classify::purpose(self, program, &rehearsal, &flow) };
        classify::find_screen_reads(self, &flow);
        if self.purpose == Purpose::Surface && !self.has_projector {
            classify::find_ramps(self, &flow);
        }
        self.moves_vertices = has_hull || has_geometry || flow.lifts_y || flow.has_samples(flow.position);
        let mut maps = self.textures.iter().filter(|texture| self.shadow_map(texture).is_some());
        let is_unmoved = |lookup: &Lookup| !flow.has_samples(lookup.coordinates);
        self.has_unmoved_shadows = pass.stages.len() == 2
            && flow.has_samples(flow.position)
            && maps.any(|texture| texture.lookups(&flow).any(is_unmoved));
        if has_hull {
            ground::suit_tessellation(self, &rehearsal, &flow);
        }
        match self.purpose {
            Purpose::Screen => filter::suit(self, &rehearsal, &flow),
            Purpose::Sky => surface::suit_sky(self, &rehearsal),
            _ if self.moves_vertices && self.has_camera() => ground::suit_displacement(self, &rehearsal, &flow),
            _ if self.has_camera() => ground::keep_in_place(self, &rehearsal, &flow),
            _ => {}
        }
        if pass.first().shader.interface.reads_vertex_id && !classify::is_projected(self, &flow) {
            self.cover = classify::cover(self, &rehearsal);
        }
        if self.purpose == Purpose::Surface && self.corners == 1 && !has_hull && self.has_camera() {
            ground::suit_sprites(self, &rehearsal);
        }
        if self.purpose == Purpose::Surface || self.purpose == Purpose::Screen && self.lights_surfaces() {
            switches::suit(self, pass, guesses);
        }
        if matches!(self.purpose, Purpose::Surface | Purpose::Screen) {
            lamps::suit(self, pass, guesses);
        }
        let shows = |color: f64| rehearsal.flat(self, Inputs { color, ..Inputs::default() }).red;
        self.shows_vertex_colors =
            flow.color.has(Mark::Color) && self.textures.is_empty() && !self.is_lit() && shows(0.25) == 0.25;
        if self.purpose == Purpose::Surface && (has_hull || has_geometry || !self.shadow_maps.is_empty()) {
            self.needs_sun = !self.is_lit()
                && misplaced::find(self, &rehearsal).is_some_and(|(how, _)| how == Misreading::Undivided);
            surface::suit(self, &rehearsal);
            self.warnings.extend(misplaced::find(self, &rehearsal).map(|(_, warning)| warning));
        }
    }

    /// Whether the lab's lights leave a floor that `program` draws neither black nor white.
    pub fn shows_floor(&self, program: &Program) -> bool {
        main_pass(program)
            .and_then(|pass| surface::brightness(self, &Rehearsal::new(pass), 1.0))
            .is_some_and(|light| (0.08..0.999).contains(&light))
    }
}

/// Of each primitive or patch that the stage after the vertex shader takes.
fn corners(pass: &Pass) -> Option<u32> {
    let second = pass.stages.get(1)?;
    let function = &second.unit.functions[second.shader.entry.find(&second.unit).ok()?.main.function];
    function.parameters.iter().find_map(|parameter| Some(parameter.vertices()?.1))
}
