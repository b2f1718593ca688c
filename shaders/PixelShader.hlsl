// Ambient light plus the sum of every light. Edit this or a header and save: the picture follows.
#include "Lighting.hlsli"
#include "Vertex.hlsli"

// The lab fills these by name. Add a variable of your own, and it gets a widget.
cbuffer PixelData : register(b0)
{
    float  roughness;
    float3 colorTint;
    float3 ambientColor;
    float3 cameraPosition;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
    bool   tintSpecular;
    bool   dropUnlitSpecular;
};

// All that lighting needs to know about a pixel. The deferred renderer stores it between the two
// functions below, so only the first may read what differs from object to object.
struct Surface
{
    float3 position;
    float3 normal;
    float4 color;
    float4 material; // roughness and the two switches
};

Surface DescribeSurface(VertexToPixel input)
{
    Surface s;
    s.position = input.worldPosition;
    // Interpolation shortens normals.
    s.normal = SafeNormalize(input.normal);
    s.color = float4(colorTint, 1.0f);
    s.material = float4(roughness, tintSpecular ? 1.0f : 0.0f, dropUnlitSpecular ? 1.0f : 0.0f, 0.0f);
    return s;
}

float4 ShadeSurface(Surface s)
{
    float3 S = s.color.rgb;
    float3 V = SafeNormalize(cameraPosition - s.position);

    float3 total = Ambient(ambientColor, S);
    for (int i = 0; i < lightCount; i++)
    {
        total += ShadeLight(lights[i], s.position, s.normal, V, S,
                            s.material.x, s.material.y > 0.5f, s.material.z > 0.5f);
    }
    return float4(total, s.color.a);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    return ShadeSurface(DescribeSurface(input));
}
