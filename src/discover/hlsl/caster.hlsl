// The lab's shadow caster. It is drawn from the light, so `view`, `projection` and the camera are the light's.
float4x4 world, view, projection;
float3 cameraPosition;
float farPlane;
float lightRange;

struct Varyings
{
    float4 clip : SV_POSITION;
    float4 projected : PROJECTED;
    float3 fromLight : FROM_LIGHT;
    float viewZ : VIEW_Z;
};

Varyings Vertex(float4 local : POSITION)
{
    float4 position = mul(local, world);
    Varyings output;
    output.clip = output.projected = mul(mul(position, view), projection);
    output.fromLight = position.xyz - cameraPosition;
    output.viewZ = abs(mul(position, view).z);
    return output;
}
