// Runs for each vertex that the tessellator makes, and puts it in its place.
#include "Terrain.hlsli"

// The weights add up to 1, and say how near the vertex is to each corner.
[domain("tri")]
DomainToPixel main(PatchFactors factors, float3 weights : SV_DomainLocation, const OutputPatch<ControlPoint, 3> patch)
{
    float3 position = weights.x * patch[0].position + weights.y * patch[1].position + weights.z * patch[2].position;

    DomainToPixel output;
    output.worldPosition = Displaced(position);
    output.screenPosition = mul(projection, mul(view, float4(output.worldPosition, 1.0f)));
    output.ground = position.xz;
    return output;
}
