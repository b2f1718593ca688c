//! Statements, branches and loops.

use super::super::facts::{Mark, Origins};
use super::*;
use crate::hlsl::tree::{Block, Case, ExprId, Loop, Statement, StatementKind};
use std::rc::Rc;

impl Machine<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> Option<Exit> {
        for statement in block {
            let exit = self.statement(&statement.kind)?;
            if exit != Exit::End {
                return Some(exit);
            }
        }
        Some(Exit::End)
    }

    fn statement(&mut self, statement: &StatementKind) -> Option<Exit> {
        match statement {
            StatementKind::Expr(value) => drop(self.evaluate(*value)?),
            StatementKind::Declare(local, value) => {
                let size = size_of(&self.module.tree[*local].ty);
                self.spend(size)?;
                let mut cells = value.map_or(Some(Vec::new()), |value| self.evaluate(value))?;
                cells.resize(size, Cell::default());
                self.memory.insert(Root::Local(*local), Rc::new(cells));
            }
            StatementKind::If(arms, otherwise) => return self.choose(arms, otherwise),
            StatementKind::Loop(inner) => return self.repeat(inner),
            StatementKind::Switch(selector, cases) => return self.switch(*selector, cases),
            StatementKind::Break => return Some(Exit::Break),
            StatementKind::Continue => return Some(Exit::Continue),
            StatementKind::Discard => self.flow.is_discarded |= self.is_live,
            StatementKind::Return(value) => {
                let mut cells = value.map_or(Some(Vec::new()), |value| self.evaluate(value))?;
                self.govern(&mut cells, Origins::default());
                let mut is_taken = self.is_live;
                if let Some((mut earlier, was_taken)) = self.result.take() {
                    if was_taken {
                        std::mem::swap(&mut cells, &mut earlier);
                    }
                    cells.iter_mut().zip(&earlier).for_each(|(cell, other)| cell.join(other));
                    is_taken |= was_taken;
                }
                self.result = Some((cells, is_taken));
                return Some(Exit::Return);
            }
        }
        Some(Exit::End)
    }

    /// Makes cells depend on the samples that decide whether they are written. `old` are the origins that they had.
    pub(super) fn govern(&mut self, cells: &mut [Cell], old: Origins) {
        if !self.control.is_empty() {
            let added = origins_of(cells).without(old);
            self.flow.for_samples_in(self.control, |lookup| lookup.gates |= added);
            cells.iter_mut().for_each(|cell| cell.origins |= self.control);
        }
    }

    /// Runs each of `count` ways from the present state, and joins the results into that of the way `taken`.
    fn fork(
        &mut self,
        decider: Origins,
        count: usize,
        taken: usize,
        run: &dyn Fn(&mut Self, usize) -> Option<Exit>,
    ) -> Option<Exit> {
        self.spend(count * self.memory.len() / 4)?;
        let (before, control, is_live) = (self.memory.clone(), self.control, self.is_live);
        self.control |= decider & (self.flow.samples | Mark::DomainLocation.into());
        let (mut ends, mut exits) = (Vec::new(), Vec::new());
        for way in 0..count {
            (self.memory, self.is_live) = (before.clone(), is_live && way == taken);
            exits.push(run(self, way)?);
            ends.push(std::mem::take(&mut self.memory));
        }
        (self.memory, self.is_live) = (ends.swap_remove(taken), is_live);
        for (root, other) in ends.into_iter().flatten() {
            let cells = self.memory.entry(root).or_insert_with(|| other.clone());
            if !Rc::ptr_eq(cells, &other) {
                self.spent += other.len();
                Rc::make_mut(cells).iter_mut().zip(other.iter()).for_each(|(cell, other)| cell.join(other));
            }
        }
        // After a way that leaves, all that follows depends on the choice too.
        if exits.iter().all(|exit| *exit == Exit::End) {
            self.control = control;
        }
        Some(if exits.iter().all(|exit| *exit == exits[0]) { exits[0] } else { Exit::End })
    }

    fn choose(&mut self, arms: &[(ExprId, Block)], otherwise: &Block) -> Option<Exit> {
        let Some(((condition, block), rest)) = arms.split_first() else { return self.block(otherwise) };
        let test = *self.evaluate(*condition)?.first()?;
        let run = |machine: &mut Self, way| {
            machine.nested(|machine| if way == 0 { machine.block(block) } else { machine.choose(rest, otherwise) })
        };
        let taken = usize::from(test.value == 0.0);
        if test.is_known || self.inputs.is_exact { run(self, taken) } else { self.fork(test.origins, 2, taken, &run) }
    }

    fn switch(&mut self, selector: ExprId, cases: &[Case]) -> Option<Exit> {
        let test = *self.evaluate(selector)?.first()?;
        let case_of = |label| cases.iter().position(|case| case.label == label);
        let taken = case_of(Some(test.value as i32)).or(case_of(None)).unwrap_or(cases.len());
        let run = |machine: &mut Self, first: usize| {
            for case in &cases[first..] {
                match machine.block(&case.body)? {
                    Exit::End => {}
                    Exit::Break => break,
                    other => return Some(other),
                }
            }
            Some(Exit::End)
        };
        if test.is_known || self.inputs.is_exact {
            run(self, taken)
        } else {
            self.fork(test.origins, cases.len() + 1, taken, &run)
        }
    }

    fn repeat(&mut self, inner: &Loop) -> Option<Exit> {
        let control = self.control;
        for turn in 0..if self.inputs.is_exact { MAX_EXACT_TURNS } else { MAX_TURNS } {
            if inner.tests_first || turn > 0 {
                let test = *self.evaluate(inner.condition)?.first()?;
                let ends = if test.is_known || self.inputs.is_exact {
                    test.value == 0.0
                } else {
                    turn >= OPEN_TURNS || turn > 0 && test.value == 0.0
                };
                if ends || turn > 0 && self.spent > BUDGET / 2 {
                    break;
                }
            }
            let exit = self.block(&inner.body)?;
            self.control = control;
            match exit {
                Exit::Break => break,
                Exit::Return => return Some(exit),
                _ => drop(inner.step.map_or(Some(Vec::new()), |step| self.evaluate(step))?),
            }
        }
        Some(Exit::End)
    }
}
