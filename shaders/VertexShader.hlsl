// Carries each vertex into the world, for lighting, and onto the screen.
#include "Vertex.hlsli"

cbuffer VertexData : register(b0)
{
    float4x4 world;
    float4x4 worldInverseTranspose;
    float4x4 view;
    float4x4 projection;
};

VertexToPixel main(VertexInput input)
{
    float4 worldPosition = mul(world, float4(input.position, 1.0f));

    VertexToPixel output;
    output.screenPosition = mul(projection, mul(view, worldPosition));
    output.worldPosition = worldPosition.xyz;
    // The world matrix itself would tilt the normals of a stretched object.
    output.normal = mul((float3x3)worldInverseTranspose, input.normal);
    output.uv = input.uv;
    return output;
}
