// Long tables of constants, targets that step, loops with a stride, and initial values.
#define EIGHT(x) x, x + 1, x + 2, x + 3, x + 4, x + 5, x + 6, x + 7
#define FORTY(x) EIGHT(x), EIGHT(x + 8), EIGHT(x + 16), EIGHT(x + 24), EIGHT(x + 32)
static const int numbers[40] = { FORTY(-20) };
static const float3 triples[40] = { FORTY(0), FORTY(40), FORTY(80) };
static const float2 pairs[] = { FORTY(0.5), FORTY(40.5) };
static const float third = triples[1].z;

int one = 1;
float chosen = (true ? 1 : 2.0) / 2;
float eased = smoothstep(0, 1, 0.25);
float element = float2x2(1, 2, 3, 4)._21;
uint clamped = (uint)-1.5;

float4 main() : SV_TARGET
{
    bool isRight = numbers[one] == -19 && all(triples[39 * one] == float3(117, 118, 119)) && pairs[2 * one].y == 5.5;
    isRight = isRight && third == 5 && chosen == 0.5 && eased == 0.15625 && element == 3 && clamped == 0;

    int counts[2] = { 4, 9 }, at = 0;
    counts[at++] *= 0.5;
    counts[at++] %= 4;
    isRight = isRight && at == 2 && counts[0] == 2 && counts[1] == 1;

    int turns = 0;
    for (int i = 0; i < 40000 * one; i += 2) turns++;
    float rest = fmod(1e8 * one, 7);
    isRight = isRight && turns == 20000 && rest >= 0 && rest < 7;
    return isRight ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
