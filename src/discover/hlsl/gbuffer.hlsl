// The lab's G-buffer, for a project that reads one and has no program to fill it.
float4x4 world, worldInverseTranspose, viewProjection;
float3 colorTint;
Texture2D albedo;
SamplerState basicSampler;

struct Varyings
{
    float4 clip : SV_POSITION;
    float3 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD;
};

struct Targets
{
    float4 color : SV_TARGET0;
    float4 normal : SV_TARGET1;
    float4 position : SV_TARGET2;
};

Varyings Vertex(float4 local : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD)
{
    float4 position = mul(local, world);
    Varyings output = { mul(position, viewProjection), position.xyz, mul(normal, (float3x3)worldInverseTranspose), uv };
    return output;
}

Targets Pixel(Varyings input)
{
    float3 n = normalize(input.normal);
    Targets targets;
    targets.color = float4(albedo.Sample(basicSampler, input.uv).rgb * colorTint, 1);
    targets.normal = float4(PACKS_NORMALS ? n * 0.5 + 0.5 : n, 1);
    targets.position = float4(input.position, 1);
    return targets;
}
