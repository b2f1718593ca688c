// Brightens the scene, for a post-process that passes only what is above 1.
Texture2D source;

float4 Pixel(float4 clip : SV_POSITION) : SV_TARGET
{
    return source[clip.xy] * float4((float3)EXPOSURE, 1);
}
