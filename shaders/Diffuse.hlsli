// Light that a surface scatters equally in all directions.
#ifndef DIFFUSE_HLSLI
#define DIFFUSE_HLSLI

// Light that has bounced so often that it comes from everywhere.
float3 Ambient(float3 ambientColor, float3 S)
{
    return ambientColor * S;
}

// A tilted surface spreads the same light over more area.
float Lambert(float3 N, float3 L)
{
    return saturate(dot(N, L));
}

#endif
