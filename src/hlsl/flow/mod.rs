//! How values flow through one entry point: the typed tree with its calls written out, as a graph of single numbers.
//!
//! `float3 l = -lights[i].direction; return dot(n, l);` becomes
//! `Dot(Input(NORMAL), Negate(Element(i, Uniform("lights.direction"))))`. Variables, moves and swizzles leave no node,
//! and a branch on a constant leaves only its taken side. The lints read the graph for what fxc's optimiser would
//! find, and binding reads it for what each uniform is used as.

mod build;
mod graph;
mod operations;
mod state;

pub(super) use build::build;
pub use graph::{Graph, Indexed, LoopFacts, Node, NodeId, Op, Product};
