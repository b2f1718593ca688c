// Hands each corner on. The domain shader does a vertex shader's usual work, once the new vertices exist.
#include "Terrain.hlsli"

ControlPoint main(float3 position : POSITION)
{
    ControlPoint output;
    output.position = position;
    return output;
}
