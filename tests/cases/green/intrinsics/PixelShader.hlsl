// Intrinsics give what Direct3D gives.
bool Near(float a, float b) { return abs(a - b) < 0.001; }

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    int whole;
    float exponent;
    float part = modf(zero - 2.5, whole);
    float mantissa = frexp(zero + 12, exponent);
    float nan = sqrt(zero - 1);
    bool ok = Near(lit(zero + 0.5, 0.5, 3).z, 0.125) && lit(zero, 0.5, 3).z == 0
        && Near(ldexp(zero + 1, 0.5), 1.4142) && part == -0.5 && whole == -2
        && Near(mantissa, 0.75) && exponent == 4
        && mad((int)zero + 2, 3, 4) == 10 && normalize(zero - 3) == -1
        && pow(zero - 2, 2) == 4 && round(zero + 2.5) == 2
        && saturate(nan) == 0 && max(nan, 1) == 1 && (uint)(zero - 1) == 0;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
