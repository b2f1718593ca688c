// The usual vertex, with a tangent: the direction along the surface in which u grows.
#ifndef TANGENT_VERTEX_HLSLI
#define TANGENT_VERTEX_HLSLI

struct VertexInput
{
    float3 position : POSITION;
    float3 normal   : NORMAL;
    float4 tangent  : TANGENT;
    float2 uv       : TEXCOORD;
};

struct VertexToPixel
{
    float4 screenPosition : SV_POSITION;
    float3 worldPosition  : POSITION;
    float3 normal         : NORMAL;
    float4 tangent        : TANGENT;
    float2 uv             : TEXCOORD;
};

#endif
