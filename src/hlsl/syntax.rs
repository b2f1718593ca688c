//! The syntax tree: a shader as it is written, with no name resolved and no type worked out.
//!
//! A type that is defined on the spot, as in `struct { float a; } fog;`, becomes a declaration of its own in front of
//! the one that uses it.

use std::sync::Arc;

use super::Order;
use super::operator::{BinaryOp, UnaryOp};
use crate::source::Span;

/// An identifier. A qualified one is a single name: `Maths::Half`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

impl Name {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }
}

/// `static const row_major float4x4`, or `Texture2D<float>`.
#[derive(Clone, Debug)]
pub struct TypeSpecifier {
    pub modifiers: Vec<Name>,
    pub name: Name,
    pub element: Option<Box<TypeSpecifier>>,
    /// What follows the element in angle brackets.
    pub sizes: Vec<Expression>,
    /// From the `#pragma pack_matrix` in force.
    pub default_order: Option<Order>,
}

impl TypeSpecifier {
    pub fn modifier(&self, word: &str) -> Option<&Name> {
        self.modifiers.iter().find(|modifier| modifier.is(word))
    }

    pub fn has(&self, word: &str) -> bool {
        self.modifier(word).is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    /// A number, `true` or `false`.
    Literal(Arc<str>),
    String(Arc<str>),
    Name(Arc<str>),
    Unary(UnaryOp, Box<Expression>),
    /// `++` is [`BinaryOp::Add`], and `--` is [`BinaryOp::Subtract`].
    Step {
        operator: BinaryOp,
        target: Box<Expression>,
        is_postfix: bool,
    },
    /// Operators applied from left to right. It is flat, so that a long sum is not a deep tree.
    Chain(Box<Expression>, Vec<(BinaryOp, Span, Expression)>),
    Comma(Vec<Expression>),
    Assign {
        operator: Option<BinaryOp>,
        target: Box<Expression>,
        value: Box<Expression>,
    },
    /// `condition ? yes : no`.
    Select(Box<[Expression; 3]>),
    Cast {
        ty: Box<TypeSpecifier>,
        dimensions: Vec<Option<Expression>>,
        operand: Box<Expression>,
    },
    Construct(Box<TypeSpecifier>, Vec<Expression>),
    Call(Name, Vec<Expression>),
    Member(Box<Expression>, Name),
    Method(Box<Expression>, Name, Vec<Expression>),
    Index(Box<Expression>, Box<Expression>),
    /// An initialiser in braces.
    List(Vec<Expression>),
    /// `compile vs_3_0 Name(arguments)`, or `CompileShader(vs_5_0, Name(arguments))`.
    Compile {
        profile: Name,
        entry: Name,
        arguments: Vec<Expression>,
    },
    /// A shader in assembly.
    Assembly,
    /// `sampler_state { ... }`.
    States(Vec<State>),
}

/// One line of a state block or a pass: `Name = value;`, or `Name(values);`.
#[derive(Clone, Debug)]
pub struct State {
    pub name: Name,
    /// The `N` of `Name[N]`.
    pub index: u32,
    pub is_call: bool,
    /// Empty if the value is no expression, such as `RED | GREEN` may fail to be.
    pub values: Vec<Expression>,
    /// The value as written, without brackets.
    pub text: String,
}

/// What follows a colon in a declaration.
#[derive(Clone, Debug)]
pub enum Binding {
    Semantic(Name),
    /// The names in `register(...)`, with what stands in square brackets after the last.
    Register(Vec<Name>, Option<Expression>),
    /// `packoffset(c2.y)`.
    PackOffset(Name, Option<Name>),
}

/// One name of a declaration, with all that belongs to it alone.
#[derive(Clone, Debug)]
pub struct Declarator {
    pub name: Name,
    /// None for `[]`.
    pub dimensions: Vec<Option<Expression>>,
    pub bindings: Vec<Binding>,
    /// An effect's `< float UIMax = 8; >`.
    pub annotations: Vec<(Name, Expression)>,
    pub initializer: Option<Expression>,
}

#[derive(Clone, Debug)]
pub struct Variables {
    pub ty: TypeSpecifier,
    pub declarators: Vec<Declarator>,
}

/// `[numthreads(8, 8, 1)]`.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Name,
    pub arguments: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub attributes: Vec<Attribute>,
    pub returns: TypeSpecifier,
    pub name: Name,
    pub parameters: Vec<(TypeSpecifier, Declarator)>,
    pub bindings: Vec<Binding>,
    pub body: Option<Vec<Statement>>,
    /// From the name to the closing brace.
    pub extent: Span,
}

#[derive(Clone, Debug)]
pub struct Struct {
    pub name: Name,
    pub is_interface: bool,
    pub bases: Vec<Name>,
    pub members: Vec<Declaration>,
}

#[derive(Clone, Debug)]
pub struct Buffer {
    pub name: Name,
    pub is_texture_buffer: bool,
    pub bindings: Vec<Binding>,
    pub members: Vec<Declaration>,
}

#[derive(Clone, Debug)]
pub struct Technique {
    /// `technique`, `technique10` or `technique11`.
    pub keyword: Name,
    pub name: Option<Name>,
    pub passes: Vec<Vec<State>>,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Variables(Variables),
    Typedef(Variables),
    Function(Arc<Function>),
    Struct(Struct),
    Buffer(Buffer),
    Namespace(Name, Vec<Declaration>),
    Technique(Technique),
    /// Text that did not parse, with the names in it, any of which it may have meant to declare.
    Broken(Vec<Arc<str>>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub attributes: Vec<Attribute>,
    /// Its first token.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Declarations(Vec<Declaration>),
    Expression(Expression),
    Block(Vec<Statement>),
    /// An `if` with each of its `else if`, and the last `else`. It is flat, so that a long chain is not a deep tree.
    If(Vec<(Expression, Statement)>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Expression, Vec<Case>),
    Break,
    Continue,
    Discard,
    Return(Option<Expression>),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub start: Option<Statement>,
    pub condition: Option<Expression>,
    /// False for `do`.
    pub tests_first: bool,
    pub step: Option<Expression>,
    pub body: Statement,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// None for `default`.
    pub label: Option<Expression>,
    pub span: Span,
    pub body: Vec<Statement>,
}
