// Structs and classes have methods, bases and static members.
interface Measured { float Size(); };

class Counter : Measured
{
    static const int Step = 2;
    float count;
    void Twice() { Add(); Add(); }
    void Add() { count += Step; }
    float Size();
    static float Start() { return 1; }
};

float Counter::Size() { return count; }

class Named : Counter
{
    float tag;
    float Total() { return Size() + tag; }
};

static const Counter Fixed = { 9 };

float4 main(float4 position : SV_POSITION) : SV_TARGET
{
    float zero = floor(position.z); // Unknown to the compiler, so that nothing is folded.
    struct Local { float value; };
    typedef float2 Two;
    Local local = { Counter::Start() + zero };
    Named named = { local.value, 10 };
    named.Twice();
    bool ok = named.count == 5 && named.Total() == 15
        && Fixed.Size() == 9 && Two(1, Counter::Step).y == 2;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
