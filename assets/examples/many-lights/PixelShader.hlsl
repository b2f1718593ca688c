// One shader for three renderers. Forward runs main against every light. Clustered runs it too, but
// the lab points the loop at the lights near the pixel. Deferred stores each Surface and shades it later.
#include "Lighting.hlsli"
#include "Vertex.hlsli"

cbuffer PixelData : register(b0)
{
    float4 colorTint; // alpha is the opacity
    float3 ambientColor;
    float  roughness;
    float3 cameraPosition;
    int    lightCount;
    Light  lights[MAX_LIGHTS]; // with more lights than fit, the lab reads them from a buffer
};

struct Surface
{
    float3 position;
    float3 normal;
    float4 color;
    float4 material; // x is the roughness
};

Surface DescribeSurface(VertexToPixel input)
{
    Surface s;
    s.position = input.worldPosition;
    s.normal = SafeNormalize(input.normal);
    s.color = colorTint;
    s.material = float4(roughness, 0.0f, 0.0f, 0.0f);
    return s;
}

// What differs from object to object must come through the Surface.
float4 ShadeSurface(Surface s)
{
    float3 S = s.color.rgb;
    float3 V = SafeNormalize(cameraPosition - s.position);

    float3 total = Ambient(ambientColor, S);
    for (int i = 0; i < lightCount; i++)
    {
        total += ShadeLight(lights[i], s.position, s.normal, V, S, s.material.x, false, true);
    }
    return float4(total, s.color.a);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    return ShadeSurface(DescribeSurface(input));
}
