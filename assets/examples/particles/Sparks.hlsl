// Draws the sparks with no mesh: one point for each, which the geometry shader turns into a streak.
#include "Particle.hlsli"

cbuffer SparkData : register(b0)
{
    float4x4 view;
    float4x4 projection;
    float    sparkSize;
};

StructuredBuffer<Particle> Particles : register(t0);

// In view space, where x and y lie across the screen.
struct Spark
{
    float3 position : POSITION;
    float2 motion   : MOTION;
    float3 color    : COLOR;
};

struct Corner
{
    float4 screenPosition : SV_POSITION;
    float2 offset         : TEXCOORD; // from the middle, -1..1
    float3 color          : COLOR;
};

// As a spark cools, blue fades first and red last.
float3 Ember(float heat)
{
    return float3(3.0f, 1.6f, 0.7f) * pow(saturate(heat), float3(1.5f, 3.5f, 8.0f));
}

Spark Fetch(uint index : SV_VertexID)
{
    Particle p = Particles[index];

    Spark spark;
    spark.position = mul(view, float4(p.position, 1.0f)).xyz;
    spark.motion = mul((float3x3)view, p.velocity).xy;
    spark.color = Ember(1.0f - p.age / LIFETIME);
    return spark;
}

// A quad that faces the camera, stretched along the motion as in a photograph.
[maxvertexcount(4)]
void Expand(point Spark sparks[1], inout TriangleStream<Corner> strip)
{
    float speed = length(sparks[0].motion);
    float2 forward = speed > 1e-4f ? sparks[0].motion / speed : float2(0.0f, 1.0f);
    float2 along = forward * (sparkSize + 0.02f * speed);
    float2 across = float2(forward.y, -forward.x) * sparkSize;

    for (uint i = 0; i < 4; i++)
    {
        Corner corner;
        corner.offset = float2(i / 2, i % 2) * 2.0f - 1.0f;
        float2 shift = corner.offset.x * across + corner.offset.y * along;
        corner.screenPosition = mul(projection, float4(sparks[0].position + float3(shift, 0.0f), 1.0f));
        corner.color = sparks[0].color;
        strip.Append(corner);
    }
}

// The pass adds this to the picture. A sum is the same in any order, so sparks need no sorting.
float4 Shine(Corner input) : SV_TARGET
{
    float fade = saturate(1.0f - dot(input.offset, input.offset));
    return float4(input.color * fade * fade, 0.0f);
}
