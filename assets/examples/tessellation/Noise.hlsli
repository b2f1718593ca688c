// Numbers from 0 to 1 that look random, but are the same each time.
#ifndef NOISE_HLSLI
#define NOISE_HLSLI

// Each multiplication carries low bits upwards, and each shift brings high bits down.
float Random(uint a, uint b)
{
    uint bits = (a * 0x9E3779B1u) ^ (b * 0x85EBCA77u);
    bits = (bits ^ (bits >> 15)) * 0x2C1B3C6Du;
    bits = (bits ^ (bits >> 13)) * 0x297A2D39u;
    return (float)(bits >> 8) / 16777216.0f;
}

// Blends smoothly between random values at the corners of a grid.
float Noise(float2 p)
{
    uint2 cell = (uint2)(int2)floor(p);
    float2 t = smoothstep(0.0f, 1.0f, frac(p));
    return lerp(lerp(Random(cell.x, cell.y), Random(cell.x + 1, cell.y), t.x),
                lerp(Random(cell.x, cell.y + 1), Random(cell.x + 1, cell.y + 1), t.x), t.y);
}

// Five layers, each twice as fine and half as strong as the last, and turned to hide the grid.
float FractalNoise(float2 p)
{
    float sum = 0.0f;
    float weight = 16.0f / 31.0f;
    for (int octave = 0; octave < 5; octave++)
    {
        sum += weight * Noise(p);
        p = float2(1.6f * p.x - 1.2f * p.y, 1.2f * p.x + 1.6f * p.y) + 7.0f;
        weight *= 0.5f;
    }
    return sum;
}

#endif
