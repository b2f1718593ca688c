//! Makes a shader's loop over its array of lights walk any list of lights instead.

use std::collections::HashSet;
use std::sync::Arc;

use super::edit::each_block;
use crate::hlsl::counted::{Counted, start_of};
use crate::hlsl::operator::{BinaryOp, UnaryOp};
use crate::hlsl::tree::{ExprId, ExprKind, LoopHint, Statement, StatementKind, statements_in};
use crate::hlsl::{Module, Reach, Type, Unit};

/// The structured buffer that stands in for the array of a [`LightLoop`].
pub const LIGHT_BUFFER: &str = "lab_lights";

/// An array of lights that a shader only ever reads as `for (int i = 0; i < count; i++) array[i]`, so that any list of
/// lights can take its place.
#[derive(Clone, Debug, PartialEq)]
pub struct LightLoop {
    pub array: Arc<str>,
    pub count: Arc<str>,
    pub element: Type,
}

/// Where the loops are.
#[derive(Default)]
struct Sites {
    conditions: Vec<ExprId>,
    /// Each mention of the count.
    bounds: Vec<ExprId>,
    /// Each `array[i]`.
    lookups: Vec<ExprId>,
    /// The first mention of the array, the count or a counter that is none of those.
    misfit: Option<ExprId>,
}

impl LightLoop {
    /// Fails with the place and nature of the first use that does not fit.
    pub fn find(unit: &Unit, entry: &str, array: &str, count: &str) -> Result<Self, String> {
        let element = match unit.variable(array).map(|variable| &variable.ty) {
            Some(Type::Array(element, _)) => Some((**element).clone()),
            Some(Type::Object(buffer)) => buffer.element.clone(),
            _ => None,
        };
        let element = element.ok_or_else(|| format!("`{array}` is not a global array"))?;
        let found = Self { array: array.into(), count: count.into(), element };
        let (sites, form) = (
            found.sites(unit, &unit.reach(unit.function_index(entry), [])),
            format!("`for (int i = 0; i < {count}; i++)`"),
        );
        if let Some(misfit) = sites.misfit {
            let (place, name) =
                (unit.sources().locate(unit.tree[misfit].span), unit.name_of(misfit).unwrap_or_default());
            return Err(format!("{place} uses `{name}` other than in {form} with `{array}[i]`"));
        }
        if sites.conditions.is_empty() { Err(format!("it has no loop {form} over `{array}[i]`")) } else { Ok(found) }
    }

    fn sites(&self, module: &Module, reach: &Reach) -> Sites {
        let (tree, mut sites) = (&module.tree, Sites::default());
        let mentions = |id: ExprId, name: &str| {
            module.variable_index(name).is_some_and(|index| tree[id].kind == ExprKind::Global(index))
        };
        let (mut fitting, mut counters) = (HashSet::new(), Vec::new());
        for body in reach.functions.iter().map(|function| module.functions[*function].statements()) {
            let blocks =
                std::iter::once(body).chain(statements_in(body).flat_map(Statement::blocks).map(Vec::as_slice));
            for (before, statement) in
                blocks.flat_map(|block| (0..block.len()).map(move |index| (&block[..index], &block[index])))
            {
                let StatementKind::Loop(found) = &statement.kind else { continue };
                let Some(Counted { counter, comparison: BinaryOp::Less, bound, step: 1.0 }) =
                    Counted::of(module, found)
                else {
                    continue;
                };
                let bound = tree.unconverted(bound);
                if !mentions(bound, &self.count)
                    || start_of(module, counter, before) != Some(0.0)
                    || fitting.contains(&bound)
                {
                    continue;
                }
                sites.conditions.push(found.condition);
                sites.bounds.push(bound);
                counters.push(ExprKind::Local(counter));
                fitting.extend(tree.walk(statement.expressions()));
                for id in tree.walk_block(&found.body) {
                    match tree[id].kind {
                        ExprKind::Index(array, index)
                            if mentions(array, &self.array)
                                && tree[tree.unconverted(index)].kind == ExprKind::Local(counter) =>
                        {
                            sites.lookups.push(id);
                            fitting.extend([array, tree.unconverted(index)]);
                        }
                        _ if mentions(id, &self.count) => sites.misfit = sites.misfit.or(Some(id)),
                        _ => {}
                    }
                }
            }
        }
        let is_ours =
            |id: ExprId| mentions(id, &self.array) || mentions(id, &self.count) || counters.contains(&tree[id].kind);
        sites.misfit =
            sites.misfit.or(reach.expressions.iter().copied().find(|id| is_ours(*id) && !fitting.contains(id)));
        sites
    }

    /// Repeats the body `extra_copies` times within each turn. Returns the conditions of the loops.
    pub fn apply(&self, module: &mut Module, reach: &Reach, extra_copies: usize) -> Vec<ExprId> {
        let sites = self.sites(module, reach);
        let [buffer, count] = [LIGHT_BUFFER, "lab_light_count"].map(|name| module.variable_index(name));
        let (Some(buffer), Some(count), Some(find)) = (buffer, count, module.function_index("lab_light_index")) else {
            return Vec::new();
        };
        let (tree, buffer_type) = (&mut module.tree, &module.variables[buffer].ty);
        for bound in sites.bounds {
            let listed = tree.add(ExprKind::Global(count), Type::INT, tree[bound].span);
            let listed = tree.convert(listed, &tree[bound].ty.clone());
            tree.replace(bound, listed);
        }
        for lookup in sites.lookups {
            let (ExprKind::Index(_, turn), span) = (tree[lookup].kind.clone(), tree[lookup].span) else { continue };
            let turn = tree.convert(turn, &Type::INT);
            let index = tree.add(ExprKind::Call(find, vec![turn]), Type::UINT, span);
            let all = tree.add(ExprKind::Global(buffer), buffer_type.clone(), span);
            tree[lookup].kind = ExprKind::Index(all, index);
        }
        each_block(module, reach, |module, block| {
            for Statement { kind, span } in block {
                let StatementKind::Loop(found) = kind else { continue };
                if !sites.conditions.contains(&found.condition) {
                    continue;
                }
                let statement = |kind| Statement { kind, span: *span };
                let is_done = module.tree.add(ExprKind::Unary(UnaryOp::Not, found.condition), Type::BOOL, *span);
                let leave = StatementKind::If(vec![(is_done, vec![statement(StatementKind::Break)])], Vec::new());
                let between = found.step.map(StatementKind::Expr).into_iter().chain([leave]).map(statement);
                let copy: Vec<Statement> = between.chain(found.body.clone()).collect();
                found.body.extend(std::iter::repeat_n(copy, extra_copies).flatten());
                found.hint = LoopHint::None;
            }
        });
        sites.conditions
    }
}
