//! Layouts for a terminal: 16-byte rows with their padding.

use std::collections::HashSet;

use super::style::{BOLD, DIM, paint};
use super::{Cell, Layouts, ROW, Record, Row, Shape, rows};
use crate::source::plain;

/// The fewest and most characters for 4 bytes.
const COLUMN_WIDTHS: (usize, usize) = (12, 26);

const WORD: u32 = 4;

impl Layouts {
    /// Each cbuffer and structured buffer, and each struct that is in neither. In ANSI colours if `styled`.
    pub fn picture(&self, styled: bool) -> String {
        let mut shown: HashSet<&str> =
            self.signatures.iter().chain(self.templates.iter().map(|(_, ty)| ty)).map(|n| &**n).collect();
        let mut pictures = Vec::new();
        for cbuffer in &self.cbuffers {
            pictures.push(draw(&format!("cbuffer {}", cbuffer.name), cbuffer, styled));
            note_structs(cbuffer, &mut shown);
        }
        for buffer in &self.structured_buffers {
            let title = format!("StructuredBuffer<{}> {}", buffer.element, buffer.name);
            pictures.push(match &buffer.element {
                Shape::Struct(element) => {
                    shown.insert(&element.name);
                    note_structs(element, &mut shown);
                    draw(&title, element, styled)
                }
                element => {
                    format!("{}: {} bytes  {}\n", paint(&plain(&title), BOLD, styled), element.size(), buffer.location)
                }
            });
        }
        for record in self.structs.iter().filter(|record| !shown.contains(&*record.name)) {
            pictures.push(draw(&format!("struct {}", record.name), record, styled));
        }
        if pictures.is_empty() {
            "no cbuffers, structured buffers or structs of data\n".to_owned()
        } else {
            pictures.join("\n")
        }
    }
}

fn note_structs<'a>(record: &'a Record, names: &mut HashSet<&'a str>) {
    for member in &record.members {
        if let Shape::Struct(inner) = member.shape.innermost()
            && names.insert(&inner.name)
        {
            note_structs(inner, names);
        }
    }
}

fn draw(title: &str, record: &Record, styled: bool) -> String {
    let rows = rows(record);
    let cells = rows.iter().flat_map(|row| if let Row::Cells { cells, .. } = row { &cells[..] } else { &[] });
    let needed =
        |cell: &Cell| (cell.ty.len() + cell.path.chars().count() + 4).div_ceil((cell.size / WORD).max(1) as usize);
    let width = cells.map(needed).max().unwrap_or(0).clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1);
    let room = |bytes: u32| (bytes / WORD).max(1) as usize * width - 3;
    let padding = |bytes: u32| format!(" {} │", paint(&"·".repeat(room(bytes)), DIM, styled));

    let mut text = format!("{}: {} bytes", paint(&plain(title), BOLD, styled), record.size);
    let unused = record.size.saturating_sub(used_bytes(record));
    if unused > 0 {
        text += &format!(", {unused} of them padding");
    }
    let ruler: String = (0..ROW).step_by(WORD as usize).map(|byte| format!("{:width$}", format!("+{byte}"))).collect();
    text += &format!("  {}\n{:9}{}\n", record.location, "", paint(ruler.trim_end(), DIM, styled));
    for row in &rows {
        match row {
            Row::Elided { offset, what, .. } => {
                text += &format!("{offset:>6} ┆ {} ┆", paint(&fit(what, room(ROW)), DIM, styled));
            }
            Row::Cells { offset, cells } => {
                text += &format!("{offset:>6} │");
                let mut end = *offset;
                for cell in cells {
                    if cell.offset > end {
                        text += &padding(cell.offset - end);
                    }
                    let label = format!("{} {}", cell.ty, cell.path);
                    let label = if label.chars().count() <= room(cell.size) { &label } else { &cell.path };
                    let colour = if cell.scalar.is_float() { "36" } else { "33" };
                    text += &format!(" {} │", paint(&fit(label, room(cell.size)), colour, styled));
                    end = cell.offset + cell.size;
                }
                let row_end = record.size.min(offset + ROW);
                if end < row_end {
                    text += &padding(row_end - end);
                }
            }
        }
        text.push('\n');
    }
    text
}

fn used_bytes(record: &Record) -> u32 {
    let each = |shape: &Shape| match shape.innermost() {
        Shape::Struct(inner) => used_bytes(inner),
        _ => shape.stored_vector().map_or(0, |(scalar, length)| scalar.size() * length),
    };
    record
        .members
        .iter()
        .filter(|member| member.shape.size() > 0)
        .map(|member| member.shape.run().0 * each(&member.shape))
        .sum()
}

/// Exactly `width` characters. The end of a path says the most, so a long one loses its start.
fn fit(text: &str, width: usize) -> String {
    let text = plain(text);
    match text.chars().count().checked_sub(width) {
        Some(excess @ 1..) => format!("…{}", text.chars().skip(excess + 1).collect::<String>()),
        _ => format!("{text:width$}"),
    }
}
