static int calls;
int Next() { return calls++; }

float4 main(float2 uv : TEXCOORD) : SV_TARGET
{
    float weights[2] = { uv.x, uv.y };
    weights[Next()] %= 0.25;
    clip(weights[0] - 0.1);
    while (uv.x < 1) uv.x *= 2;
    float facing = uv * uv;
    return pow(facing, 3);
}
