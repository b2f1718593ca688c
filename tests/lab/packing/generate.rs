//! Random buffers, laid out by Direct3D's rules without the lab's help.

use fastrand::Rng;

const ROW: usize = 16;

/// One number of a buffer.
pub struct Leaf {
    /// What follows the variable's name. `#` stands before each index.
    pub path: String,
    pub scalar: &'static str,
    pub offset: usize,
}

/// A type, as in `{name} variable{dimensions}`.
pub struct Type {
    pub name: String,
    pub dimensions: String,
    pub leaves: Vec<Leaf>,
    pub size: usize,
    alignment: usize,
    starts_row: bool,
}

pub struct Generator {
    pub random: Rng,
    /// The structs so far.
    pub definitions: String,
    /// As in a cbuffer, rather than a structured buffer.
    pub has_rows: bool,
}

impl Type {
    pub fn leaves_at(&self, prefix: &str, offset: usize) -> Vec<Leaf> {
        let moved =
            |leaf: &Leaf| Leaf { path: format!("{prefix}{}", leaf.path), offset: offset + leaf.offset, ..*leaf };
        self.leaves.iter().map(moved).collect()
    }
}

impl Generator {
    /// The first offset from `end` on at which a member may lie.
    pub fn place(&self, ty: &Type, end: usize) -> usize {
        let aligned = end.next_multiple_of(ty.alignment);
        let needs_row = self.has_rows && (ty.starts_row || aligned % ROW + ty.size > ROW);
        if needs_row { end.next_multiple_of(ROW) } else { aligned }
    }

    fn stride(&self, size: usize) -> usize {
        if self.has_rows { size.next_multiple_of(ROW) } else { size }
    }

    pub fn any_type(&mut self, depth: u32) -> Type {
        let mut ty = if depth > 0 && self.random.u8(..4) == 0 { self.structure(depth - 1) } else { self.numbers() };
        while ty.leaves.len() < 20 && self.random.u8(..4) == 0 {
            let (count, stride) = (self.random.usize(1..=3), self.stride(ty.size));
            let leaves = (0..count).flat_map(|i| ty.leaves_at(&format!("[#{i}]"), i * stride)).collect();
            let (dimensions, size) = (format!("[{count}]{}", ty.dimensions), (count - 1) * stride + ty.size);
            ty = Type { dimensions, leaves, size, starts_row: true, ..ty };
        }
        ty
    }

    pub fn structure(&mut self, depth: u32) -> Type {
        let (mut body, mut leaves, mut end, mut alignment) = (String::new(), Vec::new(), 0, 4);
        for index in 0..self.random.usize(1..=3) {
            let member = self.any_type(depth);
            let offset = self.place(&member, end);
            body += &format!("{} f{index}{}; ", member.name, member.dimensions);
            leaves.extend(member.leaves_at(&format!(".f{index}"), offset));
            (end, alignment) = (offset + member.size, alignment.max(member.alignment));
        }
        let name = format!("S{}", self.definitions.lines().count());
        self.definitions += &format!("struct {name} {{ {body}}};\n");
        let size = if self.has_rows { end } else { end.next_multiple_of(alignment) };
        Type { name, dimensions: String::new(), leaves, size, alignment, starts_row: true }
    }

    /// A scalar, vector or matrix.
    fn numbers(&mut self) -> Type {
        let scalar = self.random.choice(["float", "float", "float", "int", "uint", "bool", "half", "double"]).unwrap();
        let (width, rows, columns) =
            (if scalar == "double" { 8 } else { 4 }, self.random.usize(1..=4), self.random.usize(1..=4));
        let leaf = |path: String, offset| Leaf { path, scalar, offset };
        let (name, leaves, starts_row): (_, Vec<_>, _) = match self.random.u8(..5) {
            0 => (scalar.to_owned(), vec![leaf(String::new(), 0)], false),
            1 | 2 => {
                let leaves =
                    "xyzw".chars().take(columns).enumerate().map(|(i, name)| leaf(format!(".{name}"), i * width));
                (format!("{scalar}{columns}"), leaves.collect(), false)
            }
            _ => {
                let order = self.random.choice(["", "row_major ", "column_major "]).unwrap();
                let (vectors, steps) = match order {
                    "row_major " => (rows, [self.stride(columns * width), width]),
                    _ => (columns, [width, self.stride(rows * width)]),
                };
                let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
                let leaves =
                    cells.map(|(row, column)| leaf(format!("[#{row}][{column}]"), row * steps[0] + column * steps[1]));
                (format!("{order}{scalar}{rows}x{columns}"), leaves.collect(), vectors > 1)
            }
        };
        let size = leaves[leaves.len() - 1].offset + width;
        Type { name, dimensions: String::new(), leaves, size, alignment: width, starts_row }
    }
}
