// A loop's variable outlives it, and `switch` takes any number.
static const uint Last = 2;

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    int sum = 0;
    for (int i = 0; i < 2; i++) sum += 1;
    for (int i = 0; i < 3; i++) sum += 10;
    switch (zero + 2)
    {
        case 0: sum = 0; break;
        case Last - 1:
        case Last: sum += 100; break;
        default: sum = 0; break;
    }
    int turns = 0;
    bool unused = zero > 1 && ++turns > 0;
    bool ok = i == 3 && sum == 132 && turns == 1;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
