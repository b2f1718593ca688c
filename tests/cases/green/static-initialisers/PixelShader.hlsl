// Statics may call functions, and start in the order of their declaration.
float Two() { return 2; }
static const float First = Two();
static float Second = First * 2;
static const float3 Up = normalize(float3(0, 3, 4));
static const float Listed[3] = { First, Second, Up.y * 10 };
static const float4 Packed[2] = { 1, 2, 3, 4, 5, 6, 7, 8 };
static float Unpacked[8] = (float[8])Packed;
int Next() { static int calls = 0; return ++calls; }

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    Next();
    bool ok = Listed[zero + 1] == 4 && abs(Listed[2] - 6) < 0.001
        && Unpacked[zero + 5] == 6 && Next() == 2;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
