// Carries the normal and the tangent into the world, each by its own matrix.
#include "TangentVertex.hlsli"

cbuffer VertexData : register(b0)
{
    float4x4 world;
    float4x4 worldInverseTranspose;
    float4x4 view;
    float4x4 projection;
    float2   uvScale;
};

VertexToPixel main(VertexInput input)
{
    float4 worldPosition = mul(world, float4(input.position, 1.0f));

    VertexToPixel output;
    output.screenPosition = mul(projection, mul(view, worldPosition));
    output.worldPosition = worldPosition.xyz;
    output.normal = mul((float3x3)worldInverseTranspose, input.normal);
    // A tangent lies in the surface and stretches with it.
    output.tangent = float4(mul((float3x3)world, input.tangent.xyz), input.tangent.w);
    output.uv = input.uv * uvScale;
    return output;
}
