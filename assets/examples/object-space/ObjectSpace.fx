// Lighting in object space. The CPU carries the light and the eye there once for each object:
// positions through the inverse world matrix, and directions through it without its translation.
// Angles survive the trip only while the scale is the same on every axis.
#include "Cone.hlsli"
#include "Diffuse.hlsli"
#include "Specular.hlsli"

float4x4 worldViewProjection;

float3 eyePositionObject;
float3 lightPositionObject;
float3 lightDirectionObject;
float3 lightColor;
float  spotFalloff;
float3 ambientColor;

// The material: emissive, ambient, diffuse and specular.
float3 Ke = float3(0.0, 0.0, 0.0);
float3 Ka = float3(1.0, 1.0, 1.0);
float3 Kd = float3(0.85, 0.85, 0.85);
float3 Ks = float3(0.6, 0.6, 0.6);
float  specularPower = 48.0;

texture diffuseTexture;
sampler diffuseSampler = sampler_state
{
    Texture = <diffuseTexture>;
    MinFilter = Anisotropic;
    MagFilter = Linear;
    MipFilter = Linear;
    MaxAnisotropy = 16;
};

struct VertexInput
{
    float4 position : POSITION0;
    float3 normal   : NORMAL0;
    float2 uv       : TEXCOORD0;
};

struct VertexOutput
{
    float4 screenPosition : POSITION0;
    float2 uv             : TEXCOORD0;
    float3 position       : TEXCOORD1;
    float3 normal         : TEXCOORD2;
};

// The position and normal pass through untouched.
VertexOutput Transform(VertexInput input)
{
    VertexOutput output;
    output.screenPosition = mul(input.position, worldViewProjection);
    output.uv = input.uv;
    output.position = input.position.xyz;
    output.normal = input.normal;
    return output;
}

float4 Shade(VertexOutput input, float3 L, float cone)
{
    float3 N = SafeNormalize(input.normal);
    float3 V = SafeNormalize(eyePositionObject - input.position);
    float3 reflected = Kd * Lambert(N, L) + Ks * BlinnPhong(N, L, V, specularPower);
    float3 lighting = Ke + Ka * ambientColor + reflected * lightColor * cone;
    return float4(tex2D(diffuseSampler, input.uv).rgb * lighting, 1.0);
}

float4 ShadeDirectional(VertexOutput input) : COLOR0
{
    return Shade(input, SafeNormalize(-lightDirectionObject), 1.0);
}

float4 ShadePoint(VertexOutput input) : COLOR0
{
    return Shade(input, SafeNormalize(lightPositionObject - input.position), 1.0);
}

float4 ShadeSpot(VertexOutput input) : COLOR0
{
    float3 L = SafeNormalize(lightPositionObject - input.position);
    return Shade(input, L, ConePower(L, lightDirectionObject, spotFalloff));
}

technique Directional
{
    pass Main
    {
        VertexShader = compile vs_3_0 Transform();
        PixelShader = compile ps_3_0 ShadeDirectional();
    }
}

technique Point
{
    pass Main
    {
        VertexShader = compile vs_3_0 Transform();
        PixelShader = compile ps_3_0 ShadePoint();
    }
}

technique Spot
{
    pass Main
    {
        VertexShader = compile vs_3_0 Transform();
        PixelShader = compile ps_3_0 ShadeSpot();
    }
}
