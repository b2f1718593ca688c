// Either shows the colour blended from the vertices, or lights the blended normal afresh.
#include "Shading.hlsli"

float4 main(Interpolated input) : SV_TARGET
{
    if (perVertex)
        return float4(input.color, 1.0f);
    return float4(Shade(input.worldPosition, input.normal), 1.0f);
}
