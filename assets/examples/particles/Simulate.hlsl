// Moves the sparks, one to a thread. The buffer is kept, so each frame goes on from the last.
#include "Common.hlsli"
#include "Noise.hlsli"
#include "Particle.hlsli"

// A fixed step gives the same motion at any frame rate.
static const float STEP = 1.0f / 60.0f;

cbuffer SimulationData : register(b0)
{
    float time;
    float gravity;
    float bounce;
    float spray;
};

RWStructuredBuffer<Particle> Particles : register(u0);

// A new spark at the nozzle, flying up within a cone.
Particle Spawn(uint index, float clock)
{
    float turn = 2.0f * PI * Random(index, 1);
    float lean = spray * sqrt(Random(index, 2));

    Particle p;
    p.position = float3(0.0f, 0.6f, 0.0f);
    p.age = 0.0f;
    p.velocity = normalize(float3(lean * cos(turn), 1.0f, lean * sin(turn))) * lerp(5.5f, 8.5f, Random(index, 3));
    p.clock = clock;
    return p;
}

// Euler's method: the force changes the velocity, and then the velocity the position.
Particle Advance(Particle p)
{
    p.velocity.y -= gravity * STEP;
    p.position += p.velocity * STEP;
    if (p.position.y < 0.0f)
    {
        p.position.y = 0.0f;
        p.velocity *= float3(0.8f, -bounce, 0.8f);
    }
    p.age += STEP;
    p.clock += STEP;
    return p;
}

// A thread past the end of the buffer reads zeros, and its write is dropped.
[numthreads(64, 1, 1)]
void main(uint3 thread : SV_DispatchThreadID)
{
    uint index = thread.x;
    Particle p = Particles[index];

    // The buffer starts as zeros, and time may jump. Births in the past start the fountain in full flow.
    bool isUnborn = p.age == 0.0f && all(p.velocity == 0.0f);
    if (isUnborn || p.clock > time || p.clock < time - LIFETIME)
        p = Spawn(index, time - LIFETIME * Random(index, 0));

    int steps = (int)((time - p.clock) / STEP);
    for (int i = 0; i < steps; i++)
    {
        p = Advance(p);
        if (p.age >= LIFETIME)
            p = Spawn(index, p.clock);
    }
    Particles[index] = p;
}
