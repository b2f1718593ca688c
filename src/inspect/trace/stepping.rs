//! Moving through a run, and what can be seen from one of its steps.

use super::{Run, Step, Write};
use crate::hlsl::Place;
use crate::hlsl::tree::ExprId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    In,
    Over,
    Out,
}

impl Run {
    fn depth(&self, step: usize) -> u32 {
        self.calls[self.steps[step].call].depth
    }

    /// The step that a stride leads to, or the end that it runs into.
    pub fn stride(&self, from: usize, stride: Stride, is_backwards: bool) -> usize {
        let fits = |step: &usize| match stride {
            Stride::In => true,
            Stride::Over => self.depth(*step) <= self.depth(from),
            Stride::Out => self.depth(*step) < self.depth(from),
        };
        match is_backwards {
            true => (0..from).rfind(fits).unwrap_or(0),
            false => (from + 1..self.steps.len()).find(fits).unwrap_or(self.steps.len() - 1),
        }
    }

    /// The step itself, then the one in each caller that is under way.
    pub fn stack(&self, step: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(step), |step| {
            let call = &self.calls[self.steps[*step].call];
            call.caller.and(call.step)
        })
    }

    /// The last write to each variable that is in scope once a step has ended, in the order of their first writes.
    pub fn variables(&self, step: usize) -> Vec<&Write> {
        let (at, mut variables) = (&self.steps[step], Vec::<&Write>::new());
        let is_in_scope = |step: &Step, write: &Write| match write.place {
            Some(Place::Local(local)) => {
                let end = self.recording.scope_ends.get(&local).copied().unwrap_or(u32::MAX);
                step.call == at.call && self.unit.tree[local].span.start <= at.span.end && at.span.start <= end
                    || step.call == at.call && end == u32::MAX
            }
            other => other.is_some(),
        };
        for write in
            self.steps[..=step].iter().flat_map(|step| step.writes.iter().filter(move |write| is_in_scope(step, write)))
        {
            match variables.iter_mut().find(|known| known.place == write.place) {
                Some(known) => *known = write,
                None => variables.push(write),
            }
        }
        variables
    }

    /// The steps of each time that a line ran.
    pub fn visits(&self, file: u32, line: u32) -> &[Vec<usize>] {
        self.visits.get(&(file, line)).map_or(&[], Vec::as_slice)
    }

    /// The line on which the statement starts that this line is a part of.
    pub fn head_of(&self, file: u32, line: u32) -> u32 {
        self.heads.get(&(file, line)).copied().unwrap_or(line)
    }

    /// Whether a line holds code that did not run.
    pub fn has_skipped(&self, file: u32, line: u32) -> bool {
        let start = self.unit.sources().file(file).start_of_line(line + 1) as u32;
        let holds = |own: &&crate::hlsl::Function| {
            own.extent.file == file && (own.extent.start..own.extent.end + 2).contains(&start)
        };
        let first_line = |span: crate::source::Span| self.unit.sources().file(file).line_of(span.start as usize);
        let is_in_idle_function = self
            .unit
            .functions
            .iter()
            .rfind(holds)
            .is_some_and(|own| self.visits(file, first_line(own.span)).is_empty());
        is_in_idle_function || self.heads.get(&(file, line)).is_some_and(|head| self.visits(file, *head).is_empty())
    }

    /// Which of a line's visits goes best with a step: one of the same turn and call, or else the last before it.
    pub fn visit_near(&self, visits: &[Vec<usize>], step: usize) -> usize {
        let (next, at) = (visits.partition_point(|visit| visit[0] <= step), &self.steps[step]);
        let likeness = |index: &usize| {
            let own = &self.steps[visits[*index][0]];
            (own.light.is_some() && own.light == at.light, own.turn == at.turn, own.call == at.call, *index < next)
        };
        (next.saturating_sub(1)..visits.len().min(next + 1)).max_by_key(likeness).unwrap_or(0)
    }

    /// What [`View::Expression`](crate::render::View::Expression) needs to paint an expression as a step has it: its
    /// number, and how often it was worked out before.
    pub fn painting_of(&self, expression: ExprId, step: usize) -> Option<(usize, u32)> {
        let number = self.recording.expressions.binary_search(&expression).ok()?;
        let earlier = self.steps[..step].iter().filter(|own| own.site == self.steps[step].site);
        Some((number, earlier.count() as u32))
    }
}
