// Decides how finely each triangle is cut: the larger it looks, the finer.
#include "Terrain.hlsli"

// It depends on the edge's two ends alone. So the triangles on both sides agree, and no crack opens.
float EdgeFactor(float3 a, float3 b)
{
    float d = distance((a + b) / 2.0f, cameraPosition);
    return clamp(detail * distance(a, b) / max(d, 1e-4f), 1.0f, 63.0f);
}

// Runs once for each triangle.
PatchFactors Factors(InputPatch<ControlPoint, 3> patch)
{
    float3 a = Displaced(patch[0].position);
    float3 b = Displaced(patch[1].position);
    float3 c = Displaced(patch[2].position);

    PatchFactors factors;
    factors.edges[0] = EdgeFactor(b, c);
    factors.edges[1] = EdgeFactor(c, a);
    factors.edges[2] = EdgeFactor(a, b);
    factors.inside = (factors.edges[0] + factors.edges[1] + factors.edges[2]) / 3.0f;
    return factors;
}

// Runs once for each corner. With "integer" partitioning, new vertices pop in where these slide.
[domain("tri")]
[partitioning("fractional_odd")]
[outputtopology("triangle_cw")]
[outputcontrolpoints(3)]
[patchconstantfunc("Factors")]
ControlPoint main(InputPatch<ControlPoint, 3> patch, uint corner : SV_OutputControlPointID)
{
    return patch[corner];
}
