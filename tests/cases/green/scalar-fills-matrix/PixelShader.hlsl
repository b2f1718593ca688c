// A scalar fills a whole matrix, not only its diagonal.
struct Holder { float2x2 inner; };
float2x2 Ones() { return 1; }
float Corner(float3x3 m) { return m._13; }

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    float4x4 assigned = zero + 2;
    Holder holder = (Holder)3;
    bool ok = assigned._12 == 2 && ((float3x3)2)._13 == 2
        && Ones()._21 == 1 && Corner(5) == 5 && holder.inner._12 == 3;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
