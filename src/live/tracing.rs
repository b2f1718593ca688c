//! The trace of a session's picture, made again whenever that or the request has changed.

use std::collections::HashMap;
use std::sync::Arc;

use super::Session;
use super::state::{TraceRequest, Traced};
use crate::gpu::Result;
use crate::inspect::trace::Trace;
use crate::render::{FrameInputs, Renderer};

impl Session {
    /// Until the pipelines for a new save are ready, the earlier trace stays.
    pub(super) fn follow_trace(
        &self,
        renderer: &mut Renderer,
        traced: &mut Option<Traced>,
        inputs: &FrameInputs,
        picture: u64,
    ) -> Result<()> {
        let Some((request, tracer)) = self.traced.zip(self.ready.tracer.as_ref()) else {
            traced.take_if(|_| self.traced.is_none());
            return Ok(());
        };
        let is_ready = tracer.pass == request.pass && std::ptr::eq(&*tracer.compiled, inputs.compiled);
        let is_same = |own: &Traced| {
            own.tracer.as_ptr() == Arc::as_ptr(tracer) && (own.request, own.picture) == (request, picture)
        };
        if !is_ready || traced.as_ref().is_some_and(is_same) {
            return Ok(());
        }
        let (capture, plan) = (renderer.trace(inputs, tracer, request.at)?, &inputs.compiled.plans[request.pass]);
        let (lighting, mut lists) = (inputs.lighting(plan), HashMap::<String, Vec<usize>>::new());
        let trace = Trace::new(capture, &mut |array, index| {
            let light = *lists.entry(array.to_owned()).or_insert_with(|| lighting.list(plan, array)).get(index)?;
            let own = &lighting.lights[light];
            Some(
                if own.lamp.name.is_empty() { format!("{} {light}", own.kind.name()) } else { own.lamp.name.clone() }
                    .into(),
            )
        });
        *traced = Some(Traced { tracer: Arc::downgrade(tracer), request, picture, trace: Arc::new(trace) });
        Ok(())
    }

    /// The one for [`Session::traced`], once a picture has been asked for.
    pub fn trace(&self) -> Option<&Arc<Trace>> {
        let traced = self.canvas.as_ref()?.traced.as_ref()?;
        (traced.request.pass == self.traced?.pass).then_some(&traced.trace)
    }

    /// Waits for the pipelines, and traces the picture of this size.
    pub fn trace_now(&mut self, request: TraceRequest, size: [u32; 2]) -> Result<Option<Arc<Trace>>> {
        self.traced = Some(request);
        self.settle();
        self.picture(size).map(|_| self.trace().cloned())
    }
}
