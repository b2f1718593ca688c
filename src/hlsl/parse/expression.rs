//! The grammar of expressions.

use super::{Parsed, Parser};
use crate::hlsl::expression::{Expression, Form};
use crate::hlsl::token::Kind;
use crate::hlsl::{Type, Value, constant};

fn precedence(operator: &str) -> Option<u32> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | ">" | "<=" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => return None,
    })
}

impl Parser<'_> {
    fn since(&self, start: usize, form: Form) -> Expression {
        Expression { form, tokens: start..self.at }
    }

    fn chain(&self, first: Expression, rest: Vec<(usize, Expression)>) -> Expression {
        if rest.is_empty() {
            first
        } else {
            self.since(first.tokens.start, Form::Chain { first: Box::new(first), rest })
        }
    }

    /// An expression that takes up all the remaining tokens.
    pub fn whole_expression(&mut self) -> Parsed<Expression> {
        let expression = self.expression()?;
        if self.is_done() { Ok(expression) } else { Err(self.expected("an operator")) }
    }

    /// An expression, with the comma operator.
    pub fn expression(&mut self) -> Parsed<Expression> {
        let first = self.assignment()?;
        let mut rest = Vec::new();
        while self.eat(",") {
            rest.push((self.at - 1, self.assignment()?));
        }
        Ok(self.chain(first, rest))
    }

    /// An expression that stops at a comma, or a list in braces.
    pub fn assignment(&mut self) -> Parsed<Expression> {
        self.nested(|parser| {
            let start = parser.at;
            if parser.eat("{") {
                let items = parser.arguments("}")?;
                return Ok(parser.since(start, Form::List(items)));
            }
            let left = parser.binary(1)?;
            let operator = parser.at;
            let form = if parser.eat("?") {
                let yes = Box::new(parser.expression()?);
                parser.expect(":")?;
                Form::Choice { condition: Box::new(left), yes, no: Box::new(parser.assignment()?) }
            } else if parser.peek(0).ends_with('=') {
                parser.at += 1;
                Form::Assign { operator, target: Box::new(left), value: Box::new(parser.assignment()?) }
            } else {
                return Ok(left);
            };
            Ok(parser.since(start, form))
        })
    }

    fn binary(&mut self, weakest: u32) -> Parsed<Expression> {
        let first = self.unary()?;
        let mut rest = Vec::new();
        while let Some(strength) = precedence(self.peek(0)).filter(|strength| *strength >= weakest) {
            self.at += 1;
            rest.push((self.at - 1, self.nested(|parser| parser.binary(strength + 1))?));
        }
        Ok(self.chain(first, rest))
    }

    pub fn unary(&mut self) -> Parsed<Expression> {
        let start = self.at;
        if matches!(self.peek(0), "+" | "-" | "!" | "~" | "++" | "--") {
            self.at += 1;
            let operand = Box::new(self.nested(Self::unary)?);
            return Ok(self.since(start, Form::Unary { operator: start, operand }));
        }
        // A cast is tried and dropped in silence, so it must not be what meets the limit.
        self.nested(Self::deepen)?;
        if let Some(ty) = self.cast_type() {
            let operand = Box::new(self.nested(Self::unary)?);
            return Ok(self.since(start, Form::Cast { ty, operand }));
        }
        let outer = self.depth;
        let result = self.postfix();
        self.depth = outer;
        result
    }

    /// Reads `(type)`, or nothing.
    fn cast_type(&mut self) -> Option<Type> {
        let start = self.at;
        if self.eat("(") {
            self.eat("const");
            if self.starts_type()
                && let Ok(ty) = self.nested(|parser| parser.named_type(None).and_then(|ty| parser.dimensions(ty)))
                && self.eat(")")
                // `(Light).x`, where a variable shares a type's name, is no cast.
                && !matches!(self.peek(0), "." | "[" | "," | ")" | ";" | "*" | "/")
            {
                return Some(ty.0);
            }
        }
        self.at = start;
        None
    }

    fn postfix(&mut self) -> Parsed<Expression> {
        let mut expression = self.primary()?;
        let start = expression.tokens.start;
        while matches!(self.peek(0), "." | "[" | "++" | "--") {
            self.deepen()?;
            let base = Box::new(expression);
            let form = if self.eat(".") {
                let name = self.at;
                self.name()?;
                if self.eat("(") {
                    Form::Method { base, name, arguments: self.arguments(")")? }
                } else {
                    Form::Member { base }
                }
            } else if self.eat("[") {
                let index = Box::new(self.expression()?);
                self.expect("]")?;
                Form::Index { base, index }
            } else {
                self.at += 1;
                Form::Unary { operator: self.at - 1, operand: base }
            };
            expression = self.since(start, form);
        }
        Ok(expression)
    }

    fn primary(&mut self) -> Parsed<Expression> {
        // Static members are globals, and a call looks back for its struct.
        self.at += if self.peek(1) == "::" && self.starts_type() { 2 } else { 0 };
        self.eat("::");
        let start = self.at;
        let kind = self.tokens.get(start).map(|token| token.kind);
        let form = if matches!(kind, Some(Kind::Number | Kind::String)) || matches!(self.peek(0), "true" | "false") {
            if kind == Some(Kind::Number) && constant::literal(self.peek(0)).is_none() {
                return Err(self.sources.error(self.span(), format!("`{}` is not a number", self.peek(0))));
            }
            self.at += 1;
            Form::Literal
        } else if self.eat("(") {
            let inner = Box::new(self.expression()?);
            self.expect(")")?;
            Form::Bracketed(inner)
        } else if kind != Some(Kind::Name) || matches!(self.peek(0), "else" | "if" | "for" | "while" | "return") {
            return Err(self.expected("an expression"));
        } else if self.starts_type()
            && (self.peek(1) == "(" || matches!(self.peek(0), "vector" | "matrix") && self.peek(1) == "<")
        {
            let ty = self.named_type(None)?;
            self.expect("(")?;
            Form::Construct { ty, arguments: self.arguments(")")? }
        } else {
            self.at += 1;
            if self.eat("(") { Form::Call { arguments: self.arguments(")")? } } else { Form::Name }
        };
        Ok(self.since(start, form))
    }

    pub(super) fn arguments(&mut self, close: &str) -> Parsed<Vec<Expression>> {
        let mut arguments = Vec::new();
        while !self.eat(close) {
            arguments.push(self.assignment()?);
            if self.peek(0) != close && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(arguments)
    }

    /// Lets a local constant size the arrays after it.
    pub fn define_constant(&mut self, name: std::sync::Arc<str>, value: Value) {
        self.local_constants.insert(name, value);
    }

    pub fn value_of(&self, expression: &Expression) -> Option<Value> {
        constant::evaluate(expression, self.tokens, &|name| {
            self.local_constants.get(name).or(self.names.constants.get(name)).cloned()
        })
    }
}
