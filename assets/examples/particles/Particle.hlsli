// One spark. The compute shader writes a buffer of these, and the vertex shader reads it.
#ifndef PARTICLE_HLSLI
#define PARTICLE_HLSLI

// In seconds.
static const float LIFETIME = 3.0f;

struct Particle
{
    float3 position;
    float  age;
    float3 velocity;
    float  clock;    // the time up to which it has been moved
};

#endif
