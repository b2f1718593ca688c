// One point light on a texture. The second program in lab.toml defines ATTENUATION.
Texture2D    diffuseTexture : register(t0);
SamplerState diffuseSampler : register(s0);

cbuffer LightBuffer : register(b0)
{
    float4 ambientColor;
    float4 diffuseColor;
    float3 lightPosition;
#ifdef ATTENUATION
    float  lightRange;
    float  constantFactor;
    float  linearFactor;
    float  quadraticFactor;
#endif
};

struct InputType
{
    float4 position      : SV_POSITION;
    float2 tex           : TEXCOORD0;
    float3 normal        : NORMAL;
    float3 worldPosition : TEXCOORD1;
};

float4 main(InputType input) : SV_TARGET
{
    float3 toLight = lightPosition - input.worldPosition;
    float d = max(length(toLight), 1e-6f);
    float3 diffuse = diffuseColor.rgb * saturate(dot(normalize(input.normal), toLight / d));

#ifdef ATTENUATION
    float divisor = constantFactor + linearFactor * d + quadraticFactor * d * d;
    diffuse *= d < lightRange ? 1.0f / max(divisor, 1e-6f) : 0.0f;
#endif

    float4 textureColor = diffuseTexture.Sample(diffuseSampler, input.tex);
    return float4(saturate(ambientColor.rgb + diffuse), 1.0f) * textureColor;
}
