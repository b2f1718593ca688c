// For the pass that draws the triangles' edges over the land.
float4 main() : SV_TARGET
{
    return float4(0.0f, 0.0f, 0.0f, 0.35f);
}
