// White where the first light reaches, for a program that reads its shadows from the screen.
float4x4 world, viewProjection, lightViewProjection;
Texture2D shadowMap;
SamplerComparisonState shadowSampler;

void Vertex(float4 local : POSITION, out float4 clip : SV_POSITION, out float4 fromLight : FROM_LIGHT)
{
    clip = mul(mul(local, world), viewProjection);
    fromLight = mul(mul(local, world), lightViewProjection);
}

float4 Pixel(float4 clip : SV_POSITION, float4 fromLight : FROM_LIGHT) : SV_TARGET
{
    float3 p = fromLight.xyz / fromLight.w;
    return shadowMap.SampleCmpLevelZero(shadowSampler, p.xy * float2(0.5, -0.5) + 0.5, p.z);
}
