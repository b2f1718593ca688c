// The vector comes first in mul, as in the Direct3D 11 tutorials. The lab sends the matrices to suit.
cbuffer MatrixBuffer : register(b0)
{
    matrix worldMatrix;
    matrix viewMatrix;
    matrix projectionMatrix;
    float2 uvScale;
};

struct InputType
{
    float4 position : POSITION;
    float2 tex      : TEXCOORD0;
    float3 normal   : NORMAL;
};

struct OutputType
{
    float4 position      : SV_POSITION;
    float2 tex           : TEXCOORD0;
    float3 normal        : NORMAL;
    float3 worldPosition : TEXCOORD1;
};

OutputType main(InputType input)
{
    float4 worldPosition = mul(input.position, worldMatrix);

    OutputType output;
    output.position = mul(mul(worldPosition, viewMatrix), projectionMatrix);
    output.tex = input.tex * uvScale;
    // Right only while the scale is the same on every axis.
    output.normal = mul(input.normal, (float3x3)worldMatrix);
    output.worldPosition = worldPosition.xyz;
    return output;
}
