//! Statements, branches and loops, whose paths part and meet.

use super::super::graph::{LoopFacts, NodeId, Op};
use super::super::state::{Changes, Value};
use super::Builder;
use crate::hlsl::Type;
use crate::hlsl::counted::{Counted, Place, places_written};
use crate::hlsl::tree::{Block, Case, ExprId, ExprKind, Loop, Statement, StatementKind};
use crate::hlsl::types::with_stack;
use crate::source::Span;

impl Builder<'_> {
    /// Tells whether its end can be reached.
    pub(super) fn block(&mut self, block: &[Statement]) -> bool {
        with_stack(|| block.iter().all(|statement| self.state.spend(1) && self.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        match &statement.kind {
            StatementKind::Expr(value) => drop(self.value(*value)),
            StatementKind::Declare(id, value) => {
                let (local, tree) = (&self.module.tree[*id], &self.module.tree);
                if value.is_none_or(|value| tree.walk([value]).any(|part| tree[part].kind == ExprKind::Local(*id))) {
                    let unset = self.leaf(Op::Undefined(local.name.clone()), &local.ty, local.span);
                    self.state.set(Place::Local(*id), unset);
                }
                if let Some(value) = value.map(|value| self.value(value)) {
                    self.state.set(Place::Local(*id), value);
                }
            }
            StatementKind::If(arms, otherwise) => return self.branches(arms, otherwise),
            StatementKind::Loop(inner) => return self.any_loop(inner, statement.span),
            StatementKind::Switch(selector, cases) => return self.switch(*selector, cases),
            StatementKind::Discard => self.effect(&[]),
            StatementKind::Break => Self::arrive(&mut self.state, self.breaks.last_mut()),
            StatementKind::Continue => Self::arrive(&mut self.state, self.continues.last_mut()),
            StatementKind::Return(value) => {
                let result = value.map(|value| self.value(value));
                self.returns.last_mut().into_iter().for_each(|target| target.results.extend(result.clone()));
                Self::arrive(&mut self.state, self.returns.last_mut());
            }
        }
        !matches!(statement.kind, StatementKind::Break | StatementKind::Continue | StatementKind::Return(_))
    }

    /// The node of a condition or selector, and its value if that is known.
    fn test(&mut self, condition: ExprId) -> (NodeId, Option<f64>) {
        let node = self.value(condition).components().first().copied().unwrap_or_else(|| self.state.constant(0.0));
        (node, self.state.graph.constant(node))
    }

    fn branches(&mut self, arms: &[(ExprId, Block)], otherwise: &Block) -> bool {
        let (mut target, mut last) = (self.target(), otherwise);
        for (condition, body) in arms {
            match self.test(*condition) {
                (_, Some(0.0)) => continue,
                (_, Some(_)) => {
                    last = body;
                    break;
                }
                (node, None) => self.state.conditions.push(node),
            }
            let mark = self.state.mark();
            if self.block(body) {
                target.paths.push(self.state.changes_since(target.mark));
            }
            self.state.roll_back(mark);
        }
        if self.block(last) {
            target.paths.push(self.state.changes_since(target.mark));
        }
        let controls = self.state.conditions.split_off(target.depth);
        self.state.join(target.mark, &controls, &target.paths);
        !target.paths.is_empty()
    }

    fn switch(&mut self, selector: ExprId, cases: &[Case]) -> bool {
        let ((node, known), target) = (self.test(selector), self.target());
        let default = cases.iter().position(|case| case.label.is_none());
        let chosen =
            known.map(|number| cases.iter().position(|case| case.label.map(f64::from) == Some(number)).or(default));
        let (mark, depth, mut falling) = (target.mark, target.depth, None);
        self.breaks.push(target);
        self.state.conditions.extend(known.is_none().then_some(node));
        for (index, case) in cases.iter().enumerate() {
            let entered = chosen.is_none_or(|chosen| chosen == Some(index)).then(Changes::new);
            let paths: Vec<Changes> = falling.take().into_iter().chain(entered).collect();
            self.state.join(mark, &[node], &paths);
            falling = (!paths.is_empty() && self.block(&case.body)).then(|| self.state.changes_since(mark));
        }
        self.state.conditions.truncate(depth);
        let mut target = self.breaks.pop().unwrap_or_default();
        target.paths.extend(falling.into_iter().chain(chosen.unwrap_or(default).is_none().then(Changes::new)));
        target.controls.push(node);
        self.state.join(mark, &target.controls, &target.paths);
        !target.paths.is_empty()
    }

    /// The counter, with its first and last value and the number of turns, if they are all known.
    fn constant_range(&mut self, found: &Loop) -> Option<(Place, [f64; 2], f64)> {
        let counted = Counted::of(self.module, found)?;
        let counter = Place::Local(counted.counter);
        let start = self.state.graph.constant(*self.state.get(counter)?.components().first()?)?;
        let turns = counted.turns(start, self.test(counted.bound).1?);
        let wraps = counted.step < 0.0
            && self.module.tree[counted.counter].ty == Type::UINT
            && start + turns * counted.step < 0.0;
        (!wraps).then_some((counter, [start, start + (turns - 1.0) * counted.step], turns))
    }

    /// The body is walked once, with each variable that it writes standing for its value in any turn.
    fn any_loop(&mut self, found: &Loop, span: Span) -> bool {
        let (tree, index, range) = (&self.module.tree, self.state.graph.loops.len(), self.constant_range(found));
        let (outer, depth, first) = (self.state.in_loop, self.state.conditions.len(), self.state.graph.nodes.len());
        let (hint, turns) = (found.hint, range.map(|(.., turns)| turns));
        let (exits, has_jumps, has_effects) = Default::default();
        let facts = LoopFacts {
            span,
            hint,
            outer,
            nodes: first..first,
            depth,
            turns,
            exits,
            has_jumps,
            has_effects,
            can_end: true,
        };
        self.state.graph.loops.push(facts);
        if turns == Some(0.0) {
            return true;
        }
        self.state.in_loop = Some(index);
        let inside = || tree.walk_block(&found.body).chain(tree.walk([found.condition].into_iter().chain(found.step)));
        let mut written = places_written(self.module, inside());
        if inside().any(|id| matches!(tree[id].kind, ExprKind::Call(..))) {
            written.extend(&self.written_globals);
        }
        let mut carried = Vec::new();
        for place in written {
            let Some(before) = self.state.get(place).cloned() else { continue };
            let op = range
                .filter(|(counter, ..)| *counter == place)
                .map_or(Op::Carried(index), |(_, ends, _)| Op::Counter(index, ends));
            let top = self.state.zip(&[&before], &mut |state, inputs| {
                let is_object = matches!(state.graph.nodes[inputs[0]].op, Op::Resource(..));
                if is_object {
                    inputs[0]
                } else {
                    state.node(op.clone(), vec![Vec::new(), inputs.to_vec(), Vec::new()], &Type::Void, span)
                }
            });
            self.state.set(place, top.clone());
            carried.push((place, top));
        }

        let returned = self.returns.last().map_or((0, 0), |target| (target.paths.len(), target.controls.len()));
        self.breaks.push(self.target());
        let may_end = |builder: &mut Self, may_leave: bool| {
            let (node, known) = builder.test(found.condition);
            if let Some(target) = builder.breaks.last_mut().filter(|_| known.is_none_or(|truth| truth == 0.0)) {
                target.controls.push(node);
                target.paths.extend(may_leave.then(|| builder.state.changes_since(target.mark)));
            }
        };
        if found.tests_first {
            may_end(self, turns.is_none());
        }
        let plain_exits = self.breaks.last().map_or(0, |target| target.paths.len());
        self.continues.push(self.target());
        let falls_through = self.block(&found.body);
        let mut next = self.continues.pop().unwrap_or_default();
        let mut has_jumps =
            !next.paths.is_empty() || self.breaks.last().is_some_and(|target| target.paths.len() > plain_exits);
        next.paths.extend(falls_through.then(|| self.state.changes_since(next.mark)));
        self.state.join(next.mark, &next.controls, &next.paths);
        if !next.paths.is_empty() {
            found.step.into_iter().for_each(|step| drop(self.value(step)));
            if !found.tests_first || turns.is_some() {
                may_end(self, true);
            }
        }
        let end = self.breaks.pop().unwrap_or_default();
        let (returns, return_controls) = self
            .returns
            .last()
            .map_or((false, &[][..]), |target| (target.paths.len() > returned.0, &target.controls[returned.1..]));
        let exits = [&end.controls, return_controls].concat();
        has_jumps |= returns;
        if let Some(target) = self.returns.last_mut().filter(|_| returns) {
            target.controls.extend(&end.controls);
        }
        for (place, top) in &carried {
            let Some(bottom) = self.state.get(*place).cloned() else { continue };
            self.link(top, &bottom, index, &exits);
        }
        self.state.in_loop = outer;
        self.state.join(end.mark, &exits, &end.paths);
        // A counter has left its range by now, and any other value depends on how often the loop ran.
        for (place, _) in carried {
            let Some(value) = self.state.get(place).cloned() else { continue };
            let after = self.state.zip(&[&value], &mut |state, inputs| match inputs[0] < first
                || state.graph.constant(inputs[0]).is_some()
            {
                true => inputs[0],
                false => state.node(Op::Phi, vec![exits.clone(), inputs.to_vec()], &Type::Void, span),
            });
            self.state.set(place, after);
        }
        let (last, facts) = (self.state.graph.nodes.len(), &mut self.state.graph.loops[index]);
        (facts.nodes.end, facts.exits, facts.has_jumps, facts.can_end) =
            (last, exits, has_jumps, returns || !end.paths.is_empty());
        !end.paths.is_empty()
    }

    /// Feeds what a variable holds at the `bottom` of a loop back to its nodes at the `top`.
    fn link(&mut self, top: &Value, bottom: &Value, index: usize, exits: &[NodeId]) {
        top.parts().iter().zip(bottom.parts()).for_each(|(top, bottom)| self.link(top, bottom, index, exits));
        for (top, bottom) in top.components().iter().zip(bottom.components()).filter(|(top, bottom)| top != bottom) {
            let node = &mut self.state.graph.nodes[*top];
            if node.op == Op::Carried(index) {
                node.operands[0] = exits.to_vec();
                node.operands[2].push(*bottom);
            }
        }
    }
}
