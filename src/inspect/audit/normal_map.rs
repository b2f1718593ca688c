//! A flat normal map must leave the normal as it is. One that does not lets in light from behind the surface.

use glam::DVec3;

use super::subject::{Run, Subject, largest};
use super::{Breach, Verdict};
use crate::assets::image::StandIn;
use crate::bind::dataflow::{Lookup, Mark, Origins};
use crate::bind::{Setup, Source};
use crate::hlsl::Intrinsic;

/// The origins that are samples of normal maps.
fn samples(run: &Run) -> Origins {
    let is_map = |lookup: &&Lookup| {
        let texture = run.bench.plan.texture_at(&lookup.path);
        texture.is_some_and(|texture| texture.role == StandIn::FlatNormal && !texture.is_read_on_screen)
    };
    run.flow.lookups.iter().filter(is_map).fold(Origins::default(), |all, lookup| all | lookup.samples)
}

/// Whether a flat map tilts the surface, where one that holds the direction itself does not.
pub fn is_left_packed(subject: &Subject) -> bool {
    let lean = |has_raw_normals: bool| subject.lean(&Setup { has_raw_normals, ..subject.setup.clone() });
    let has_map = subject.bench.plan.textures.iter().any(|texture| texture.role == StandIn::FlatNormal);
    has_map && lean(false) > 0.1 && lean(true).abs() < 0.01
}

/// Whether the mapped normal that meets the light in world space points elsewhere than the mesh's.
pub fn is_bent(run: &Run) -> bool {
    let (maps, place) = (samples(run), run.place());
    let views = run.bench.origins(&run.flow, |own| matches!(own.feed.source, Source::Transform(own) if own.view));
    let mut cosines = run.flow.events.iter().filter(|event| run.calls(event, Intrinsic::Dot) && run.is_live(event));
    let mapped = cosines.find_map(|event| {
        let (normal, origins) = event.operands.iter().find(|(_, own)| own.meets(maps) && !own.meets(place))?;
        event.operands.iter().find(|(_, own)| own.meets(place) && !own.has(Mark::Normal) && !own.meets(maps))?;
        let is_judged = !event.origins.meets(views) && run.bench.unfed(&run.flow, *origins).is_empty();
        is_judged.then_some((DVec3::from(*normal.first_chunk()?).try_normalize()?, *origins))
    });
    mapped.zip(run.flow.normal).is_some_and(|((mapped, origins), (given, _))| {
        let unmapped = run.flow.events.iter().filter(|event| run.flow.is_normal(event.origins));
        let mut normals = unmapped.filter_map(|event| Some(DVec3::from(*event.result.first_chunk()?))).chain([given]);
        // Water and the like swap the axes of a map by hand, for a level surface.
        (origins.has(Mark::Tangent) || mapped.z > 0.999)
            && normals.all(|normal| mapped.dot(normal.normalize_or_zero()).abs() < 0.95)
    })
}

/// For a subject with either fault.
pub fn breach(subject: &Subject) -> Verdict {
    let setup = Setup { has_raw_normals: false, ..subject.setup.clone() };
    let behind = [0.0, 90.0, 180.0, 270.0].map(|azimuth| setup.lit_from(93.0, azimuth));
    let Some((worst, adds)) = largest(behind.map(|setup| (setup.clone(), subject.bench.adds(&setup)))) else {
        return Verdict::Holds;
    };
    let run = subject.run(&worst);
    let maps = samples(&run);
    let sampled = run.first(|event| event.origins.meets(maps));
    let turned = run.first(|event| event.origins.meets(maps) && event.origins.has(Mark::Tangent));
    let (cause, mend, location) = match (subject.setup.has_raw_normals, turned) {
        (true, _) => (
            "a normal map's colours run from 0 to 1, and are used as directions as they come",
            "unpack the sample first, as in `color * 2 - 1`",
            sampled,
        ),
        (_, None) => (
            "a normal map's directions are in tangent space, and meet a light in world space",
            "turn them, as in `mul(sample * 2 - 1, float3x3(tangent, bitangent, normal))`",
            sampled,
        ),
        (_, turned) => (
            "the sample is unpacked wrongly, or the tangent frame is out of order or on the wrong side of `mul`",
            "write `mul(sample * 2 - 1, float3x3(tangent, bitangent, normal))`",
            turned,
        ),
    };
    let seen = format!("{} behind the surface still adds {adds:.2}, since a flat normal map tilts it", subject.name());
    Breach { seen, cause, mend, location, proof: [("the light off", worst.dark()), ("the light behind", worst)] }.into()
}
