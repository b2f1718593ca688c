struct Light { float3 direction; float3 color; };
Light light;
Texture2D paint;
SamplerState smooth;

float Diffuse(float3 normal, float3 toLight) { return saturate(dot(normal, toLight)); }

float4 main(float3 normal : NORMAL, float2 uv : TEXCOORD) : SV_TARGET
{
    float3 surface = paint.Sample(uv).rgb;
    float amount = Diffuse(normal, uv)
    float3 color = mix(surface, light.colour, amount);
    return color;
}
