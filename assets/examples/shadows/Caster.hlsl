// Draws the shadow map of a sun or a spot. Only depth is kept, so there is no pixel shader.

// In a pass from a light, the view and the projection are the light's.
cbuffer CasterData : register(b0)
{
    float4x4 world;
    float4x4 view;
    float4x4 projection;
};

float4 main(float3 position : POSITION) : SV_POSITION
{
    return mul(projection, mul(view, mul(world, float4(position, 1.0f))));
}
