//! A recursive-descent parser from tokens to the syntax tree.
//!
//! A syntax error costs one statement or declaration: it is reported, and parsing goes on after it.

mod cursor;
mod declarator;
mod expression;
mod program;

use self::cursor::Cursor;
use super::Order;
use super::findings::Findings;
use super::syntax::{Declaration, Expression};
use super::token::Token;
use crate::source::{Diagnostic, Sources, Span};

pub struct Parse {
    pub declarations: Vec<Declaration>,
    pub findings: Findings,
    /// The first construct that only a compiler newer than fxc takes.
    pub newer: Option<(Span, String)>,
    /// A brace is never closed, so declarations may be missing.
    pub has_lost_track: bool,
}

pub fn program(sources: &Sources, tokens: &[Token], matrix_orders: &[(usize, Order)]) -> Parse {
    let mut cursor = Cursor::new(sources, tokens);
    cursor.matrix_orders = matrix_orders;
    let declarations = program::declarations(&mut cursor, None);
    Parse { declarations, findings: cursor.findings, newer: cursor.newer, has_lost_track: cursor.has_lost_track }
}

/// An expression that takes up all of `tokens`.
pub fn whole_expression(sources: &Sources, tokens: &[Token]) -> Result<Expression, Diagnostic> {
    let mut cursor = Cursor::new(sources, tokens);
    let expression = expression::expression(&mut cursor)?;
    if cursor.is_done() { Ok(expression) } else { Err(cursor.expected("an operator")) }
}
