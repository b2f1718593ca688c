// Shows one mip of a target. Its layers, faces or slices lie side by side, unless one is picked.
#if VOLUME
Texture3D<TEXEL> lab_shown;
#else
Texture2DArray<TEXEL> lab_shown;
#endif

cbuffer lab_showing
{
    float2 lab_range;  // what shows as black and as white; if they are equal, the range is measured
    int lab_channel;   // -1 for colour
    int lab_slice;     // -1 for all
    bool lab_is_depth; // near is white, and what nothing covers is black
    bool lab_stretches;
};

static const int GRID = 40;

int3 Extent()
{
    uint width, height, slices;
    lab_shown.GetDimensions(width, height, slices);
    return int3(width, height, slices);
}

float3 Fetch(float2 uv, int slice, int3 extent)
{
    float4 texel = (float4)lab_shown.Load(int4(min((int2)(uv * extent.xy), extent.xy - 1), slice, 0));
    return lab_channel < 0 ? texel.rgb : dot(texel, (float4)(int4(0, 1, 2, 3) == lab_channel)).xxx;
}

// The least and greatest of a grid of texels. Three vertices measure it, which needs no pass of its own.
float2 Measure()
{
    int3 extent = Extent();
    float2 range = float2(1e30, -1e30);
    for (int i = 0; i < GRID * GRID; i++)
    {
        float3 value = Fetch((float2(i % GRID, i / GRID) + 0.5) / GRID, lab_slice < 0 ? i % extent.z : lab_slice, extent);
        if (!lab_is_depth || value.r < 1)
            range = float2(min(range.x, min(value.r, min(value.g, value.b))), max(range.y, max(value.r, max(value.g, value.b))));
    }
    return range.x < range.y ? range : float2(0, max(range.y, 1));
}

void lab_vertex(uint corner : SV_VertexID, out float4 clip : SV_POSITION, nointerpolation out float2 range : RANGE)
{
    clip = float4(corner == 2 ? 3 : -1, corner == 1 ? 3 : -1, 0, 1);
    range = lab_range;
    if (range.x == range.y) range = Measure();
}

float4 lab_pixel(float4 pixel : SV_POSITION, nointerpolation float2 range : RANGE) : SV_TARGET
{
    int3 extent = Extent();
    int count = lab_slice < 0 ? extent.z : 1;
    int columns = (int)ceil(sqrt((float)count) - 0.01);
    float2 cells = float2(columns, (count + columns - 1) / columns);
    float2 room = lab_screen.xy / (cells * extent.xy);
    float2 size = cells * extent.xy * (lab_stretches ? room : min(room.x, room.y).xx);
    float2 at = (pixel.xy - floor((lab_screen.xy - size) / 2 + 0.01)) / size * cells;
    int cell = (int)at.y * columns + (int)at.x;
    if (any(at < 0) || any(at >= cells) || cell >= count) return float4(0.08, 0.08, 0.08, 1);

    float3 value = Fetch(frac(at), lab_slice < 0 ? cell : lab_slice, extent);
    float3 share = (value - range.x) / (range.y - range.x);
    if (lab_is_depth && lab_range.x == lab_range.y) share = value.r < 1 ? lerp(1, 0.2, saturate(share)) : (float3)0;
    return float4(share, 1);
}
