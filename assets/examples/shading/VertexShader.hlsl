// Lighting here (Gouraud shading) is cheap, but misses whatever falls between the vertices.
#include "Shading.hlsli"
#include "Vertex.hlsli"

cbuffer VertexData : register(b0)
{
    float4x4 world;
    float4x4 worldInverseTranspose;
    float4x4 worldViewProjection;
    bool     correctNormals;
};

Interpolated main(VertexInput input)
{
    Interpolated output;
    output.screenPosition = mul(worldViewProjection, float4(input.position, 1.0f));
    output.worldPosition = mul(world, float4(input.position, 1.0f)).xyz;

    // Squashing a sphere should turn its normals towards the flat side. The world matrix turns them away.
    if (correctNormals)
        output.normal = mul((float3x3)worldInverseTranspose, input.normal);
    else
        output.normal = mul((float3x3)world, input.normal);

    output.color = Shade(output.worldPosition, output.normal);
    return output;
}
