// Paints a sky over a sea, in linear units. Its colours are chosen by eye, and follow the first light.
#include "CookTorrance.hlsli"
#include "Light.hlsli"
#include "Noise.hlsli"

cbuffer SkyData : register(b0)
{
    Light lights[1];
    float cloudiness;
    bool  showSun;  // off for the cube, since the light itself already gives the sun's share
    bool  useImage; // shows SkyImage instead, such as an .hdr panorama
};

TextureCube  SkyImage     : register(t0);
SamplerState BasicSampler : register(s0);

// 0 at sunset and 1 by day.
float Daylight(float3 L)
{
    return smoothstep(0.15f, 0.6f, L.y);
}

// Air scatters blue most. That makes the zenith blue, and leaves a low sun's light red.
float3 Air(float3 direction, float3 L, float3 C)
{
    float sunward = 0.5f + 0.5f * dot(direction, L);
    float3 dusk = lerp(float3(0.42f, 0.3f, 0.42f), float3(1.5f, 0.46f, 0.12f), SafePow(sunward, 8.0f));
    float3 horizon = lerp(dusk, float3(0.75f, 0.85f, 1.0f), Daylight(L));
    float3 zenith = lerp(float3(0.05f, 0.13f, 0.34f), float3(0.1f, 0.26f, 0.75f), Daylight(L));
    float3 halo = C * (0.05f * SafePow(sunward, 120.0f) + 0.2f * SafePow(sunward, 1500.0f));
    return lerp(zenith, horizon, exp(-8.0f * abs(direction.y))) + halo;
}

// Colour and opacity. A cloud is bright where it thins towards the sun.
float4 Clouds(float3 direction, float3 L, float3 C)
{
    float2 p = direction.xz / (abs(direction.y) + 0.1f) * float2(0.8f, 1.3f);
    float density = FractalNoise(p);
    float lit = saturate(0.3f + 5.0f * (density - FractalNoise(p + 0.2f * L.xz)));
    float3 shade = lerp(float3(0.16f, 0.12f, 0.2f), float3(0.6f, 0.66f, 0.8f), Daylight(L));
    float3 color = shade + C * lit * (0.1f + 0.25f * SafePow(dot(direction, L), 10.0f));
    float cover = smoothstep(0.0f, 0.22f, density + cloudiness - 1.0f);
    return float4(color, cover * smoothstep(0.01f, 0.12f, direction.y));
}

// Ripples mirror the air and the sun. Steeply below, where the objects stand, there is ground.
float3 Sea(float3 direction, float3 L, float3 C)
{
    float2 p = direction.xz / (0.01f - direction.y) * float2(3.0f, 7.0f);
    float2 slope = float2(FractalNoise(p), FractalNoise(p + 40.0f)) - 0.5f;
    float3 N = normalize(float3(0.3f * slope.x, 1.0f, 0.35f * slope.y) - 0.1f * direction);
    float3 R = reflect(direction, N);
    float3 mirrored = Air(R, L, C) + (showSun ? 2.0f * C * SafePow(dot(R, L), 500.0f) : 0.0f);
    float3 water = lerp(float3(0.01f, 0.04f, 0.07f), mirrored, FresnelSchlick(dot(N, -direction), 0.02f));
    float3 hazy = lerp(water, Air(direction, L, C), 0.7f * exp(90.0f * direction.y));
    float3 ground = 0.35f * (float3(0.2f, 0.2f, 0.28f) + C * saturate(L.y));
    return lerp(hazy, ground, smoothstep(0.25f, 0.4f, -direction.y));
}

float4 main(float4 pixel : SV_POSITION, float3 towards : DIRECTION) : SV_TARGET
{
    float3 direction = normalize(towards);
    float3 L = SafeNormalize(-lights[0].Direction);
    float3 C = lights[0].Color * lights[0].Intensity;
    if (useImage)
        return float4(SkyImage.SampleLevel(BasicSampler, direction, 0).rgb, 1.0f);
    if (direction.y < 0.0f)
        return float4(Sea(direction, L, C), 1.0f);

    float3 sun = showSun ? 25.0f * C * smoothstep(0.99984f, 0.9999f, dot(direction, L)) : 0.0f;
    float4 clouds = Clouds(direction, L, C);
    return float4(lerp(Air(direction, L, C), clouds.rgb, clouds.a) + sun, 1.0f);
}
