// The lab's blur, for a post-process that takes a blurred picture, or with a threshold a glow.
Texture2D source;
SamplerState clampSampler;
float2 pixelSize;

float4 Pixel(float4 clip : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    float4 sum = 0;
    for (int y = -4; y <= 4; y++)
    {
        for (int x = -4; x <= 4; x++)
        {
            float3 color = source.SampleLevel(clampSampler, uv + float2(x, y) * pixelSize, 0).rgb;
            sum += exp(-(x * x + y * y) / 8.0) * float4(max(color - THRESHOLD, 0) / (1 - THRESHOLD), 1);
        }
    }
    return sum / sum.w;
}
