// Direct3D 9's `pow` and `sqrt` ignore the sign, and a technique chooses among overloads.
float4x4 WorldViewProjection;
float Negative = -4;

float4 Transform(float4 position : POSITION) : POSITION
{
    return mul(position, WorldViewProjection);
}

float4 Shade() : COLOR
{
    return float4(1, 0, 0, 1);
}

float4 Shade(uniform float exponent) : COLOR
{
    bool ok = abs(pow(Negative, exponent) - 8) < 0.01 && abs(sqrt(Negative) - 2) < 0.01;
    return ok ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}

technique Main
{
    pass
    {
        VertexShader = compile vs_3_0 Transform();
        PixelShader = compile ps_3_0 Shade(1.5);
    }
}
