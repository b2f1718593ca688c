// The lab's lit scene, for a project that has none to feed its post-process.
float4x4 world, worldInverseTranspose, viewProjection;
float3 cameraPosition, lightDirection, lightColor, ambient, colorTint;
Texture2D albedo;
SamplerState basicSampler;

struct Varyings
{
    float4 clip : SV_POSITION;
    float3 position : POSITION;
    float3 normal : NORMAL;
    float2 uv : TEXCOORD;
};

Varyings Vertex(float4 local : POSITION, float3 normal : NORMAL, float2 uv : TEXCOORD)
{
    float4 position = mul(local, world);
    Varyings output = { mul(position, viewProjection), position.xyz, mul(normal, (float3x3)worldInverseTranspose), uv };
    return output;
}

float4 Pixel(Varyings input) : SV_TARGET
{
    float3 n = normalize(input.normal);
    float3 h = normalize(normalize(cameraPosition - input.position) - lightDirection);
    float3 surface = albedo.Sample(basicSampler, input.uv).rgb * colorTint;
    float diffuse = saturate(dot(n, -lightDirection));
    return float4(surface * ambient + lightColor * diffuse * (surface + pow(saturate(dot(n, h)), 64)), 1);
}
