//! Runs a function of the typed tree, with each number's origins beside its value.
//!
//! A condition that constants decide is followed, so loops over lights unroll. Any other runs both ways: the origins
//! are joined, and the values are those of the way that the sample inputs take.

mod control;

use std::collections::HashMap;
use std::rc::Rc;

use super::facts::{Dataflow, Event, Origins};
use super::inputs::{Inputs, Values};
use crate::hlsl::tree::{ExprId, ExprKind, LocalId};
use crate::hlsl::{Module, ObjectKind, ParamDirection, Storage, Type};

/// The numbers that one stage may touch. After half of them, loops are cut short.
const BUDGET: usize = 300_000;
const MAX_DEPTH: u32 = 150;
const MAX_TURNS: u32 = 32;
const MAX_EXACT_TURNS: u32 = 128;
/// For a loop whose end depends on a variable.
const OPEN_TURNS: u32 = 5;
/// Later elements of an array have no origins, which leaves room for other variables.
const MAX_NAMED_STRUCTS: u32 = 8;
const MAX_NAMED_ELEMENTS: u32 = 32;

/// One number or object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub value: f64,
    /// The value follows from constants alone.
    pub is_known: bool,
    /// Copies share it. 0 is no one's.
    pub identity: u32,
    pub origins: Origins,
    /// The stage and operation that made it NaN or infinite.
    pub fault: Option<(u8, ExprId)>,
    /// That NaN has swallowed a sum, so the fault stays even if `saturate` then makes a number of it.
    pub is_spoilt: bool,
}

impl Cell {
    pub fn known(value: f64) -> Self {
        Self { value, is_known: true, ..Self::default() }
    }

    pub fn open(value: f64, origins: impl Into<Origins>) -> Self {
        Self { value, origins: origins.into(), ..Self::default() }
    }

    fn join(&mut self, other: &Self) {
        self.is_known &= other.is_known && other.value == self.value;
        self.origins |= other.origins;
    }
}

pub fn origins_of(cells: &[Cell]) -> Origins {
    cells.iter().fold(Origins::default(), |all, cell| all | cell.origins)
}

/// A patch holds its control points, and any other object is one cell.
pub fn size_of(ty: &Type) -> usize {
    match ty.element() {
        Some((element, count)) if ty.object().is_some() => {
            (element.components() as usize).saturating_mul(count as usize)
        }
        _ => ty.components() as usize,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Root {
    Local(LocalId),
    Global(usize),
}

type Memory = HashMap<Root, Rc<Vec<Cell>>>;

/// Some cells of a variable.
pub struct Place {
    root: Root,
    cells: Cells,
}

enum Cells {
    Run(usize, usize),
    Picked(Vec<usize>),
}

impl Cells {
    fn list(&self) -> Vec<usize> {
        match self {
            Self::Run(start, length) => (*start..start + length).collect(),
            Self::Picked(picked) => picked.clone(),
        }
    }

    fn part(&self, offset: usize, length: usize) -> Option<Self> {
        match self {
            Self::Run(start, _) => Some(Self::Run(start + offset, length)),
            Self::Picked(picked) => Some(Self::Picked(picked.get(offset..offset + length)?.to_vec())),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    End,
    Break,
    Continue,
    Return,
}

/// Every method gives `None` once the budget is spent. What was found until then stands.
pub struct Machine<'a> {
    pub module: &'a Module,
    pub flow: &'a mut Dataflow,
    pub inputs: Inputs<'a>,
    values: Values<'a>,
    /// The vertices that a geometry shader has appended, or the texels that a compute shader has written, joined.
    pub emitted: Option<Vec<Cell>>,
    pub identities: u32,
    /// The operation that is being worked out.
    pub operation: Option<ExprId>,
    /// Its `pow` and kin ignore the sign, as before Shader Model 4.
    pub is_legacy: bool,
    memory: Memory,
    /// The samples that decide whether the present statement runs.
    control: Origins,
    /// Whether the sample inputs lead here.
    is_live: bool,
    /// Of the function that runs, with whether the sample inputs return it.
    result: Option<(Vec<Cell>, bool)>,
    current: Vec<Cell>,
    spent: usize,
    depth: u32,
}

impl<'a> Machine<'a> {
    pub fn new(module: &'a Module, flow: &'a mut Dataflow, inputs: Inputs<'a>, values: Values<'a>) -> Self {
        let (memory, control, current) = Default::default();
        Self {
            module,
            flow,
            inputs,
            values,
            emitted: None,
            identities: 0,
            operation: None,
            is_legacy: false,
            memory,
            control,
            is_live: true,
            result: None,
            current,
            spent: 0,
            depth: 0,
        }
    }

    fn spend(&mut self, cells: usize) -> Option<()> {
        self.spent = self.spent.saturating_add(cells).saturating_add(1);
        self.flow.spent += cells.min(BUDGET) + 1;
        (self.spent < BUDGET).then_some(())
    }

    /// The cells of a variable that the application sets.
    pub fn uniform(&mut self, path: &str, ty: &Type) -> Option<Vec<Cell>> {
        self.spend(size_of(ty))?;
        let mut cells = Vec::new();
        match ty {
            Type::Struct(definition) => {
                for field in &definition.fields {
                    cells.extend(self.uniform(&format!("{path}.{}", field.name), &field.ty)?);
                }
            }
            // Textures are bound as one row, whatever the dimensions of their array.
            Type::Array(row, rows)
                if ty.object().is_some_and(|object| object.is_resource()) && row.element().is_some() =>
            {
                let (element, count) = row.element()?;
                return self.uniform(path, &Type::Array(element.into(), rows * count));
            }
            Type::Array(element, count) => {
                let named = if matches!(**element, Type::Struct(_)) { MAX_NAMED_STRUCTS } else { MAX_NAMED_ELEMENTS };
                for index in 0..named.min(*count) {
                    cells.extend(self.uniform(&format!("{path}[{index}]"), element)?);
                }
                // Zeros would make NaN of a light's direction.
                let last = cells[cells.len().saturating_sub(size_of(element))..].to_vec();
                let later = last.iter().map(|cell| Cell::open(cell.value, Origins::default())).cycle();
                cells.extend(later.take(size_of(ty).saturating_sub(cells.len())));
            }
            Type::Object(object) if object.kind == ObjectKind::ConstantBuffer => {
                return self.uniform(path, &object.texel());
            }
            _ => {
                let (origin, numbers) = (self.flow.origin(path), (self.values)(path).unwrap_or_default());
                if matches!(ty, Type::Matrix(_)) {
                    self.flow.matrices |= origin;
                }
                cells.extend(
                    (0..size_of(ty)).map(|index| Cell::open(numbers.get(index).copied().unwrap_or(0.0), origin)),
                );
            }
        }
        cells.resize(size_of(ty), Cell::default());
        Some(cells)
    }

    /// Gives the result, and leaves the parameters for [`Self::parameter`].
    pub fn call(&mut self, function: usize, arguments: Vec<Vec<Cell>>) -> Option<Vec<Cell>> {
        let function = &self.module.functions[function];
        for (parameter, mut cells) in function.parameters.iter().zip(arguments) {
            self.spend(size_of(&parameter.field.ty))?;
            cells.resize(size_of(&parameter.field.ty), cells.first().copied().unwrap_or_default());
            self.memory.insert(Root::Local(parameter.local), Rc::new(cells));
        }
        let outer = (self.result.take(), self.control, self.is_live);
        self.block(function.statements())?;
        let result = self.result.take();
        (self.result, self.control, self.is_live) = outer;
        Some(result.map(|(cells, _)| cells).unwrap_or_default())
    }

    pub fn parameter(&self, local: LocalId) -> Vec<Cell> {
        self.memory.get(&Root::Local(local)).map(|cells| cells.to_vec()).unwrap_or_default()
    }

    fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let result = if self.depth < MAX_DEPTH { run(self) } else { None };
        self.depth -= 1;
        result
    }

    /// Whether the expression names cells of a variable.
    fn is_place(&self, mut id: ExprId) -> bool {
        let tree = &self.module.tree;
        loop {
            id = match tree[id].kind {
                ExprKind::Local(_) | ExprKind::Global(_) => return true,
                ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) => base,
                ExprKind::Index(base, _) if tree[base].ty.element().is_some() => base,
                _ => return false,
            };
        }
    }

    /// The cells of `whole` that a member, swizzle or index picks.
    fn narrow(&mut self, id: ExprId, whole: Cells) -> Option<Cells> {
        let tree = &self.module.tree;
        let length = size_of(&tree[id].ty);
        match &tree[id].kind {
            ExprKind::Member(base, member) => match &tree[*base].ty {
                Type::Struct(definition) => whole.part(definition.offset_of(*member), length),
                _ => None,
            },
            ExprKind::Swizzle(_, picked) => {
                let all = whole.list();
                Some(Cells::Picked(
                    picked.iter().map(|component| all.get(*component as usize).copied()).collect::<Option<_>>()?,
                ))
            }
            // Only one thread runs, so its element stands for those of the others.
            ExprKind::Index(base, _) if matches!(tree[*base].ty, Type::Array(..)) && self.is_group_shared(*base) => {
                whole.part(0, length)
            }
            ExprKind::Index(base, index) => {
                let last = tree[*base].ty.element()?.1.saturating_sub(1) as usize;
                whole.part((self.evaluate(*index)?.first()?.value as usize).min(last) * length, length)
            }
            _ => None,
        }
    }

    fn place(&mut self, id: ExprId) -> Option<Place> {
        let (module, whole) = (self.module, Cells::Run(0, size_of(&self.module.tree[id].ty)));
        match module.tree[id].kind {
            ExprKind::Local(local) => Some(Place { root: Root::Local(local), cells: whole }),
            ExprKind::Global(index) => {
                let (root, variable) = (Root::Global(index), &module.variables[index]);
                if !self.memory.contains_key(&root) {
                    let cells = match variable.initializer {
                        _ if variable.storage == Storage::Uniform => self.uniform(&variable.name, &variable.ty)?,
                        Some(value) => self.evaluate(value)?,
                        None => {
                            self.spend(size_of(&variable.ty)).map(|()| vec![Cell::known(0.0); size_of(&variable.ty)])?
                        }
                    };
                    self.memory.insert(root, Rc::new(cells));
                }
                Some(Place { root, cells: whole })
            }
            ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Index(base, _) => {
                let Place { root, cells } = self.nested(|machine| machine.place(base))?;
                Some(Place { root, cells: self.narrow(id, cells)? })
            }
            _ => None,
        }
    }

    fn read(&self, place: &Place) -> Vec<Cell> {
        let cells = self.memory.get(&place.root);
        place
            .cells
            .list()
            .into_iter()
            .map(|index| cells.and_then(|cells| cells.get(index)).copied().unwrap_or_default())
            .collect()
    }

    fn write(&mut self, place: &Place, values: &[Cell]) {
        let cells = Rc::make_mut(self.memory.entry(place.root).or_default());
        for (index, value) in place.cells.list().into_iter().zip(values.iter().cycle()) {
            cells.resize(cells.len().max(index + 1), Cell::default());
            cells[index] = *value;
        }
    }

    fn paint(&mut self, texel: &[Cell]) {
        for (cell, new) in self.emitted.get_or_insert_with(|| texel.to_vec()).iter_mut().zip(texel) {
            let earlier = if self.inputs.is_exact { Origins::default() } else { cell.origins };
            *cell = Cell { origins: earlier | new.origins, ..if self.is_live { *new } else { *cell } };
        }
    }

    fn is_group_shared(&self, id: ExprId) -> bool {
        match self.module.tree[id].kind {
            ExprKind::Global(index) => self.module.variables[index].storage == Storage::GroupShared,
            ExprKind::Index(base, _) => self.is_group_shared(base),
            _ => false,
        }
    }

    /// Writes to an `out` argument. One that is a texel or an element of a buffer is passed over.
    pub fn store(&mut self, target: ExprId, values: &[Cell]) -> Option<()> {
        if self.is_place(target) {
            let place = self.place(target)?;
            self.write(&place, values);
        }
        Some(())
    }

    pub fn evaluate(&mut self, id: ExprId) -> Option<Vec<Cell>> {
        let expression = &self.module.tree[id];
        self.spend(size_of(&expression.ty))?;
        match &expression.value {
            Some(numbers) if !expression.has_effects => Some(numbers.iter().copied().map(Cell::known).collect()),
            _ if self.is_place(id) => self.place(id).map(|place| self.read(&place)),
            _ => self.nested(|machine| machine.compute(id)),
        }
    }

    fn note_event(&mut self, expr: ExprId, operands: &[Vec<Cell>], result: &[Cell]) {
        if self.inputs.keeps_events {
            let values = |cells: &[Cell]| cells.iter().map(|cell| cell.value).collect();
            let operands = operands.iter().map(|cells| (values(cells), origins_of(cells))).collect();
            let (stage, origins) = (self.flow.stage, origins_of(result));
            self.flow.events.push(Event { stage, expr, operands, result: values(result), origins });
        }
    }

    fn compute(&mut self, id: ExprId) -> Option<Vec<Cell>> {
        let (module, tree) = (self.module, &self.module.tree);
        match &tree[id].kind {
            ExprKind::Current => Some(self.current.clone()),
            ExprKind::Assign { target, value, gives_old } => {
                let place = if self.is_place(*target) { Some(self.place(*target)?) } else { None };
                let old = place
                    .as_ref()
                    .map_or_else(|| vec![Cell::default(); size_of(&tree[*target].ty)], |place| self.read(place));
                let outer = std::mem::replace(&mut self.current, old);
                let mut new = self.evaluate(*value)?;
                let old = std::mem::replace(&mut self.current, outer);
                self.govern(&mut new, origins_of(&old));
                place.inspect(|place| self.write(place, &new));
                if matches!(tree[*target].kind, ExprKind::Index(base, _) if tree[base].ty.object().is_some_and(|own| own.is_picture()))
                {
                    self.paint(&new);
                }
                self.note_event(id, std::slice::from_ref(&old), &new);
                Some(if *gives_old { old } else { new })
            }
            ExprKind::Member(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Index(base, _)
                if tree[*base].ty.object().is_none() || tree[*base].ty.element().is_some() =>
            {
                let whole = self.evaluate(*base)?;
                self.narrow(id, Cells::Run(0, whole.len()))?
                    .list()
                    .into_iter()
                    .map(|index| whole.get(index).copied())
                    .collect()
            }
            ExprKind::Call(function, arguments) => {
                let values = arguments.iter().map(|argument| self.evaluate(*argument)).collect::<Option<_>>()?;
                let mut result = self.call(*function, values)?;
                for (parameter, argument) in module.functions[*function].parameters.iter().zip(arguments) {
                    if parameter.direction != ParamDirection::In {
                        self.store(*argument, &self.parameter(parameter.local))?;
                    }
                }
                result.resize(size_of(&tree[id].ty), Cell::default());
                Some(result)
            }
            kind => {
                let operands: Vec<_> = kind.operands().map(|operand| self.evaluate(operand)).collect::<Option<_>>()?;
                self.operation = Some(id);
                let mut result = self.operate(id, &operands)?;
                result.resize(size_of(&tree[id].ty), Cell::default());
                self.note_event(id, &operands, &result);
                Some(result)
            }
        }
    }
}
