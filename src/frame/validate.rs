//! Checks that a frame's passes, resources and shaders fit together, without a device.

use super::model::Frame;
use super::pass::{Binding, Groups, Pass, Work};
use super::ports::{Element, Port, PortKind, Shaders, Use};
use super::resource::{Buffer, Life, Part, ResourceId, ResourceKind, Shape, Size, Target};
use crate::hlsl::{Dimension, Scalar, Stage};
use crate::scene::limits;
use crate::source::{Diagnostic, Location};

type Checked = Result<(), Diagnostic>;

fn at(error: Diagnostic, origin: &Option<Location>) -> Diagnostic {
    origin.iter().fold(error, |error, origin| error.at(origin.clone()))
}

/// `Float`, `Int` or `Uint`.
fn family(scalar: Scalar) -> Scalar {
    match scalar {
        Scalar::Bool => Scalar::Uint,
        _ if scalar.is_float() => Scalar::Float,
        _ => scalar,
    }
}

impl<P: Shaders> Frame<P> {
    /// Fails with the first fault, at its line of `lab.toml`. Otherwise returns the warnings.
    pub fn validate(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let uses: Vec<Vec<Use>> = self.passes.iter().map(Pass::uses).collect();
        let (mut warnings, mut strides) = (Vec::new(), vec![None; self.resources.len()]);
        for (index, pass) in self.passes.iter().enumerate() {
            self.check_work(pass, &uses[index])?;
            self.check_targets(pass)?;
            for port in Port::all(&pass.program) {
                let Some(binding) = pass.binding_of(&port) else { continue };
                let checked = self.check_port(pass, &port, binding, &mut strides[binding.part.resource.0]);
                checked
                    .and_then(|()| self.check_order(index, &port, binding, &uses))
                    .map_err(|error| at(error, &binding.origin))?;
            }
            warnings.extend(self.unread_bindings(pass)?);
        }
        let is_used = |id: ResourceId| uses.iter().flatten().any(|used| used.part.resource == id);
        for (index, resource) in self.resources.iter().enumerate().filter(|(_, resource)| resource.origin.is_some()) {
            let unused = Diagnostic::warning(format!("no pass uses `{}`", resource.name));
            warnings.extend((!is_used(ResourceId(index))).then(|| at(unused, &resource.origin)));
        }
        if !uses.iter().flatten().any(|used| used.writes && used.part.resource == self.output) {
            let blank =
                Diagnostic::warning(format!("no pass writes `{}`, so the picture is blank", self[self.output].name));
            let blank = blank.help("leave `write` out of the last pass, or look at a target with `--view NAME`");
            warnings.push(at(blank, &self.passes.last().and_then(|pass| pass.origin.clone())));
        }
        self.check_memory([1, 1], &strides).map(|()| warnings)
    }

    fn check_work(&self, pass: &Pass<P>, uses: &[Use]) -> Checked {
        let computes = pass.program.shaders().any(|(shader, _)| shader.entry.stage == Stage::Compute);
        match pass.work {
            Work::Dispatch(_) if !computes => Err(pass.error("has `groups`, but no compute shader")),
            Work::Dispatch(_) if pass.attachments().next().is_some() => {
                let error = pass.error("runs a compute shader, which has no `write` or `depth`");
                Err(error.help("give its `RW` variables their targets with `textures = { Variable = \"name\" }`"))
            }
            Work::Dispatch(Groups::Cover) if !uses.iter().any(|used| used.writes) => Err(pass
                .error("writes no target or buffer")
                .help("name one for an `RW` variable, in `textures` or `buffers`")),
            Work::Dispatch(Groups::Count(groups)) => {
                let per_group = pass.program.shaders().map(|(shader, _)| shader.threads()).max().unwrap_or([1; 3]);
                let threads = groups.into_iter().chain(per_group).map(u64::from).fold(1, u64::saturating_mul);
                let error =
                    || pass.error(format!("runs {threads} threads, more than the limit of {}", limits::THREADS));
                if threads > limits::THREADS { Err(error()) } else { Ok(()) }
            }
            Work::Dispatch(_) => Ok(()),
            _ if computes => Err(pass.error("runs a compute shader, which draws nothing")),
            _ if pass.attachments().next().is_none() => {
                Err(pass.error("has no target").help("give it `write` or `depth`"))
            }
            Work::Vertices { count, .. } if u64::from(count) * u64::from(pass.instances) > limits::VERTICES => {
                let vertices = u64::from(count) * u64::from(pass.instances);
                Err(pass.error(format!("draws {vertices} vertices, more than the limit of {}", limits::VERTICES)))
            }
            _ => Ok(()),
        }
    }

    /// The target that a part is of, if it has that mip and layer.
    fn target_with(&self, pass: &Pass<P>, part: Part) -> Result<&Target, Diagnostic> {
        let name = &self[part.resource].name;
        let target =
            self.target(part.resource).ok_or_else(|| pass.error(format!("takes the buffer `{name}` for a target")))?;
        for (what, wanted, count) in [("mip", part.mip, target.mips), ("layer", part.layer, target.shape.layers())] {
            if let Some(wanted) = wanted.filter(|wanted| *wanted >= count) {
                return Err(pass.error(format!("uses {what} {wanted} of `{name}`, which has {count}, counted from 0")));
            }
        }
        Ok(target)
    }

    fn check_targets(&self, pass: &Pass<P>) -> Checked {
        let mut first = None;
        for (index, part) in pass.attachments().enumerate() {
            let (target, name) = (self.target_with(pass, part)?, self.name_of(part));
            let fault = match (target.shape, index == pass.colors.len()) {
                (_, false) if target.format.is_depth() => {
                    Some("holds depth, so it belongs in `depth` and not in `write`")
                }
                (_, true) if !target.format.is_depth() => Some("needs `format = \"depth\"` to serve as its depth"),
                (Shape::Volume(_), _) => Some("is a volume, which only an `RWTexture3D` can write"),
                (Shape::Array(_), _) if part.layer.is_none() && !pass.is_layered => {
                    Some("has layers: name one, as in `name[0]`")
                }
                _ if pass.attachments().take(index).any(|earlier| earlier.written().overlaps(part.written())) => {
                    Some("it names twice")
                }
                _ => None,
            };
            fault.map_or(Ok(()), |fault| Err(pass.error(format!("draws to `{name}`, which {fault}"))))?;
            let size = match target.size {
                Size::Scale(share) => Size::Scale(share / 2_f32.powi(part.mip.unwrap_or(0) as i32)),
                Size::Pixels(_) => Size::Pixels(self.size_of(part, [1, 1]).unwrap_or_default()),
            };
            let extent = (size, if part.layer.is_none() { target.shape.layers() } else { 1 });
            let (first_name, first_extent) = first.get_or_insert((name.clone(), extent));
            if *first_extent != extent {
                let error = pass.error(format!("draws to `{first_name}` and `{name}`, which differ in size"));
                return Err(error.help("give both the same `scale`, or the same `size`"));
            }
        }
        let pixels = pass.program.shaders().filter(|(shader, _)| shader.entry.stage == Stage::Pixel);
        for output in pixels.flat_map(|(shader, _)| &shader.interface.outputs) {
            let Some(part) = pass.colors.get(output.location as usize) else { continue };
            let (format, given) = (self.target_with(pass, *part)?.format, family(output.element.scalar));
            if given != format.scalar() && pass.origin.is_some() {
                let (name, semantic) = (self.name_of(*part), &output.element.semantic);
                let message =
                    format!("returns {} in `{semantic}`, but `{name}` holds {}", given.name(), format.scalar().name());
                return Err(pass.error(message).help("change the shader's type, or the target's `format`"));
            }
        }
        Ok(())
    }

    /// `stride` is that of the bound buffer's elements, as far as earlier ports have shown it.
    fn check_port(&self, pass: &Pass<P>, port: &Port, binding: &Binding, stride: &mut Option<u32>) -> Checked {
        let (variable, name) = (port.label(), self.name_of(binding.part));
        let misfit = |why: String| Err(pass.error(format!("cannot put `{name}` in `{variable}`: {why}")));
        match (port.kind, self[binding.part.resource].kind) {
            (PortKind::Texture { dimension, is_array, scalar, is_compared }, ResourceKind::Target(_)) => {
                let Target { shape, format, .. } = *self.target_with(pass, binding.part)?;
                let shape = if binding.part.layer.is_some() && shape.layers() > 1 { Shape::Flat } else { shape };
                let (fits, wanted) = match dimension {
                    Dimension::D1 => (false, "a `Texture2D` of height 1 in place of a 1D texture"),
                    Dimension::D2 if is_array => (!matches!(shape, Shape::Volume(_)), "a target with `layers`"),
                    Dimension::D2 => {
                        (matches!(shape, Shape::Flat | Shape::Array(1)), "a flat target, or one layer as in `name[0]`")
                    }
                    Dimension::D3 => {
                        (matches!(shape, Shape::Volume(_)), "a volume, with `size = [width, height, depth]`")
                    }
                    Dimension::Cube => (shape == Shape::Cube, "a whole target with `cube = true`"),
                };
                match () {
                    _ if !fits => misfit(format!("it needs {wanted}")),
                    _ if family(scalar) != format.scalar() => misfit(format!(
                        "the shader takes {}, but `{}` holds {}",
                        family(scalar).name(),
                        format.name(),
                        format.scalar().name()
                    )),
                    _ if is_compared && !format.is_depth() => {
                        misfit("`SampleCmp` needs `format = \"depth\"`".to_owned())
                    }
                    _ if port.is_writable && (format.is_depth() || matches!(format.name(), "rgba8-srgb" | "bgra8")) => {
                        misfit(format!("an `RW` texture cannot hold `{}`", format.name()))
                    }
                    _ if port.is_writable && port.channels == 1 && format.channels() > 1 => misfit(format!(
                        "the shader writes one number to each texel, but `{}` holds {}",
                        format.name(),
                        format.channels()
                    )),
                    _ => Ok(()),
                }
            }
            (PortKind::Buffer(element), ResourceKind::Buffer(Buffer { count, format })) => {
                let (wanted, known) = (element.stride(format), *stride);
                *stride = known.or(wanted);
                let bytes = u64::from(count) * u64::from(stride.unwrap_or(4));
                match (element, wanted.zip(known)) {
                    _ if binding.part != binding.part.resource.into() => {
                        misfit("a buffer has no mips or layers".to_owned())
                    }
                    (_, Some((wanted, known))) if wanted != known => {
                        misfit(format!("its elements have {wanted} bytes here, and {known} in an earlier variable"))
                    }
                    (Element::Texel(natural), _)
                        if format.is_some_and(|format| format.scalar() != natural.scalar()) =>
                    {
                        misfit(format!(
                            "the shader takes {}, which its `format` does not hold",
                            natural.scalar().name()
                        ))
                    }
                    _ if bytes > limits::BUFFER_BYTES => misfit(format!(
                        "it would have {bytes} bytes, more than the limit of {} MiB",
                        limits::BUFFER_BYTES >> 20
                    )),
                    _ => Ok(()),
                }
            }
            (PortKind::Counter, ResourceKind::Buffer(_)) => Ok(()),
            (PortKind::Texture { .. }, ResourceKind::Buffer(_)) => {
                misfit("that is a buffer, and the variable a texture".to_owned())
            }
            (_, ResourceKind::Target(_)) => misfit("that is a target, and the variable a buffer".to_owned()),
        }
    }

    fn check_order(&self, index: usize, port: &Port, binding: &Binding, uses: &[Vec<Use>]) -> Checked {
        let (pass, part, name) = (&self.passes[index], binding.part, self.name_of(binding.part));
        let clashes = |used: &Use| match port.is_writable {
            true => used.through.is_none() && used.part.overlaps(part.written()),
            false => used.writes && used.part.overlaps(part),
        };
        if uses[index].iter().any(clashes) {
            let error = pass.error(format!("reads `{name}` through `{}` while it writes to it", port.label()));
            return Err(error.help("write to a second target, as Direct3D needs too"));
        }
        // A write to the first mip stands for all, which are averaged from it.
        let fills =
            |used: &Use| used.writes && (used.part.overlaps(part) || used.part.overlaps(Part { mip: Some(0), ..part }));
        let writer = uses.iter().position(|uses| uses.iter().any(fills));
        let is_kept = self[part.resource].life == Life::History;
        match writer {
            _ if port.is_writable => Ok(()),
            Some(writer) if writer < index || is_kept => Ok(()),
            Some(writer) => {
                let later = &self.passes[writer].name;
                let error = pass.error(format!("reads `{name}` before anything has written it"));
                Err(error.help(format!(
                    "move the pass `{later}` above it, or give the target `keep = true` to read the last frame's"
                )))
            }
            None => Err(pass.error(format!("reads `{name}`, which no pass writes"))),
        }
    }

    /// A variable that is declared and unused is only worth a warning, as it is one edit away from being used.
    fn unread_bindings(&self, pass: &Pass<P>) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (ports, mut warnings) = (Port::all(&pass.program).collect::<Vec<_>>(), Vec::new());
        let is_unread = |binding: &&Binding| {
            binding.origin.is_some() && !ports.iter().any(|port| port.is_called(&binding.variable))
        };
        for Binding { variable, origin, .. } in pass.bindings.iter().filter(is_unread) {
            let declared =
                || pass.program.shaders().flat_map(|(_, unit)| &unit.variables).filter(|known| !known.ty.is_data());
            let base = variable.split('[').next().unwrap_or(variable);
            if !declared().any(|known| known.name.eq_ignore_ascii_case(base)) {
                let error = at(pass.error(format!("has no texture or buffer `{variable}`")), origin);
                return Err(error.suggest(variable, declared().map(|known| &*known.name)));
            }
            warnings.push(at(Diagnostic::warning(format!("the pass `{}` never uses `{variable}`", pass.name)), origin));
        }
        Ok(warnings)
    }
}

impl<P> Frame<P> {
    /// `strides` has the bytes in an element of each buffer, where that is known.
    pub fn check_memory(&self, picture: [u32; 2], strides: &[Option<u32>]) -> Checked {
        let mut total = 0_u64;
        for (index, resource) in self.resources.iter().enumerate().filter(|(_, resource)| resource.origin.is_some()) {
            total = total.saturating_add(match resource.kind {
                ResourceKind::Target(target) => target.bytes_in_picture(picture),
                ResourceKind::Buffer(buffer) => u64::from(buffer.count) * u64::from(strides[index].unwrap_or(4)),
            });
            if total > limits::FRAME_BYTES {
                let (name, limit) = (&resource.name, limits::FRAME_BYTES >> 20);
                let message = format!(
                    "with `{name}`, the targets and buffers take {} MiB, more than the limit of {limit}",
                    total >> 20
                );
                return Err(at(Diagnostic::error(message), &resource.origin));
            }
        }
        Ok(())
    }
}
