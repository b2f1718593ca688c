//! The panels beside the scene, and which of them come to the front.

mod audit;
mod compare;
mod falloff;
mod frame;
mod images;
mod layout;
mod lights;
mod list;
mod material;
mod probe;
mod problems;
mod programs;
mod scene;
mod source;
mod values;
mod variables;

use std::collections::VecDeque;

pub use compare::other_name;
pub use list::Panel;

use super::widgets::Widgets;
use super::workspace::Workspace;
use crate::inspect::audit::Finding;
use crate::source::{Diagnostic, Severity};

#[derive(Default)]
pub struct Panels {
    /// Those that are to come to the front, one in each frame.
    wanted: VecDeque<Panel>,
    in_front: Vec<Panel>,
    /// Those that were in front before an error brought Problems there.
    before_error: Vec<Panel>,
    errors: Vec<Diagnostic>,
    is_busy: bool,
    source: source::SourcePanel,
}

impl Panels {
    pub fn show(&mut self, panel: Panel) {
        if !self.wanted.contains(&panel) {
            self.wanted.push_back(panel);
        }
    }

    /// Brings Probe to the front, unless Source is there to show the pixel.
    pub fn show_pixel(&mut self) {
        if !self.in_front.contains(&Panel::Source) {
            self.show(Panel::Probe);
        }
    }

    /// A panel is on its way to the front, which takes more frames.
    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// `size` is the picture's.
    pub fn draw(&mut self, widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
        self.follow_errors(work);
        self.wanted.retain(|panel| !self.in_front.contains(panel));
        // Taking the focus would end a drag.
        let focused = if widgets.is_any_item_active() { None } else { self.wanted.pop_front() };
        self.is_busy = focused.is_some();
        work.shows.panels |= focused.is_some_and(|panel| panel != Panel::Lights);
        (work.session.plotted, work.session.has_thumbnails) = (None, false);
        self.in_front.clear();
        for panel in Panel::ALL {
            if !work.shows.panels {
                break;
            }
            let window = widgets.window(title(panel, work)).focus_on_appearing(false).focused(focused == Some(panel));
            // The screen is cleared to the panels' colour, which is far quicker on a software driver than painting them.
            let may_float = widgets.is_mouse_down(imgui::MouseButton::Left);
            let Some(_window) = window.bg_alpha(f32::from(may_float)).begin() else { continue };
            self.in_front.push(panel);
            let corner = glam::Vec2::from(widgets.window_pos());
            let end = corner + glam::Vec2::from(widgets.window_size());
            widgets.log.add_rectangle(format_args!("panel {}", panel.name()), corner, end);
            match panel {
                Panel::Lights => lights::draw(widgets, work),
                Panel::Scene => scene::draw(widgets, work, size),
                Panel::Variables => variables::draw(widgets, work, size),
                Panel::Frame => frame::draw(widgets, work, size),
                Panel::Programs => programs::draw(widgets, work),
                Panel::Compare => compare::draw(widgets, work),
                Panel::Probe => probe::draw(widgets, work),
                Panel::Source => self.source.draw(widgets, work),
                Panel::Stack => self.source.draw_stack(widgets, work),
                Panel::Audit => audit::draw(widgets, work),
                Panel::Layout => layout::draw(widgets, work, size),
                Panel::Problems => problems::draw(widgets, work),
            }
        }
        work.session.traced.take_if(|_| !self.in_front.contains(&Panel::Source));
    }

    /// A new error brings Problems to the front, and mending it brings back what that covered.
    fn follow_errors(&mut self, work: &Workspace) {
        let errors = work.problems.iter().filter(|problem| problem.is_error());
        if errors.clone().eq(&self.errors) {
            return;
        }
        if self.errors.is_empty() {
            self.before_error = self.in_front.clone();
        }
        self.errors = errors.cloned().collect();
        if !self.errors.is_empty() {
            self.show(Panel::Problems);
        } else if self.in_front.contains(&Panel::Problems) {
            std::mem::take(&mut self.before_error).into_iter().for_each(|panel| self.show(panel));
        }
    }
}

fn title(panel: Panel, work: &Workspace) -> String {
    let name = panel.name();
    let count = match panel {
        Panel::Problems => work.problems.iter().filter(|problem| problem.severity > Severity::Note).count(),
        Panel::Audit => {
            work.session.audit().map_or(0, |(audit, _)| audit.findings.iter().filter_map(Finding::breach).count())
        }
        _ => 0,
    };
    if count > 0 { format!("{name} ({count})###{name}") } else { format!("{name}###{name}") }
}

/// The `only` list for something new among `neighbours`, so that it shows where they do.
fn only_like<'a>(mut neighbours: impl Iterator<Item = &'a Vec<String>>) -> Vec<String> {
    let first = neighbours.next().cloned().unwrap_or_default();
    neighbours.fold(first, |narrowest, only| if narrowest.is_empty() { only.clone() } else { narrowest })
}
