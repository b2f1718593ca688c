//! What the two tree-sitter readers share.

use std::ops::ControlFlow;
use std::path::Path;

use tree_sitter::{Node, ParseOptions, ParseState, Parser, Tree};

use crate::source::Diagnostic;

/// Parses `text`. Recovering from errors can take time without bound, so the work is limited.
pub fn parse(grammar: &tree_sitter::Language, text: &str, path: &Path) -> Result<Tree, Diagnostic> {
    let mut parser = Parser::new();
    parser.set_language(grammar).map_err(|cause| Diagnostic::error(cause.to_string()).in_file(path))?;
    // The parser reports once in a hundred steps, and sound code takes about one step a byte.
    let mut reports_left = 1000 + text.len() / 8;
    let mut progress = |_: &ParseState| {
        reports_left = reports_left.saturating_sub(1);
        if reports_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut progress);
    let tree = parser.parse_with_options(&mut |at, _| text.as_bytes().get(at..).unwrap_or(&[]), None, Some(options));
    tree.ok_or_else(|| Diagnostic::error("this file has too many syntax errors to read").in_file(path))
}

/// The named children, without comments.
pub fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}

pub fn children_of_kind<'t>(node: Node<'t>, kind: &str) -> Vec<Node<'t>> {
    node.children(&mut node.walk()).filter(|child| child.kind() == kind).collect()
}

pub fn child_of_kind<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    node.children(&mut node.walk()).find(|child| child.kind() == kind)
}

/// The first syntax error under `node`, apart from those inside nodes of the `harmless` kinds.
pub fn first_error<'t>(node: Node<'t>, harmless: &[&str]) -> Option<Node<'t>> {
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        if node.is_error() || node.is_missing() {
            return Some(node);
        }
        if node.has_error() && !harmless.contains(&node.kind()) {
            let faulty: Vec<Node> = node.children(&mut node.walk()).filter(Node::has_error).collect();
            pending.extend(faulty.into_iter().rev());
        }
    }
    None
}

/// Each `struct` or `class` keyword that the parser could make nothing of.
pub fn lost_structs(root: Node) -> Vec<Node> {
    let (mut pending, mut lost) = (vec![root], Vec::new());
    while let Some(node) = pending.pop() {
        for child in node.children(&mut node.walk()) {
            if node.is_error() && matches!(child.kind(), "struct" | "class") {
                lost.push(child);
            } else if child.has_error() {
                pending.push(child);
            }
        }
    }
    lost.sort_by_key(Node::start_byte);
    lost
}
