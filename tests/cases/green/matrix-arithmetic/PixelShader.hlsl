// Operators and intrinsics work on each element of a matrix.
float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    float2x2 m = float2x2(1, -2, 3, 4) + zero;
    float2x2 squares = m;
    squares *= m;
    int2x2 halves = { 1, 2, 3, 4 };
    halves /= 2;
    bool ok = (m * m)._12 == 4 && squares._21 == 9 && mul(m, m)._12 == -10
        && abs(m)._12 == 2 && saturate(m)._21 == 1 && lerp(m, m * 3, 0.5)._11 == 2
        && all(m == m) && any(m < 0) && !all(m > 0) && (m % 2)._21 == 1
        && halves._11 == 0 && halves._21 == 1;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
