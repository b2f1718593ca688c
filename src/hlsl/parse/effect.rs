//! The grammar that effects add: annotations, state blocks, techniques and passes.

use super::Parsed;
use super::top_level::TopLevel;
use crate::hlsl::token::Kind;
use crate::hlsl::{Annotation, Pass, ShaderCall, Stage, State, Technique, Variable};

impl TopLevel<'_> {
    /// Reads any `< type name = value; ... >`. Also tells whether it ended in `>=`, which is `>` and `=`.
    pub fn annotations(&mut self) -> Parsed<(Vec<(String, Annotation)>, bool)> {
        let mut annotations = Vec::new();
        if !self.parser.eat("<") {
            return Ok((annotations, false));
        }
        while !self.parser.eat(">") {
            if self.parser.eat(">=") {
                return Ok((annotations, true));
            }
            self.parser.named_type(None)?;
            let (name, _) = self.parser.name()?;
            self.parser.skip_to(&["=", ";"])?;
            self.parser.expect("=")?;
            let start = self.parser.at;
            let value = match self.parser.tokens.get(start) {
                Some(token) if token.kind == Kind::String => {
                    Some(Annotation::Text(token.text.trim_matches('"').into()))
                }
                _ => self.constant_here().first().copied().map(Annotation::Number),
            };
            annotations.extend(value.map(|value| (name.to_ascii_lowercase(), value)));
            self.parser.skip_to(&[";"])?;
            self.parser.expect(";")?;
        }
        Ok((annotations, false))
    }

    /// The numbers of the expression that starts here, if it is constant. Does not move on.
    fn constant_here(&mut self) -> Vec<f64> {
        let start = self.parser.at;
        let value = self.parser.assignment().ok().and_then(|expression| self.parser.value_of(&expression));
        self.parser.at = start;
        value.map(|value| value.numbers).unwrap_or_default()
    }

    /// What follows the name of a sampler, a state object, a string or a shader variable.
    pub fn effect_object(&mut self, variable: &mut Variable, has_equals: bool) -> Parsed<()> {
        let is_shader = variable.ty.object().is_some_and(|object| object.keyword.to_lowercase().ends_with("shader"));
        if has_equals && is_shader {
            let is_list = self.parser.eat("{");
            while !(is_list && self.parser.eat("}")) {
                variable.shaders.extend(self.shader()?);
                if !is_list {
                    break;
                }
                if self.parser.peek(0) != "}" {
                    self.parser.expect(",")?;
                }
            }
            return Ok(());
        }
        self.parser.eat_any_case("sampler_state");
        if self.parser.peek(0) == "{" && self.parser.peek(2) != "{" && self.parser.peek(1) != "{" {
            self.parser.at += 1;
            while !self.parser.eat("}") {
                variable.states.extend(self.state()?);
            }
        } else if has_equals || self.parser.peek(0) == "{" {
            let skipped = self.parser.skip_to(&[";", ","])?;
            if variable.ty.object().is_some_and(|object| object.keyword.starts_with("Sampler")) && !skipped.is_empty() {
                let unread = format!("the lab does not read the states of `{}`; it uses its own", variable.name);
                self.warnings.push(self.parser.sources.warning(variable.span, unread));
            }
        }
        Ok(())
    }

    /// `Name = Value;`. States of any index but 0 are dropped: they are for further render targets.
    fn state(&mut self) -> Parsed<Option<State>> {
        if self.parser.eat(";") {
            return Ok(None);
        }
        let (name, span) = self.parser.name()?;
        let is_first = self.parser.peek(0) != "[" || self.parser.peek(1) == "0";
        if self.parser.peek(0) == "[" {
            self.parser.skip_bracketed()?;
        }
        self.parser.expect("=")?;
        let bracket = self.parser.eat("<");
        let numbers = if bracket { self.named_constant() } else { self.constant_here() };
        let value = self.parser.skip_to(&[";", "}"])?;
        if self.parser.is_done() {
            return Err(self.parser.expected("`;`"));
        }
        let tokens = self.parser.tokens[value].iter().filter(|token| !matches!(&*token.text, ">" | "(" | ")"));
        let text = tokens.map(|token| &*token.text).collect();
        Ok(is_first.then(|| State { name: name.to_ascii_lowercase(), text, numbers, span }))
    }

    fn named_constant(&self) -> Vec<f64> {
        self.parser.names.constants.get(self.parser.peek(0)).map(|value| value.numbers.clone()).unwrap_or_default()
    }

    /// `compile vs_3_0 F()`, `CompileShader(vs_5_0, F())`, a shader variable, a function, or `NULL`.
    fn shader(&mut self) -> Parsed<Option<ShaderCall>> {
        if self.parser.eat_any_case("null") || self.parser.eat("0") {
            return Ok(None);
        }
        if self.parser.eat_any_case("compile") {
            return self.shader_call(false).map(Some);
        }
        if self.parser.eat_any_case("CompileShader") {
            self.parser.expect("(")?;
            let call = self.shader_call(true)?;
            return self.parser.expect(")").map(|()| Some(call));
        }
        if self.parser.peek(0) == "ConstructGSWithSO" || self.parser.peek(0) == ShaderCall::ASSEMBLY {
            let (keyword, span) = self.parser.name()?;
            self.parser.skip_bracketed()?;
            return Ok(Some(ShaderCall { entry: keyword.clone(), profile: keyword, arguments: Vec::new(), span }));
        }
        let close = if self.parser.eat("(") {
            ")"
        } else if self.parser.eat("<") {
            ">"
        } else {
            ""
        };
        let (name, span) = self.parser.name()?;
        let mut index = 0.0;
        if self.parser.eat("[") {
            index = self.constant_here().first().copied().unwrap_or(0.0);
            self.parser.skip_to(&["]"])?;
            self.parser.expect("]")?;
        }
        if !close.is_empty() {
            self.parser.expect(close)?;
        }
        match self.found.variable(&name).and_then(|variable| variable.shaders.get(index as usize)) {
            Some(call) => Ok(Some(call.clone())),
            // SharpDX's toolkit names the function itself, and gives the profile as a state.
            None if self.found.functions.iter().any(|function| function.name == name) => {
                Ok(Some(ShaderCall { entry: name, profile: Default::default(), arguments: Vec::new(), span }))
            }
            None => {
                Err(self.error(span, format!("`{name}` is no compiled shader")).help("write `compile vs_3_0 Name()`"))
            }
        }
    }

    fn shader_call(&mut self, has_comma: bool) -> Parsed<ShaderCall> {
        let (profile, _) = self.parser.name()?;
        if has_comma {
            self.parser.expect(",")?;
        }
        let (entry, span) = self.parser.name()?;
        self.parser.expect("(")?;
        let arguments = self.parser.arguments(")")?.into_iter().map(|argument| argument.tokens).collect();
        Ok(ShaderCall { entry, profile, arguments, span })
    }

    pub fn technique(&mut self) -> Parsed<()> {
        let span = self.parser.span();
        self.parser.at += 1;
        let unnamed = format!("Technique{}", self.found.techniques.len() + 1);
        let (name, span) = self.parser.name().unwrap_or((unnamed.into(), span));
        self.annotations()?;
        self.parser.expect("{")?;
        let mut passes = Vec::new();
        while !self.parser.eat("}") {
            if !self.parser.eat(";") {
                passes.push(self.pass()?);
            }
        }
        self.found.techniques.push(Technique { name, span, passes });
        Ok(())
    }

    fn pass(&mut self) -> Parsed<Pass> {
        let mut pass = Pass::default();
        if !self.parser.eat_any_case("pass") {
            return Err(self.parser.expected("`pass` or `}`"));
        }
        self.parser.at += usize::from(self.parser.is_name(0));
        self.annotations()?;
        self.parser.expect("{")?;
        while !self.parser.eat("}") {
            let word = self.parser.peek(0).to_ascii_lowercase();
            let is_call = self.parser.peek(1) == "(";
            let named = word.strip_prefix("set").unwrap_or(&word).strip_suffix("shader");
            if let Some(stage) = Stage::ALL.into_iter().find(|stage| Some(stage.name()) == named) {
                self.parser.at += 1;
                self.parser.expect(if is_call { "(" } else { "=" })?;
                pass.shaders.extend(self.shader()?.map(|call| (stage, call)));
                if is_call {
                    self.parser.expect(")")?;
                }
                if self.parser.peek(0) != "}" {
                    self.parser.expect(";")?;
                }
            } else if is_call {
                self.parser.at += 1;
                pass.states.extend(self.states_of(self.parser.peek(1)));
                self.parser.skip_bracketed()?;
            } else if let Some(state) = self.state()?.filter(|state| state.name != "profile") {
                match state.name.ends_with("state") {
                    true => pass.states.extend(self.states_of(&state.text)),
                    false => pass.states.push(state),
                }
            }
        }
        Ok(pass)
    }

    fn states_of(&self, state_object: &str) -> Vec<State> {
        self.found.variable(state_object).map(|variable| variable.states.clone()).unwrap_or_default()
    }
}
