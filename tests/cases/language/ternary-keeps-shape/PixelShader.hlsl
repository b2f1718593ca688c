// The result has the shape of the two choices, whatever that of the condition.
float4 main(float4 clip : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET
{
    float4 keep = float4(1, 0, 0, uv.x + 2);
    float4 row = (keep ? float1x4(1, 2, 3, 4) : float1x4(5, 6, 7, 8))[0];
    return all(row == float4(1, 6, 7, 4)) ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
