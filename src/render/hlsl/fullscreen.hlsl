// One triangle that covers the picture.
float4 ENTRY(uint corner : SV_VertexID) : SV_POSITION
{
    return float4(corner == 2 ? 3 : -1, corner == 1 ? 3 : -1, 0, 1);
}
