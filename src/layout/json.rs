//! Layouts for tools.

use serde_json::{Value, json};

use super::{Layouts, Member, Record, Shape, StructuredBuffer};

impl Layouts {
    /// Offsets count from the start of the cbuffer, struct or element, through the first element of each array.
    pub fn json(&self) -> String {
        let record =
            |record: &Record| json!({ "name": record.name, "size": record.size, "members": members(record, 0) });
        let buffer = |buffer: &StructuredBuffer| {
            let mut value =
                json!({ "name": buffer.name, "type": buffer.element.to_string(), "stride": buffer.element.size() });
            if let Shape::Struct(element) = buffer.element.innermost() {
                value["members"] = members(element, 0);
            }
            value
        };
        let layouts = json!({
            "cbuffers": self.cbuffers.iter().map(|cbuffer| record(cbuffer)).collect::<Value>(),
            "structs": self.structs.iter().map(|definition| record(definition)).collect::<Value>(),
            "structured_buffers": self.structured_buffers.iter().map(buffer).collect::<Value>(),
        });
        crate::source::plain_json(&layouts)
    }
}

fn members(record: &Record, base: u32) -> Value {
    record.members.iter().map(|each| member(each, base + each.offset)).collect()
}

fn member(member: &Member, offset: u32) -> Value {
    let shape = &member.shape;
    let mut value = json!({ "name": member.name, "type": shape.to_string(), "offset": offset, "size": shape.size() });
    let (counts, strides): (Vec<u32>, Vec<u32>) = shape.dimensions().into_iter().unzip();
    if let Some(outermost) = strides.first() {
        value["stride"] = json!(outermost);
        value["dimensions"] = json!(counts);
        value["strides"] = json!(strides);
    }
    match shape.innermost() {
        Shape::Matrix { stride, .. } => value["matrix_stride"] = json!(stride),
        Shape::Struct(inner) => value["members"] = members(inner, offset),
        _ => {}
    }
    value
}
