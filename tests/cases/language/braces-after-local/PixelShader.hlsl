float4 main(float4 clip : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    int sum = 0;
    for (int i{}; i < 4; ++i)
        sum += i;
    return sum == 6 ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
