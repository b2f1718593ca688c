Texture2D day, night;
SamplerState smooth;
cbuffer Frame { row_major float4x4 world; int2x2 tiles; bool isDark; };

float4 Look(Texture2D map, float2 uv) { return map.Sample(smooth, uv); }

float4 main(float2 uv : TEXCOORD) : SV_TARGET
{
    Texture2D sky = day;
    if (isDark) sky = night;
    return mul(Look(sky, uv * tiles[1]), world);
}
