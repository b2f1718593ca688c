// What goes into the vertex shader, and what it hands to the pixel shader.
#ifndef VERTEX_HLSLI
#define VERTEX_HLSLI

struct VertexInput
{
    float3 position : POSITION;
    float3 normal   : NORMAL;
    float2 uv       : TEXCOORD;
};

struct VertexToPixel
{
    float4 screenPosition : SV_POSITION;
    float3 worldPosition  : POSITION;
    float3 normal         : NORMAL;
    float2 uv             : TEXCOORD;
};

#endif
