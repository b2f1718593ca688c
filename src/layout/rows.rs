//! A record as the 16-byte rows that a picture shows.

use super::{ROW, Record, Shape};
use crate::hlsl::{Order, Scalar};

/// An array longer than this shows only its first two elements and its last.
const MAX_SHOWN_ELEMENTS: u32 = 8;

/// Four for each row of the largest cbuffer. Whatever follows is elided.
const MAX_CELLS: usize = 16_384;

/// A scalar, a vector or one stored vector of a matrix, or the part of one that lies in a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// Such as `lights[1].Color`, or `world.col2` for a matrix.
    pub path: String,
    /// Such as `float3`, or `float4x4` for each vector of that matrix.
    pub ty: String,
    /// From the start of the record.
    pub offset: u32,
    pub size: u32,
    pub scalar: Scalar,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Row {
    /// The bytes that no cell covers are padding.
    Cells { offset: u32, cells: Vec<Cell> },
    /// Rows that are left out. `what` names their elements, such as `bones[2] to bones[70]`.
    Elided { offset: u32, size: u32, what: String },
}

/// The rows in order, with the middle of each long array left out.
pub fn rows(record: &Record) -> Vec<Row> {
    let mut pieces = Pieces::default();
    pieces.record(record, "", 0);
    pieces.rows.sort_by_key(|(Row::Cells { offset, .. } | Row::Elided { offset, .. })| *offset);
    let (mut rows, mut end) = (Vec::new(), 0);
    for piece in pieces.rows {
        match (piece, rows.last_mut()) {
            (Row::Cells { offset, cells }, Some(Row::Cells { offset: last, cells: held }))
                if offset / ROW == *last / ROW =>
            {
                held.extend(cells);
            }
            (Row::Cells { offset, cells }, _) => {
                let offset = offset - offset % ROW;
                pad(&mut rows, end, offset);
                rows.push(Row::Cells { offset, cells });
                end = offset + ROW;
            }
            (Row::Elided { offset, size, what }, _) => {
                pad(&mut rows, end, offset - offset % ROW);
                rows.push(Row::Elided { offset, size, what });
                end = offset + size;
            }
        }
    }
    if pieces.cells >= MAX_CELLS && end < record.size {
        rows.push(Row::Elided { offset: end, size: record.size - end, what: "the rest".to_owned() });
    }
    rows
}

/// Adds the empty rows that `packoffset` leaves.
fn pad(rows: &mut Vec<Row>, from: u32, to: u32) {
    match to.saturating_sub(from) {
        ROW => rows.push(Row::Cells { offset: from, cells: Vec::new() }),
        size if size > ROW => rows.push(Row::Elided { offset: from, size, what: "padding".to_owned() }),
        _ => {}
    }
}

/// Rows of one cell each.
#[derive(Default)]
struct Pieces {
    rows: Vec<Row>,
    cells: usize,
}

impl Pieces {
    fn record(&mut self, record: &Record, prefix: &str, base: u32) {
        for member in &record.members {
            self.shape(&member.shape, format!("{prefix}{}", member.name), base + member.offset);
        }
    }

    fn shape(&mut self, shape: &Shape, path: String, offset: u32) {
        match shape {
            _ if self.cells >= MAX_CELLS || shape.size() == 0 => {}
            Shape::Vector { scalar, .. } => {
                self.cell(Cell { path, ty: shape.to_string(), offset, size: shape.size(), scalar: *scalar })
            }
            Shape::Matrix { matrix, stride } => {
                let ((count, length), scalar) = (matrix.stored_vectors(), matrix.scalar);
                let part = if matrix.order == Order::RowMajor { "row" } else { "col" };
                for index in 0..count {
                    let ty = format!("{}{}x{}", scalar.name(), matrix.rows, matrix.columns);
                    let (offset, size) = (offset + index * stride, length * scalar.size());
                    self.cell(Cell { path: format!("{path}.{part}{index}"), ty, offset, size, scalar });
                }
            }
            Shape::Array { element, count, stride } => {
                let is_long = *count > MAX_SHOWN_ELEMENTS;
                for index in (0..if is_long { 2 } else { count - 1 }).chain([count - 1]) {
                    if is_long && index == count - 1 && self.cells < MAX_CELLS {
                        let what = format!("{path}[2] to {path}[{}]", count - 2);
                        self.rows.push(Row::Elided { offset: offset + 2 * stride, size: (count - 3) * stride, what });
                    }
                    self.shape(element, format!("{path}[{index}]"), offset + index * stride);
                }
            }
            Shape::Struct(inner) => self.record(inner, &format!("{path}."), offset),
        }
    }

    /// A vector of doubles, or any in a structured buffer, may run over into the next row.
    fn cell(&mut self, mut cell: Cell) {
        self.cells += 1;
        while cell.size > 0 {
            let size = cell.size.min(ROW - cell.offset % ROW);
            self.rows.push(Row::Cells { offset: cell.offset, cells: vec![Cell { size, ..cell.clone() }] });
            (cell.offset, cell.size) = (cell.offset + size, cell.size - size);
        }
    }
}
