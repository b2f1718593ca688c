// Shows a target of one channel.
Texture2D<float> source;

float4 Pixel(float4 pixel : SV_POSITION) : SV_TARGET
{
    return float4(source[pixel.xy].xxx, 1);
}
