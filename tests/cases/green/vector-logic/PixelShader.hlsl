// Comparisons and logic work on each component.
float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    bool3 both = float3(1, 0, 1) + zero > 0 && float3(1, 1, 0) > 0;
    bool3 either = float3(1, 0, 0) + zero || float3(0, 0, 2);
    float3 chosen = both ? 1 : 2;
    bool flag = zero < 1;
    flag &= zero < 2;
    flag += 1;
    bool ok = both.x && !both.y && !both.z
        && either.x && !either.y && either.z
        && chosen.y == 2 && flag == 1
        && all(8 / float2(2, 4) == float2(4, 2)) && all(1 - float2(2, 4) == float2(-1, -3));
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
