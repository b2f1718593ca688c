// Three models of a highlight. Each object picks one in lab.toml.
#include "CookTorrance.hlsli"
#include "Lighting.hlsli"
#include "Vertex.hlsli"

#define MODEL_PHONG         0
#define MODEL_BLINN_PHONG   1
#define MODEL_COOK_TORRANCE 2

cbuffer PixelData : register(b0)
{
    float3 colorTint;
    float  roughness;
    float3 ambientColor;
    float  metalness;
    float3 cameraPosition;
    int    specularModel;
    Light  lights[MAX_LIGHTS];
    int    lightCount;
};

// The share of a light that goes to the camera.
float3 Reflected(float3 N, float3 L, float3 V, float3 S)
{
    if (specularModel == MODEL_COOK_TORRANCE)
        return CookTorrance(N, L, V, S, roughness, metalness);

    // With the same exponent, Blinn-Phong's highlight is about twice as wide as Phong's.
    float exponent = SpecularExponent(roughness);
    float specular = specularModel == MODEL_PHONG ? Phong(N, L, V, exponent) : BlinnPhong(N, L, V, exponent);
    // An exponent of 0 would make the whole lit side a highlight.
    return S * Lambert(N, L) + (exponent > 0.05f ? specular : 0.0f);
}

float4 main(VertexToPixel input) : SV_TARGET
{
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(cameraPosition - input.worldPosition);

    float3 total = Ambient(ambientColor, colorTint);
    for (int i = 0; i < lightCount; i++)
    {
        float3 L = DirectionToLight(lights[i], input.worldPosition);
        total += Reflected(N, L, V, colorTint) * IncomingLight(lights[i], input.worldPosition, L);
    }
    return float4(total, 1.0f);
}
