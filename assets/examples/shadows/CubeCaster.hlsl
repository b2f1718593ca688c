// Draws one face of a lamp's shadow cube. It stores the distance, which is the same on all six
// faces, where the usual depth is measured along each face's own axis.
#include "Vertex.hlsli"

cbuffer CasterData : register(b0)
{
    float3 lightPosition;
    float  lightRange;
};

float main(VertexToPixel input) : SV_DEPTH
{
    return saturate(distance(input.worldPosition, lightPosition) / max(lightRange, 1e-6f));
}
