//! A widget for each variable that is set by hand, and what feeds each of the others.

use std::collections::HashMap;

use super::{images, values};
use crate::bind::{Feed, Plan, Variable, Widget};
use crate::live::Session;
use crate::ui::kit::{Kit, label, numbers};
use crate::ui::theme;
use crate::ui::workspace::Workspace;

/// The elements of an array, or one variable alone.
type Group<'a> = Vec<&'a Variable>;

pub fn draw(kit: &Kit, work: &mut Workspace, size: [u32; 2]) {
    let Some(prepared) = work.session.prepared().cloned() else {
        return kit.paragraph(theme::DIM, "No program is built.");
    };
    let kit = &Kit { caption_share: 0.44, ..*kit };
    let (plan, groups) = (&*prepared.plan, groups(&prepared.plan));
    let values = work.session.with_values(size, |writer| {
        groups.iter().map(|group| (group[0].path.as_str(), writer.numbers(group[0], None))).collect()
    });
    let values = values.unwrap_or_default();
    let mut rows = Rows { kit, session: &mut work.session, plan, values, size };
    let (manual, fed): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| group[0].feed.is_manual());
    if kit.fold("Set by hand") {
        if manual.is_empty() {
            kit.paragraph(theme::DIM, "A variable of your own gets a widget here.");
        }
        manual.iter().for_each(|group| rows.group(group));
    }
    if !rows.plan.textures.is_empty() && kit.fold("Textures") {
        rows.textures();
    }
    if !fed.is_empty() && kit.fold("Fed by the lab") {
        fed.iter().for_each(|group| rows.group(group));
    }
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
    kit: &'a Kit<'a>,
    session: &'a mut Session,
    plan: &'a Plan,
    /// Of the first of each group, worked out together since each look deals out all the lights.
    values: HashMap<&'a str, Vec<f64>>,
    size: [u32; 2],
}

impl Rows<'_> {
    fn group(&mut self, group: &[&Variable]) {
        let (kit, first) = (self.kit, group[0]);
        let _id = kit.push_id(&*first.pattern);
        if group.len() == 1 {
            return self.variable(first);
        }
        let left = kit.cursor_pos()[0];
        let _flat = kit.push_style_var(imgui::StyleVar::IndentSpacing(kit.px(8.0)));
        let padding = kit.push_style_var(imgui::StyleVar::FramePadding([0.0, kit.px(4.0)]));
        let name = label(&kit.fit(&first.pattern, kit.field_column() - left - kit.px(21.0)));
        let node = kit.tree_node_config(format!("{name}###array")).frame_padding(true).allow_item_overlap(true).push();
        padding.end();
        kit.tip(&format!("{} {}, {} elements", first.shape, first.pattern, group.len()));
        kit.same_line_with_pos(kit.field_column());
        self.feed(first, true);
        if node.is_some() {
            kit.rows(group.len(), |index| self.variable(group[index]));
        }
    }

    fn variable(&mut self, variable: &Variable) {
        let kit = self.kit;
        let is_set = self.session.is_set(variable);
        let known = self.values.remove(variable.path.as_str());
        let values = known.unwrap_or_else(|| self.session.numbers(variable, None, self.size));
        let remark = if variable.is_used { "" } else { "\nThe shader does not use it." };
        let tip = format!("{} {} = {}{remark}", variable.shape, variable.path, numbers(values.iter().copied()));
        let color = if variable.is_used { theme::TEXT } else { theme::DIM };
        kit.caption(color, variable.label.as_ref().unwrap_or(&variable.path), &tip);
        if !variable.feed.is_manual() && !is_set {
            return self.feed(variable, false);
        }
        if let Some(value) = kit.filling(1, || values::edit(kit, variable, values)) {
            self.session.set_value(&variable.path, Some(value));
        }
        kit.mark(format_args!("variable {}", variable.path));
        kit.same_line_with_pos(kit.content_region_max()[0] - kit.frame_height() - kit.px(4.0));
        kit.dummy([0.0; 2]);
        if kit.end_button("…", "Resets it, or feeds it from the scene") {
            kit.open_popup("more");
        }
        kit.popup("more", || {
            let reset =
                if variable.feed.is_manual() { "Reset".to_owned() } else { format!("Back to {}", variable.feed) };
            if kit.menu_item_config(label(&reset)).enabled(is_set).build() {
                self.session.set_value(&variable.path, None);
            }
            kit.menu("Feed from", || {
                if let Some(feed) = kit.options(&variable.feed.to_string(), self.choices(variable, false)) {
                    self.session.set_value(&variable.path, None);
                    self.bind(variable, false, &feed);
                }
            });
        });
    }

    /// What feeds a variable, or with `is_array` all the elements that it is the first of.
    fn feed(&mut self, variable: &Variable, is_array: bool) {
        let kit = self.kit;
        let name = feed_name(&variable.feed, is_array);
        let tint = variable.guess.map(|_| kit.push_style_color(imgui::StyleColor::Text, theme::WARNING));
        let shown = if variable.guess.is_some() { format!("{name} ?") } else { name };
        let mut chosen = kit.filling(1, || kit.choose("feed", &shown, || self.choices(variable, is_array)));
        drop(tint);
        kit.mark(format_args!("feed {}", if is_array { &*variable.pattern } else { &variable.path }));
        kit.tip(&variable.guess.map_or(shown, |why| format!("{} is a guess: {why}", variable.feed)));
        if let Some(flipped) = variable.feed.flipped()
            && kit.end_button("⇄", "Flips a direction, or transposes a matrix")
        {
            chosen = Some(flipped);
        }
        chosen.iter().for_each(|feed| self.bind(variable, is_array, feed));
    }

    fn choices(&self, variable: &Variable, is_array: bool) -> Vec<(Feed, String)> {
        let named = Feed::choices(variable, self.plan).into_iter().map(|feed| (feed_name(&feed, is_array), feed));
        let mut seen = std::collections::HashSet::new();
        named.filter(|(name, _)| seen.insert(name.clone())).map(|(name, feed)| (feed, name)).collect()
    }

    fn bind(&mut self, variable: &Variable, is_array: bool, feed: &Feed) {
        let key = if is_array { variable.pattern.to_string() } else { variable.path.clone() };
        self.session.settings.scene.bindings.insert(key, feed_name(feed, is_array));
    }

    fn textures(&mut self) {
        let (kit, files) = (self.kit, images::files(self.session));
        for texture in &self.plan.textures {
            let _id = kit.push_id(&*texture.name);
            let textures = &mut self.session.settings.scene.textures;
            let key = textures.keys().find(|key| texture.is_called(key)).cloned();
            let key = key.unwrap_or_else(|| texture.name.to_string());
            let mut image = textures.get(&key).cloned();
            kit.caption(theme::TEXT, &texture.name, "");
            let unset = format!("automatic ({})", texture.stand_in.name());
            if kit.filling(1, || images::choose(kit, &mut image, &unset, &files)) {
                match image {
                    Some(image) => textures.insert(key, image),
                    None => textures.remove(&key),
                };
            }
        }
    }
}

fn feed_name(feed: &Feed, is_array: bool) -> String {
    if is_array { feed.for_any_slot().to_string() } else { feed.to_string() }
}
