// Values change shape and type as in Direct3D.
struct Pair { float2 a; float2 b; };
struct Base { float first; };
struct Derived : Base { float second; };
float First(Base base) { return base.first; }
void Sevens(out float4 value) { value = 7; }
void Grow(inout float value) { value += 1.5; }
float Kind(float value) { return 1; }
float Kind(int value) { return 2; }
float Kind(float3 value) { return 3; }

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    float4 counted = float4(1, 2, 3, 4) + zero;
    Pair pair = (Pair)counted;
    Derived derived = { 5, 6 };
    float spread[4] = { counted };
    float filled[3] = (float[3])2;
    float3 shorter;
    Sevens(shorter);
    int number = 1;
    Grow(number);
    number *= 1.5;
    bool ok = pair.b.x == 3 && ((float4)pair).w == 4 && First(derived) == 5
        && spread[3] == 4 && filled[2] == 2 && spread.Length == 4
        && shorter.z == 7 && number == 3
        && Kind(zero) == 1 && Kind(number) == 2 && Kind(int3(1, 2, 3)) == 3 && Kind(counted.xyz) == 3;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
