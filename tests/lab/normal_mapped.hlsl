// Lighting that obeys every law. The audit's tests change one line of it at a time.
struct Light
{
    int Type; float3 Direction;
    float Range; float3 Position;
    float Intensity; float3 Color;
    float SpotFalloff; float3 Padding;
};

cbuffer Frame
{
    matrix world, view, projection, worldInvTranspose;
    float3 cameraPosition; float roughness;
    float3 ambient; int lightCount;
    Light lights[8];
};

Texture2D albedo, normalMap;
SamplerState linearWrap;

struct Varyings
{
    float4 clip : SV_POSITION;
    float3 position : POSITION;
    float3 normal : NORMAL;
    float3 tangent : TANGENT;
    float2 uv : TEXCOORD;
};

Varyings VS(float3 p : POSITION, float3 normal : NORMAL, float3 tangent : TANGENT, float2 uv : TEXCOORD)
{
    Varyings v;
    v.clip = mul(mul(projection, mul(view, world)), float4(p, 1));
    v.position = mul(world, float4(p, 1)).xyz;
    v.normal = mul((float3x3)worldInvTranspose, normal);
    v.tangent = mul((float3x3)world, tangent);
    v.uv = uv;
    return v;
}

float4 PS(Varyings v) : SV_TARGET
{
    float3 N = normalize(v.normal);
    float3 T = normalize(v.tangent - N * dot(v.tangent, N));
    float3x3 frame = float3x3(T, cross(T, N), N);
    float3 bump = normalMap.Sample(linearWrap, v.uv).rgb * 2 - 1;
    N = normalize(mul(bump, frame));
    float3 color = albedo.Sample(linearWrap, v.uv).rgb;
    float3 toEye = normalize(cameraPosition - v.position);
    float3 total = ambient * color;
    for (int i = 0; i < lightCount; i++)
    {
        Light light = lights[i];
        float3 L = normalize(-light.Direction);
        float fade = 1;
        if (light.Type != 0)
        {
            L = normalize(light.Position - v.position);
            fade = saturate(1 - distance(light.Position, v.position) / light.Range);
        }
        if (light.Type == 2)
            fade *= pow(saturate(dot(-L, normalize(light.Direction))), light.SpotFalloff);
        float diffuse = saturate(dot(N, L));
        float3 R = reflect(-L, N);
        float shine = pow(saturate(dot(R, toEye)), max(1, (1 - roughness) * 64)) * (diffuse > 0);
        total += (diffuse * color + shine) * fade * light.Color * light.Intensity;
    }
    return float4(total, 1);
}
