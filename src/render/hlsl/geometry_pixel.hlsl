// Blue through green and yellow to red at 64 lights, and white beyond.
float3 Heat(float count)
{
    float t = count / 16;
    return count == 0 ? 0.05 : saturate(float3(t - 1, min(t, 4 - t), 1 - t)) + (t > 4 ? 1 : 0);
}

#if FOLLOWS_VERTEX
float4 main(float4 pixel : SV_POSITION, float3 position : LAB_WORLD, float3 normal : LAB_TURNED,
    float2 uv : LAB_MAPPED) : SV_TARGET
{
#else
// Later stages have made new triangles, which have no normals or UVs of the mesh's.
float4 main(float4 pixel : SV_POSITION) : SV_TARGET
{
    float3 position = lab_unproject((pixel.xy / lab_screen.xy * 2 - 1) * float2(1, -1), pixel.w);
    float3 normal = cross(ddx(position), ddy(position));
    normal *= dot(normal, lab_unproject(0, 0) - position) < 0 ? -1 : 1;
    float2 uv = 0;
#endif
    normal = normalize(normal);
    switch (lab_mode)
    {
    case NORMALS: return float4(normal * 0.5 + 0.5, 1);
    case POSITION: return float4((position - lab_low.xyz) / max(lab_high.xyz - lab_low.xyz, 1e-6), 1);
    case UV: return float4(frac(uv), 0, 1);
    case DEPTH: return float4(lerp(1, 0.25, saturate((pixel.w - lab_low.w) / (lab_high.w - lab_low.w))).xxx, 1);
    case WIREFRAME: return float4(0.75, 0.85, 1, 1);
    case HEAT:
        lab_find_lights(pixel);
        return float4(Heat(lab_light_count), 1);
    case RAW_POSITION: return float4(position, lab_object + 1);
    case RAW_NORMAL: return float4(normal, pixel.z);
    default: return float4(uv, 0, 0);
    }
}
