// The shape of the land, and what the stages hand to each other.
#ifndef TERRAIN_HLSLI
#define TERRAIN_HLSLI

#include "Noise.hlsli"

cbuffer TerrainData : register(b0)
{
    float4x4 world;
    float4x4 worldInverseTranspose;
    float4x4 view;
    float4x4 projection;
    float3   cameraPosition;
    float    detail;
    float    relief;
};

// A corner of one of the mesh's own triangles, in object space.
struct ControlPoint
{
    float3 position : POSITION;
};

// Into how many pieces each edge and the middle of a triangle are cut. Edge i lies opposite corner i.
struct PatchFactors
{
    float edges[3] : SV_TessFactor;
    float inside   : SV_InsideTessFactor;
};

struct DomainToPixel
{
    float4 screenPosition : SV_POSITION;
    float3 worldPosition  : POSITION;
    float2 ground         : TEXCOORD; // x and z in object space
};

// From 0 to about 1. The power widens the valleys and sharpens the peaks.
float Altitude(float2 ground)
{
    float n = FractalNoise(ground * 2.5f + 20.0f);
    return 2.0f * n * n * n;
}

// A point of the flat mesh, lifted and carried into the world.
float3 Displaced(float3 position)
{
    position.y += relief * Altitude(position.xz);
    return mul(world, float4(position, 1.0f)).xyz;
}

// The mesh's normals know nothing of the hills, so this takes the slope between nearby heights.
float3 TerrainNormal(float2 ground)
{
    const float2 d = float2(0.004f, 0.0f);
    float2 rise = float2(Altitude(ground + d.xy), Altitude(ground + d.yx)) - Altitude(ground);
    return mul((float3x3)worldInverseTranspose, float3(-relief * rise.x, d.x, -relief * rise.y));
}

#endif
