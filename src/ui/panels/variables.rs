//! A widget for each variable that is set by hand, and what feeds each of the others.

use std::collections::{HashMap, HashSet};

use super::{images, values};
use crate::bind::{Feed, Plan, Variable, Widget};
use crate::live::Session;
use crate::render::CompiledFrame;
use crate::ui::theme;
use crate::ui::widgets::{Widgets, label, numbers};
use crate::ui::workspace::Workspace;

/// The elements of an array, or one variable alone.
type Group<'a> = Vec<&'a Variable>;

pub fn draw(widgets: &Widgets, work: &mut Workspace, size: [u32; 2]) {
    let Some(prepared) = work.session.prepared().cloned() else {
        return widgets.paragraph(theme::DIM, "No program is built.");
    };
    let widgets = &Widgets { caption_share: 0.44, ..*widgets };
    let (main, session) = (prepared.source.main, &mut work.session);
    let (manual, fed): (Vec<_>, Vec<_>) =
        groups(&prepared.plan).into_iter().partition(|group| group[0].feed.is_manual());
    if widgets.fold("Set by hand") {
        let others = of_other_passes(&prepared);
        if manual.is_empty() && others.is_empty() {
            widgets.paragraph(theme::DIM, "A variable of your own gets a widget here.");
        }
        Rows::draw(widgets, session, &prepared, main, &manual, size);
        for (pass, groups) in &others {
            widgets.line(theme::DIM, &format!("In the pass {}", prepared.source.frame.passes[*pass].name));
            Rows::draw(widgets, session, &prepared, *pass, groups, size);
        }
    }
    if !prepared.plan.textures.is_empty() && widgets.fold("Textures") {
        textures(widgets, session, &prepared);
    }
    if !fed.is_empty() && widgets.fold("Fed by the lab") {
        Rows::draw(widgets, session, &prepared, main, &fed, size);
    }
}

/// The variables to set by hand that the chosen program lacks, each under the index of the first pass that uses it.
/// One that its pass gives a value is left out, since that value wins over the scene's.
fn of_other_passes(compiled: &CompiledFrame) -> Vec<(usize, Vec<Group<'_>>)> {
    let mut listed: HashSet<_> = compiled.plan.variables().map(|variable| &variable.pattern).collect();
    let mut others = Vec::new();
    for (index, (pass, plan)) in compiled.source.frame.passes.iter().zip(&compiled.plans).enumerate() {
        if index == compiled.source.main {
            continue;
        }
        let mut groups = groups(plan);
        groups.retain(|group| {
            let first = group[0];
            let is_fixed = first.is_set_by(&pass.values) || first.is_set_by(&pass.program.source.values);
            first.feed.is_manual() && first.is_used && !is_fixed && listed.insert(&first.pattern)
        });
        others.extend((!groups.is_empty()).then_some((index, groups)));
    }
    others
}

fn groups(plan: &Plan) -> Vec<Group<'_>> {
    let (mut groups, mut places) = (Vec::<Group>::new(), HashMap::new());
    for variable in plan.variables().filter(|variable| !matches!(variable.widget, Widget::Hidden)) {
        let place = *places.entry(&variable.pattern).or_insert(groups.len());
        match groups.get_mut(place) {
            Some(group) => group.push(variable),
            None => groups.push(vec![variable]),
        }
    }
    groups
}

struct Rows<'a> {
    widgets: &'a Widgets<'a>,
    session: &'a mut Session,
    /// An index of the project's passes, and that pass's plan.
    pass: usize,
    plan: &'a Plan,
    /// Of the first of each group, worked out together since each look deals out all the lights.
    values: HashMap<&'a str, Vec<f64>>,
    size: [u32; 2],
}

impl Rows<'_> {
    fn draw(
        widgets: &Widgets,
        session: &mut Session,
        compiled: &CompiledFrame,
        pass: usize,
        groups: &[Group],
        size: [u32; 2],
    ) {
        let values = session.with_values_of(pass, size, |writer| {
            groups.iter().map(|group| (group[0].path.as_str(), writer.numbers(group[0], None))).collect()
        });
        let (plan, values) = (&*compiled.plans[pass], values.unwrap_or_default());
        let mut rows = Rows { widgets, session, pass, plan, values, size };
        groups.iter().for_each(|group| rows.group(group));
    }

    fn group(&mut self, group: &[&Variable]) {
        let (widgets, first) = (self.widgets, group[0]);
        let _id = widgets.push_id(&*first.pattern);
        if group.len() == 1 {
            return self.variable(first);
        }
        let left = widgets.cursor_pos()[0];
        let _flat = widgets.push_style_var(imgui::StyleVar::IndentSpacing(widgets.px(8.0)));
        let padding = widgets.push_style_var(imgui::StyleVar::FramePadding([0.0, widgets.px(4.0)]));
        let name = label(&widgets.fit(&first.pattern, widgets.field_column() - left - widgets.px(21.0)));
        let node =
            widgets.tree_node_config(format!("{name}###array")).frame_padding(true).allow_item_overlap(true).push();
        padding.end();
        widgets.tip(&format!("{} {}, {} elements", first.shape, first.pattern, group.len()));
        widgets.same_line_with_pos(widgets.field_column());
        self.feed(first, true);
        if node.is_some() {
            widgets.rows(group.len(), |index| self.variable(group[index]));
        }
    }

    fn variable(&mut self, variable: &Variable) {
        let widgets = self.widgets;
        let is_set = self.session.is_set(variable);
        let known = self.values.remove(variable.path.as_str());
        let look = || self.session.with_values_of(self.pass, self.size, |writer| writer.numbers(variable, None));
        let values = known.or_else(look).unwrap_or_default();
        let remark = if variable.is_used { "" } else { "\nThe shader does not use it." };
        let tip = format!("{} {} = {}{remark}", variable.shape, variable.path, numbers(values.iter().copied()));
        let color = if variable.is_used { theme::TEXT } else { theme::DIM };
        widgets.caption(color, variable.label.as_ref().unwrap_or(&variable.path), &tip);
        if !variable.feed.is_manual() && !is_set {
            return self.feed(variable, false);
        }
        if let Some(value) = widgets.filling(1, || values::edit(widgets, variable, values)) {
            self.session.set_value(&variable.path, Some(value));
        }
        widgets.mark(format_args!("variable {}", variable.path));
        widgets.same_line_with_pos(widgets.content_region_max()[0] - widgets.frame_height() - widgets.px(4.0));
        widgets.dummy([0.0; 2]);
        if widgets.end_button("…", "Resets it, or feeds it from the scene") {
            widgets.open_popup("more");
        }
        widgets.popup("more", || {
            let reset =
                if variable.feed.is_manual() { "Reset".to_owned() } else { format!("Back to {}", variable.feed) };
            if widgets.menu_item_config(label(&reset)).enabled(is_set).build() {
                self.session.set_value(&variable.path, None);
            }
            widgets.menu("Feed from", || {
                if let Some(feed) = widgets.options(&variable.feed.to_string(), self.choices(variable, false)) {
                    self.session.set_value(&variable.path, None);
                    self.bind(variable, false, &feed);
                }
            });
        });
    }

    /// What feeds a variable, or with `is_array` all the elements that it is the first of.
    fn feed(&mut self, variable: &Variable, is_array: bool) {
        let widgets = self.widgets;
        let name = feed_name(&variable.feed, is_array);
        let tint = variable.guess.map(|_| widgets.push_style_color(imgui::StyleColor::Text, theme::WARNING));
        let shown = if variable.guess.is_some() { format!("{name} ?") } else { name };
        let mut chosen = widgets.filling(1, || widgets.choose("feed", &shown, || self.choices(variable, is_array)));
        drop(tint);
        widgets.mark(format_args!("feed {}", if is_array { &*variable.pattern } else { &variable.path }));
        widgets.tip(&variable.guess.map_or(shown, |why| format!("{} is a guess: {why}", variable.feed)));
        if let Some(flipped) = variable.feed.flipped()
            && widgets.end_button("⇄", "Flips a direction, or transposes a matrix")
        {
            chosen = Some(flipped);
        }
        chosen.iter().for_each(|feed| self.bind(variable, is_array, feed));
    }

    fn choices(&self, variable: &Variable, is_array: bool) -> Vec<(Feed, String)> {
        let named = Feed::choices(variable, self.plan).into_iter().map(|feed| (feed_name(&feed, is_array), feed));
        let mut seen = HashSet::new();
        named.filter(|(name, _)| seen.insert(name.clone())).map(|(name, feed)| (feed, name)).collect()
    }

    fn bind(&mut self, variable: &Variable, is_array: bool, feed: &Feed) {
        let key = if is_array { variable.pattern.to_string() } else { variable.path.clone() };
        self.session.settings.scene.bindings.insert(key, feed_name(feed, is_array));
    }
}

fn textures(widgets: &Widgets, session: &mut Session, compiled: &CompiledFrame) {
    let (frame, files) = (&compiled.source.frame, images::files(session));
    let pass = &frame.passes[compiled.source.main];
    for texture in &compiled.plan.textures {
        let _id = widgets.push_id(&*texture.name);
        widgets.caption(theme::TEXT, &texture.name, "");
        if let Some(binding) = pass.bindings.iter().find(|binding| texture.is_called(&binding.variable)) {
            widgets.line(theme::DIM, &format!("target {}", frame.name_of(binding.part)));
            continue;
        }
        if pass.textures.keys().any(|key| texture.is_called(key)) {
            widgets.line(theme::DIM, "set by its pass");
            continue;
        }
        let textures = &mut session.settings.scene.textures;
        let key = textures.keys().find(|key| texture.is_called(key)).cloned();
        let key = key.unwrap_or_else(|| texture.name.to_string());
        let mut image = textures.get(&key).cloned();
        let unset = format!("automatic ({})", texture.stand_in.name());
        if widgets.filling(1, || images::choose(widgets, &mut image, &unset, &files)) {
            match image {
                Some(image) => textures.insert(key, image),
                None => textures.remove(&key),
            };
        }
    }
}

fn feed_name(feed: &Feed, is_array: bool) -> String {
    if is_array { feed.for_any_slot().to_string() } else { feed.to_string() }
}
