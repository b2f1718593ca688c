//! The wording of each disagreement: both places, both numbers, the rule and the mend.

use std::sync::Arc;

use crate::hlsl::{Order, Scalar};
use crate::host::model::{HostField, HostStruct, Number};
use crate::host::names::is_padding;
use crate::layout::{Member, Packing, Placement, ROW, Record, Shape};
use crate::source::{Diagnostic, Location};

/// The most names that one finding lists.
const MAX_LISTED: usize = 16;

/// A record and the host struct that should mirror it.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub record: &'a Record,
    pub host: &'a HostStruct,
}

pub fn list<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let more = names.len().saturating_sub(MAX_LISTED);
    let listed = names.take(MAX_LISTED).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    if more > 0 { format!("{listed} and {more} more") } else { listed }
}

impl Sides<'_> {
    fn about(&self, member: &Member, field: &HostField, message: String) -> Diagnostic {
        let (size, offset) = (member.shape.size(), member.offset);
        let theirs = format!("the shader's `{} {}` takes {size} bytes at byte {offset}", member.shape, member.name);
        let called = if field.name == member.name { String::new() } else { format!(" (the host's `{}`)", field.name) };
        Diagnostic::error(format!("`{}.{}`{called} {message}", self.record.name, member.name))
            .at(field.location.clone())
            .also_at(member.location.clone(), theirs)
    }

    fn both_offsets(&self, member: &Member, field: &HostField) -> Diagnostic {
        let message = format!("is at byte {} in the shader but at byte {} in the host", member.offset, field.offset);
        self.about(member, field, message)
    }

    /// `shift` is how far the field has to move once earlier findings are mended.
    pub fn offset(&self, member: &Member, field: &HostField, shift: i64) -> Diagnostic {
        let (name, bytes) = (&field.name, shift.unsigned_abs() as u32);
        let finding = self.both_offsets(member, field);
        if !member.offset.is_multiple_of(field.ty.align.max(1)) {
            let rule =
                format!("rule: the host aligns `{}` to {} bytes, and HLSL does not", field.ty.name, field.ty.align);
            let plain = self.declaration(name, &member.shape);
            return finding.help(rule).help(format!("mend: declare it as `{plain}`, with no alignment of its own"));
        }
        let mend = if shift > 0 {
            format!("mend: insert `{}` before `{name}` in the host", self.padding(bytes))
        } else {
            match self.host.fields[..self.host.fields.partition_point(|f| f.offset < field.offset)].last() {
                Some(before) if before.end().saturating_add(bytes) > field.offset => {
                    let HostField { name: other, ty, .. } = before;
                    let culprit = format!("where `{} {other}` takes {}", ty.name, ty.size);
                    format!(
                        "mend: remove {bytes} bytes before `{name}` in the host, {culprit}, or add as many in the shader"
                    )
                }
                _ => format!("mend: drop the alignment or offset that leaves {bytes} more bytes free before `{name}`"),
            }
        };
        finding.help(self.placement_rule(member)).help(mend)
    }

    /// `block` holds members, in the shader's order, that the host has in another. The first is misplaced.
    pub fn order(&self, block: &[(&Member, &HostField)], names: &[&str]) -> Diagnostic {
        let mut finding = self.both_offsets(block[0].0, block[0].1);
        finding.message += &match block {
            [_, (other, _)] => format!(": it is swapped with `{}`", other.name),
            _ => ": the order differs".to_owned(),
        };
        for (member, field) in block[1..].iter().take(MAX_LISTED) {
            let (name, ours, theirs) = (&member.name, member.offset, field.offset);
            let note = format!("`{name}` is at byte {ours} in the shader but at byte {theirs} in the host");
            finding = finding.also_at(field.location.clone(), note);
        }
        finding
            .help("rule: bytes are copied by position; the names do not reach the GPU")
            .help(format!("mend: declare the host's fields in the order {}", list(names.iter().copied())))
    }

    pub fn stride(&self, member: &Member, field: &HostField, wanted: u32, found: u32) -> Diagnostic {
        let message = format!("has a stride of {wanted} bytes in the shader but {found} in the host");
        let parts = match (member.shape.innermost(), &member.shape) {
            (_, Shape::Matrix { matrix, .. }) if matrix.order == Order::RowMajor => "row of a row_major matrix",
            (_, Shape::Matrix { .. }) => "column of a column_major matrix",
            (Shape::Matrix { .. }, _) => "element of an array, and each stored vector of a matrix,",
            _ => "element of an array",
        };
        let rule = match self.record.packing {
            Packing::Cbuffer => format!("rule: in a cbuffer, each {parts} starts a new 16-byte row"),
            Packing::Structured => format!("rule: in a structured buffer, each {parts} follows the last without a gap"),
        };
        let mend = match (member.shape.innermost(), field.ty.innermost().as_struct()) {
            (Shape::Struct(_), Some(element)) => self.resize(element, wanted),
            _ => self.redeclare(member, field),
        };
        let finding = self.about(member, field, message).help(rule).help(mend);
        let end = member.offset + member.shape.size();
        let is_in_last_row =
            |next: &&Member| (end..end.next_multiple_of(ROW)).contains(&next.offset) && !is_padding(&next.name);
        match self.record.members.iter().find(is_in_last_row).filter(|_| self.record.packing == Packing::Cbuffer) {
            Some(next) => finding.help(format!(
                "mend: `{}` shares the last row, so put {} bytes of padding before it in the shader",
                next.name,
                end.next_multiple_of(ROW) - end
            )),
            None => finding,
        }
    }

    pub fn size(&self, member: &Member, field: &HostField) -> Diagnostic {
        let message = format!("takes {} bytes in the shader but {} in the host", member.shape.size(), field.ty.size);
        let rule =
            format!("rule: the shader reads all of a `{}`, and the host has a `{}`", member.shape, field.ty.name);
        self.about(member, field, message).help(rule).help(self.redeclare(member, field))
    }

    pub fn wrong_type(
        &self,
        member: &Member,
        field: &HostField,
        wanted: Scalar,
        found: Number,
        size: u32,
    ) -> Diagnostic {
        let kind = match found {
            Number::Float => "float",
            Number::Integer => "integer",
            Number::Bool => "bool",
            Number::Pointer => "pointer",
        };
        let (name, width) = (wanted.name(), wanted.size());
        let sized = |bytes: u32| format!("{} {bytes}-byte", if bytes == 8 { "an" } else { "a" });
        let message = format!("at byte {} needs {} `{name}`", member.offset, sized(width));
        let rule = match found {
            Number::Bool => "rule: a `bool` takes 4 bytes in HLSL and 1 in the host, so 3 would be junk".to_owned(),
            _ if size != width => format!("rule: a `{name}` takes {width} bytes in HLSL"),
            _ => "rule: bits are copied, not converted, so the float 1.0 is the integer 1065353216".to_owned(),
        };
        let place = format!(
            "the host has {} {kind} in `{} {}` at byte {}",
            sized(size),
            field.ty.name,
            field.name,
            field.offset
        );
        self.about(member, field, format!("{message}, but {place}")).help(rule).help(self.redeclare(member, field))
    }

    /// The host has nothing for `member`, or only padding.
    pub fn missing(&self, member: &Member, at: u32, in_padding: bool) -> Diagnostic {
        let next = self.host.fields.get(self.host.around(at).start);
        let (name, offset, host) = (format!("{}.{}", self.record.name, member.name), member.offset, &self.host.name);
        let declaration = self.declaration(&member.name, &member.shape);
        let (finding, mend) = match next {
            _ if in_padding => (
                Diagnostic::warning(format!("`{name}` at byte {offset} reads what `{host}` calls padding")),
                format!("give those bytes a field of their own: `{declaration}`"),
            ),
            Some(next) => (
                Diagnostic::error(format!("`{name}` at byte {offset} has no field in `{host}`")),
                format!("declare `{declaration}` at byte {offset}, where `{}` is at byte {}", next.name, next.offset),
            ),
            None => {
                let end = self.host.fields.last().map_or(0, HostField::end);
                let gap = Some(at.saturating_sub(end)).filter(|gap| *gap > 0);
                let gap = gap.map_or_else(String::new, |gap| format!("`{}` and ", self.padding(gap)));
                (
                    Diagnostic::error(format!(
                        "`{name}` is at byte {offset}, but the fields of `{host}` end at byte {end}"
                    )),
                    format!("add {gap}`{declaration}` at the end"),
                )
            }
        };
        finding
            .at(next.map_or(&self.host.location, |next| &next.location).clone())
            .also_at(member.location.clone(), format!("the shader reads {} bytes here", member.shape.size()))
            .help("rule: every member that is not padding needs a value from the host")
            .help(format!("mend: {mend}"))
    }

    /// The struct is an element of `user`, whose stride is `wanted`.
    pub fn element_size(&self, wanted: u32, user: &Use) -> Diagnostic {
        let (name, found) = (&self.record.name, self.host.size);
        let rule = match self.record.packing {
            Packing::Cbuffer => "rule: in a cbuffer, each element of an array starts a new 16-byte row",
            Packing::Structured => "rule: the elements of a structured buffer follow each other without a gap",
        };
        Diagnostic::error(format!("`{name}` has a stride of {wanted} bytes in the shader but {found} in the host"))
            .at(self.host.location.clone())
            .also_at(user.location.clone(), format!("`{}[1]` starts {wanted} bytes after `{0}[0]`", user.name))
            .help(rule)
            .help(self.resize(self.host, wanted))
    }

    /// For a struct whose use is unknown.
    pub fn short_struct(&self) -> Option<Diagnostic> {
        let (name, wanted, found) = (&self.record.name, self.record.size, self.host.size);
        (found < wanted).then(|| {
            Diagnostic::warning(format!("`{name}` takes {wanted} bytes in the shader but {found} in the host"))
                .at(self.host.location.clone())
                .also_at(self.record.location.clone(), "the shader's struct ends in padding that the host lacks")
                .help("rule: in an array, every element after the first would be misplaced")
                .help(self.resize(self.host, wanted.next_multiple_of(ROW)))
        })
    }

    /// `creation` is where a constant buffer of just this size is made, if that is known.
    pub fn refused_size(&self, creation: Option<&Location>) -> Diagnostic {
        let (name, size) = (&self.host.name, self.host.size);
        let finding = Diagnostic::warning(format!(
            "`{name}` takes {size} bytes, which `CreateBuffer` refuses for a constant buffer"
        ))
        .at(self.host.location.clone())
        .help("rule: a constant buffer's `ByteWidth` must be a multiple of 16")
        .help(self.resize(self.host, size.next_multiple_of(ROW)) + ", or round the `ByteWidth` up");
        creation
            .into_iter()
            .fold(finding, |finding, place| finding.also_at(place.clone(), "the buffer gets its size here"))
    }

    pub fn unsizable(&self, problem: &Diagnostic) -> Diagnostic {
        let message = format!("cannot lay out `{}`: {}", self.host.name, problem.message);
        let paired = format!("it is paired with `{}`", self.record.name);
        Diagnostic { message, ..problem.clone() }.also_at(self.record.location.clone(), paired)
    }

    fn placement_rule(&self, member: &Member) -> &'static str {
        match (member.placement, self.record.packing) {
            (Placement::WouldCrossRow, _) => "rule: a member may not cross a 16-byte row, so it moves to the next",
            (Placement::StartsRow, _) => "rule: an array, struct or matrix starts a new 16-byte row",
            (Placement::Explicit, _) => "rule: `packoffset` or `register` puts the member there",
            (_, Packing::Cbuffer) => {
                "rule: a member follows the one before it, even into the last row of an array or struct"
            }
            (_, Packing::Structured) => "rule: a structured buffer packs like C, without 16-byte rows",
        }
    }

    fn resize(&self, element: &HostStruct, wanted: u32) -> String {
        let end = element.fields.last().map_or(0, HostField::end);
        match element.size {
            size if size < wanted => {
                format!("mend: add `{}` at the end of `{}`", self.padding(wanted - end), element.name)
            }
            size if end <= wanted => {
                format!("mend: drop the alignment that pads `{}` from {end} to {size} bytes", element.name)
            }
            _ => format!(
                "mend: remove {} bytes from the end of `{}`, or add them in the shader",
                end - wanted,
                element.name
            ),
        }
    }

    fn redeclare(&self, member: &Member, field: &HostField) -> String {
        format!("mend: declare it as `{}`", self.declaration(&field.name, &member.shape))
    }

    fn padding(&self, bytes: u32) -> String {
        let is_free = |name: &String| self.host.fields.iter().all(|field| *field.name != **name);
        let name =
            ["padding".to_owned()].into_iter().chain((2..10).map(|number| format!("padding{number}"))).find(is_free);
        self.host.language.padding(name.as_deref().unwrap_or("more_padding"), bytes)
    }

    fn declaration(&self, name: &str, shape: &Shape) -> String {
        self.host.language.mirror(name, shape)
    }
}

/// An array or structured buffer, which depends on the size of its elements.
#[derive(Clone)]
pub struct Use {
    pub name: Arc<str>,
    pub location: Location,
}
