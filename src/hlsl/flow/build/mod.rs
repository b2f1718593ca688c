//! Walks an entry point and all that it calls, and builds the graph.

mod control;

use std::collections::BTreeSet;
use std::rc::Rc;

use super::graph::{Graph, Indexed, NodeId, Op};
use super::operations::{apply, converted, picked_by, whole, with_element};
use super::state::{Changes, State, Value};
use crate::hlsl::counted::{Place, places_written};
use crate::hlsl::entry::{EntryPoint, Invocation};
use crate::hlsl::tree::{ExprId, ExprKind};
use crate::hlsl::types::with_stack;
use crate::hlsl::{Intrinsic, Method, Module, ObjectKind, ParamDirection, Reach, SignatureElement, Storage, Type};
use crate::source::Span;

/// Where a `break`, `continue` or `return` leads, with the paths that have gone there.
#[derive(Default)]
struct Target {
    mark: usize,
    /// How many conditions it lies under.
    depth: usize,
    paths: Vec<Changes>,
    controls: Vec<NodeId>,
    results: Vec<Value>,
}

struct Builder<'a> {
    module: &'a Module,
    state: State,
    /// The globals that any function writes to.
    written_globals: BTreeSet<Place>,
    breaks: Vec<Target>,
    continues: Vec<Target>,
    returns: Vec<Target>,
    /// What the targets of the enclosing assignments hold.
    currents: Vec<Value>,
    /// What leaves the shader.
    roots: Vec<NodeId>,
    stream: &'a [SignatureElement],
}

/// The entry point must have no errors and no recursion.
pub fn build(module: &Module, entry: &EntryPoint, reach: &Reach) -> Graph {
    let mut written_globals = places_written(module, reach.expressions.iter().copied());
    written_globals.retain(|place| matches!(place, Place::Global(_)));
    let (state, breaks, continues, returns, currents, roots) = Default::default();
    let stream = &entry.main.signature.outputs;
    let mut builder = Builder { module, state, written_globals, breaks, continues, returns, currents, roots, stream };
    reach.variables.iter().for_each(|variable| builder.start_global(*variable));
    entry.invocations().for_each(|invocation| builder.invoke(invocation));

    let is_complete = builder.state.spend(0);
    let (mut graph, mut pending) = (Graph { is_complete, ..builder.state.graph }, builder.roots);
    pending.extend(graph.outputs.iter().flat_map(|(_, nodes)| nodes));
    pending.extend(graph.loops.iter().filter(|facts| facts.has_effects).flat_map(|facts| &facts.exits));
    pending.extend((0..graph.nodes.len()).filter(|_| !is_complete));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut graph.nodes[id].is_live, true) {
            pending.extend(graph.nodes[id].inputs());
        }
    }
    graph
}

impl Builder<'_> {
    fn leaf(&mut self, op: Op, ty: &Type, span: Span) -> Value {
        let node = self.state.node(op, Vec::new(), ty, span);
        self.state.all(ty, node)
    }

    fn uniform(&mut self, name: &str, ty: &Type, span: Span) -> Value {
        self.state.filled(ty, name, &mut |state, ty, path| state.node(Op::Uniform(path.into()), Vec::new(), ty, span))
    }

    fn start_global(&mut self, index: usize) {
        let variable = &self.module.variables[index];
        let (name, ty, span) = (&variable.name, &variable.ty, variable.span);
        let value = match (variable.storage, variable.initializer, ty.object()) {
            (Storage::Uniform, _, Some(block)) if block.kind == ObjectKind::ConstantBuffer => {
                self.uniform(name, &block.texel(), span)
            }
            (Storage::Uniform, _, Some(_)) => {
                let element = |element| self.state.node(Op::Resource(name.clone(), element), Vec::new(), ty, span);
                let elements: Vec<NodeId> = (0..ty.components() as u32).map(element).collect();
                self.state.shaped(ty, &elements)
            }
            (Storage::Uniform, ..) => self.uniform(name, ty, span),
            (Storage::GroupShared, ..) => self.leaf(Op::Unknown, ty, span),
            (_, Some(value), _) => self.value(value),
            (_, None, Some(_)) => self.leaf(Op::Undefined(name.clone()), ty, span),
            (_, None, None) => self.leaf(Op::Constant(0.0), ty, span),
        };
        self.state.set(Place::Global(index), value);
    }

    fn invoke(&mut self, invocation: &Invocation) {
        let (function, signature) = (&self.module.functions[invocation.function], &invocation.signature);
        let mut arguments = Vec::new();
        for (index, (parameter, bound)) in function.parameters.iter().zip(&invocation.arguments).enumerate() {
            let (ty, vertices) = (&parameter.field.ty, parameter.vertices());
            let one = vertices.as_ref().map_or(ty, |(vertex, _)| vertex);
            let mut components = vec![self.state.constant(0.0); one.components() as usize];
            for input in signature.inputs.iter().filter(|input| input.parameter == Some(index)) {
                let node = self.state.node(
                    Op::Input(input.semantic.clone()),
                    Vec::new(),
                    &Type::Scalar(input.scalar),
                    input.span,
                );
                input.components.iter().for_each(|component| components[*component] = node);
            }
            arguments.push(match (bound, &vertices) {
                (Some(value), _) => self.value(*value),
                (_, Some((_, count))) => {
                    let all = Type::Array(one.clone().into(), *count);
                    self.state.shaped(&all, &components.repeat(*count as usize))
                }
                _ => self.state.shaped(ty, &components),
            });
        }
        let (result, outputs) = self.call(invocation.function, arguments, true);
        for output in &signature.outputs {
            match output.parameter {
                Some(index) if function.parameters[index].stream().is_some() => {}
                Some(index) => self.output(output, &outputs[index], &function.parameters[index].field.ty),
                None => self.output(output, &result, &function.returns),
            }
        }
    }

    fn output(&mut self, element: &SignatureElement, holder: &Value, ty: &Type) {
        let all = self.state.flattened(holder, ty);
        let nodes = element.components.iter().filter_map(|component| all.get(*component).copied()).collect();
        self.state.graph.outputs.push((element.clone(), nodes));
    }

    /// Notes that `values` leave the shader, under the conditions at hand.
    fn effect(&mut self, values: &[Value]) {
        self.roots.extend(values.iter().flat_map(Value::nodes).chain(self.state.conditions.iter().copied()));
        self.roots.extend(self.returns.iter().chain(&self.continues).flat_map(|target| &target.controls));
        let mut within = self.state.in_loop;
        while let Some(facts) = within.map(|index| &mut self.state.graph.loops[index]) {
            (facts.has_effects, within) = (true, facts.outer);
        }
    }

    fn target(&self) -> Target {
        Target { mark: self.state.mark(), depth: self.state.conditions.len(), ..Target::default() }
    }

    fn arrive(state: &mut State, target: Option<&mut Target>) {
        if let Some(target) = target {
            target.paths.push(state.changes_since(target.mark));
            target.controls.extend(state.conditions.iter().skip(target.depth));
            target.controls.dedup();
        }
    }

    /// Returns the result, and what each parameter holds at the end.
    fn call(&mut self, index: usize, arguments: Vec<Value>, is_entry: bool) -> (Value, Vec<Value>) {
        let (function, start) = (&self.module.functions[index], self.state.mark());
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            let field = &parameter.field;
            let is_unset = parameter.direction == ParamDirection::Out;
            let value =
                if is_unset { self.leaf(Op::Undefined(field.name.clone()), &field.ty, field.span) } else { argument };
            self.state.set(Place::Local(parameter.local), value);
        }
        self.returns.push(self.target());
        if self.block(function.statements()) {
            Self::arrive(&mut self.state, self.returns.last_mut());
            self.state.graph.missing_returns.extend((function.returns != Type::Void).then_some(index));
        }
        let target = self.returns.pop().unwrap_or_default();
        self.state.join(target.mark, &target.controls, &target.paths);
        let held = |parameter: &crate::hlsl::Parameter| {
            self.state.get(Place::Local(parameter.local)).cloned().unwrap_or(Value::NONE)
        };
        let outputs: Vec<Value> = function.parameters.iter().map(held).collect();
        for (position, parameter) in
            function.parameters.iter().enumerate().filter(|_| !is_entry && !target.paths.is_empty())
        {
            let is_unset = |node: &NodeId| {
                self.state.graph.nodes[*node].span == parameter.field.span
                    && matches!(self.state.graph.nodes[*node].op, Op::Undefined(_))
            };
            if parameter.direction == ParamDirection::Out && outputs[position].nodes().iter().any(is_unset) {
                self.state.graph.unset_parameters.push((index, position));
            }
        }
        let globals = self.state.changes_since(start);
        self.state.join(start, &[], &[globals]);
        let result = match target.results.is_empty() {
            true => self.leaf(Op::Unknown, &function.returns, function.span),
            false => self.state.merged(&target.controls, &target.results),
        };
        (result, outputs)
    }

    fn value(&mut self, id: ExprId) -> Value {
        let (module, expr) = (self.module, &self.module.tree[id]);
        if !self.state.spend(1) {
            return Value::NONE;
        }
        match (&expr.value, &expr.kind) {
            (Some(numbers), _) if numbers.len() > 256 => return self.leaf(Op::Unknown, &expr.ty, expr.span),
            // A division by zero, or a root of a negative number, must show as a node.
            (Some(numbers), kind)
                if numbers.iter().all(|number| number.is_finite()) || kind.operands().next().is_none() =>
            {
                let components: Vec<NodeId> = numbers.iter().map(|number| self.state.constant(*number)).collect();
                return self.state.shaped(&expr.ty, &components);
            }
            _ => {}
        }
        with_stack(|| match &expr.kind {
            ExprKind::Literal => self.leaf(Op::Unknown, &expr.ty, expr.span),
            ExprKind::Local(_) | ExprKind::Global(_) => {
                let held = Place::of(module, id).and_then(|place| self.state.get(place)).cloned();
                held.unwrap_or_else(|| self.leaf(Op::Unknown, &expr.ty, expr.span))
            }
            ExprKind::Current => self.currents.last().cloned().unwrap_or(Value::NONE),
            ExprKind::Assign { target, value, gives_old } => {
                let (old, indices) = self.place(*target);
                self.currents.push(old.clone());
                let new = self.value(*value);
                self.currents.pop();
                self.store(*target, &indices, new.clone());
                if *gives_old { old } else { new }
            }
            ExprKind::Call(function, arguments) => self.user_call(*function, arguments),
            ExprKind::Intrinsic(..) | ExprKind::Method(..) if expr.has_effects => self.builtin_call(id),
            ExprKind::Index(base, index) => {
                let (whole, position) = (self.value(*base), self.value(*index));
                self.indexed(id, *base, &whole, &position)
            }
            kind => {
                let operands: Vec<Value> = kind.operands().map(|operand| self.value(operand)).collect();
                apply(&mut self.state, &module.tree, expr, &operands)
            }
        })
    }

    fn indexed(&mut self, id: ExprId, base: ExprId, whole_value: &Value, position: &Value) -> Value {
        let (tree, operands) = (&self.module.tree, [whole_value.clone(), position.clone()]);
        let Type::Object(object) = &tree[base].ty else { return apply(&mut self.state, tree, &tree[id], &operands) };
        match (&object.kind, whole_value.components().first().map(|node| self.state.graph.nodes[*node].op.clone())) {
            (ObjectKind::Patch, _) => apply(&mut self.state, tree, &tree[id], &operands),
            (ObjectKind::StructuredBuffer, Some(Op::Resource(name, _))) => {
                let (element, op) =
                    (self.uniform(&name, &tree[id].ty, tree[id].span), Op::Element { count: 0, of: Indexed::Buffer });
                picked_by(&mut self.state, &element, &Value::Parts(Rc::new(operands.to_vec())), op, tree[id].span)
            }
            _ => whole(&mut self.state, &tree[id], Op::Method(Method::Load), &operands),
        }
    }

    /// What a place holds, and the indices on the way to it, the outermost last.
    fn place(&mut self, id: ExprId) -> (Value, Vec<Value>) {
        let tree = &self.module.tree;
        match tree[id].kind {
            ExprKind::Index(base, index) => {
                let ((whole, mut indices), position) = (self.place(base), self.value(index));
                let element = self.indexed(id, base, &whole, &position);
                indices.push(position);
                (element, indices)
            }
            ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Convert(base) => {
                let (whole, indices) = self.place(base);
                (apply(&mut self.state, tree, &tree[id], &[whole]), indices)
            }
            _ => (self.value(id), Vec::new()),
        }
    }

    fn store(&mut self, target: ExprId, indices: &[Value], new: Value) {
        let (module, mut holder) = (self.module, target);
        // A handle may itself lie in a struct or an array.
        while let ExprKind::Member(base, _) | ExprKind::Index(base, _) = module.tree[holder].kind
            && module.tree[holder].ty.object().is_some()
        {
            holder = base;
        }
        let root = module.tree.root(holder);
        let is_shared =
            |place| matches!(place, Place::Global(index) if module.variables[index].storage == Storage::GroupShared);
        match Place::of(module, root) {
            _ if root != target && module.tree[root].ty.object().is_some_and(|object| object.is_writable()) => {
                let resource = self.value(root);
                self.effect(&[indices, &[new, resource]].concat());
            }
            Some(place) if is_shared(place) => self.effect(&[indices, &[new]].concat()),
            Some(place) => {
                let mut steps = vec![target];
                while let Some(base) = steps
                    .last()
                    .filter(|last| **last != root)
                    .and_then(|last| module.tree[*last].kind.operands().next())
                {
                    steps.push(base);
                }
                steps.pop();
                let old = self.value(root);
                let value = self.replaced(old, &module.tree[root].ty, &steps, indices, new);
                self.state.set(place, value);
            }
            None => {}
        }
    }

    /// `old` with the part that `steps` lead to replaced. The next step is the last.
    fn replaced(&mut self, old: Value, ty: &Type, steps: &[ExprId], indices: &[Value], new: Value) -> Value {
        let tree = &self.module.tree;
        let Some((step, rest)) = steps.split_last().map(|(step, rest)| (&tree[*step], rest)) else { return new };
        let (index, indices) =
            indices.split_at(usize::from(matches!(step.kind, ExprKind::Index(..))).min(indices.len()));
        let part = if rest.is_empty() {
            Value::NONE
        } else {
            apply(&mut self.state, tree, step, &[std::slice::from_ref(&old), index].concat())
        };
        let part = self.replaced(part, &step.ty, rest, indices, new);
        let positions: Vec<usize> = match &step.kind {
            ExprKind::Index(..) => return with_element(&mut self.state, &old, ty, &index[0], part, step.span),
            ExprKind::Member(_, member) => {
                let mut members = old.parts().to_vec();
                members.get_mut(*member).into_iter().for_each(|held| *held = part.clone());
                return Value::Parts(Rc::new(members));
            }
            ExprKind::Swizzle(_, picked) => picked.iter().map(|component| *component as usize).collect(),
            _ => step.ty.sources_in(ty).collect(),
        };
        let mut components = self.state.flattened(&old, ty);
        for (position, node) in positions.into_iter().zip(self.state.flattened(&part, &step.ty)) {
            components.get_mut(position).into_iter().for_each(|held| *held = node);
        }
        self.state.shaped(ty, &components)
    }

    fn user_call(&mut self, function: usize, arguments: &[ExprId]) -> Value {
        let (tree, parameters) = (&self.module.tree, &self.module.functions[function].parameters);
        let (mut values, mut written) = (Vec::new(), Vec::new());
        for (position, (argument, parameter)) in arguments.iter().zip(parameters).enumerate() {
            let (value, indices) = if parameter.direction == ParamDirection::In {
                (self.value(*argument), Vec::new())
            } else {
                self.place(*argument)
            };
            values.push(converted(
                &mut self.state,
                &value,
                &tree[*argument].ty,
                &parameter.field.ty,
                tree[*argument].span,
            ));
            written.extend((parameter.direction != ParamDirection::In).then_some((position, indices)));
        }
        let (result, outputs) = self.call(function, values, false);
        for (position, indices) in written {
            let (argument, ty) = (arguments[position], &parameters[position].field.ty);
            let value = converted(&mut self.state, &outputs[position], ty, &tree[argument].ty, tree[argument].span);
            if Place::of(self.module, tree.root(argument)).is_some()
                || matches!(tree[tree.root(argument)].kind, ExprKind::Index(..))
            {
                self.store(argument, &indices, value);
            }
        }
        result
    }

    /// An intrinsic or method that may write to its arguments or to a resource.
    fn builtin_call(&mut self, id: ExprId) -> Value {
        let (tree, expr) = (&self.module.tree, &self.module.tree[id]);
        let (written, mut inputs, mut places) = (self.module.written_by(id), Vec::new(), Vec::new());
        for operand in expr.kind.operands() {
            if written.contains(&operand) && tree[operand].ty.object().is_none() {
                places.push((operand, self.place(operand).1));
            } else {
                inputs.push(self.value(operand));
            }
        }
        let op = match &expr.kind {
            ExprKind::Method(Method::Append, operands)
                if tree[operands[0]].ty.object().is_some_and(|object| object.kind == ObjectKind::Stream) =>
            {
                self.stream.iter().for_each(|element| self.output(element, &inputs[1], &tree[operands[1]].ty));
                self.effect(&[]);
                return Value::NONE;
            }
            ExprKind::Method(method, _) if method.writes() || !written.is_empty() => Op::Method(*method),
            ExprKind::Intrinsic(intrinsic, _) if expr.ty == Type::Void || !written.is_empty() => {
                Op::Intrinsic(*intrinsic)
            }
            _ => return apply(&mut self.state, tree, expr, &inputs),
        };
        let leaves =
            matches!(op, Op::Intrinsic(Intrinsic::Clip)) || matches!(op, Op::Method(method) if method.writes());
        let node = self.state.node(op, inputs.iter().map(Value::nodes).collect(), &expr.ty, expr.span);
        if leaves {
            self.effect(&[Value::Components(vec![node])]);
        }
        for (target, indices) in places {
            let value = self.state.all(&tree[target].ty, node);
            self.store(target, &indices, value);
        }
        self.state.all(&expr.ty, node)
    }
}
