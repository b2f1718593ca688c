// Draws a sphere round the eye. Each of its points stands for a direction.

cbuffer VertexData : register(b0)
{
    float4x4 view;
    float4x4 projection;
};

void main(float3 position : POSITION, out float4 screenPosition : SV_POSITION, out float3 direction : DIRECTION)
{
    // The sky is infinitely far away: the view only turns it, and z = w gives it the greatest depth.
    screenPosition = mul(projection, float4(mul((float3x3)view, position), 1.0f)).xyww;
    direction = position;
}
