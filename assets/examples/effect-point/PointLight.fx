// A point light with power attenuation, as an XNA effect.
float4x4 World;
float4x4 View;
float4x4 Projection;

// The initial values hold until lab.toml or a widget sets them.
float3 AmbientColor = float3(0.15, 0.15, 0.15);
float3 DiffuseColor = float3(0.85, 0.85, 0.85);
float3 LightColor = float3(0.85, 0.85, 0.85);
float3 LightPosition = float3(0, 1500, 1500);
float  LightRange = 3000;
float  LightFalloff = 2;

bool   TextureEnabled = true;
float2 UVScale = float2(1, 1);

texture BasicTexture;
sampler BasicSampler = sampler_state
{
    Texture = <BasicTexture>;
    MinFilter = Anisotropic;
    MagFilter = Linear;
    MipFilter = Linear;
    MaxAnisotropy = 16;
    AddressU = Wrap;
    AddressV = Wrap;
};

struct VertexInput
{
    float4 Position : POSITION0;
    float3 Normal   : NORMAL0;
    float2 UV       : TEXCOORD0;
};

struct VertexOutput
{
    float4 Position      : POSITION0;
    float2 UV            : TEXCOORD0;
    float3 Normal        : TEXCOORD1;
    float3 WorldPosition : TEXCOORD2;
};

VertexOutput Transform(VertexInput input)
{
    float4 worldPosition = mul(input.Position, World);

    VertexOutput output;
    output.Position = mul(mul(worldPosition, View), Projection);
    output.UV = input.UV * UVScale;
    output.Normal = mul(input.Normal, (float3x3)World);
    output.WorldPosition = worldPosition.xyz;
    return output;
}

// Unlike normalize, this leaves a zero vector zero, as for a light that is switched off.
float3 Unit(float3 v)
{
    return v / max(length(v), 1e-6);
}

float4 Shade(VertexOutput input) : COLOR0
{
    float3 S = DiffuseColor;
    if (TextureEnabled)
        S *= tex2D(BasicSampler, input.UV).rgb;

    float3 N = Unit(input.Normal);
    float3 L = Unit(LightPosition - input.WorldPosition);
    float d = distance(LightPosition, input.WorldPosition);

    float attenuation = 0;
    if (d < LightRange)
        attenuation = 1 - pow(max(d / LightRange, 1e-6), LightFalloff);

    return float4(S * (AmbientColor + saturate(dot(N, L)) * attenuation * LightColor), 1);
}

technique PointLight
{
    pass Main
    {
        VertexShader = compile vs_3_0 Transform();
        PixelShader = compile ps_3_0 Shade();
    }
}
