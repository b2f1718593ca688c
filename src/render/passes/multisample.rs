//! Gives the lit pass's targets several samples, and with them all that are drawn to alongside.

use super::Frame;
use crate::frame::{Life, ResourceId, Shape};
use crate::hlsl::Scalar;

/// Fails with the reason, and leaves the frame as it was.
pub fn apply(frame: &mut Frame, lit: usize, samples: u32) -> Result<(), String> {
    let mut targets: Vec<ResourceId> = frame.passes[lit].attachments().map(|part| part.resource).collect();
    let outsider = |targets: &[ResourceId]| {
        let sharing =
            frame.passes.iter().filter(|pass| pass.attachments().any(|part| targets.contains(&part.resource)));
        sharing.flat_map(|pass| pass.attachments()).map(|part| part.resource).find(|id| !targets.contains(id))
    };
    while let Some(id) = outsider(&targets) {
        targets.push(id);
    }
    let uses: Vec<_> = frame.passes.iter().flat_map(|pass| pass.uses()).filter(|used| used.through.is_some()).collect();
    for &id in &targets {
        let Some(target) = frame.target(id) else { continue };
        let is_bound = |writes: bool| uses.iter().any(|used| used.part.resource == id && used.writes == writes);
        let reason = match () {
            _ if target.format.is_depth() && is_bound(false) => "is a depth that a pass reads",
            _ if target.format.scalar() != Scalar::Float => "holds integers",
            _ if is_bound(true) => "is written as an `RW` texture",
            _ if frame[id].life == Life::History => "is kept between frames",
            _ if target.shape != Shape::Flat || target.mips > 1 => "has layers or mips",
            _ => continue,
        };
        return Err(format!("there is no MSAA, because `{}` {reason}", frame[id].name));
    }
    for id in targets {
        frame[id].as_target_mut().into_iter().for_each(|target| target.samples = samples);
    }
    Ok(())
}
