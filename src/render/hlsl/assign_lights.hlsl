// Assigns lights to clusters in three steps: count them, give each cluster its room, fill that.
//
// lab_cells: how many lights are everywhere, how many items are taken, then each cluster's count and first item.
// lab_items: the lights that are everywhere, then each cluster's. A cluster that finds no room takes all lights.
// In the camera's space, with y down. A radius below 0 reaches everywhere, and one of 0 nowhere.
StructuredBuffer<float4> lab_spheres;
RWStructuredBuffer<uint> lab_cells;
RWStructuredBuffer<uint> lab_items;
RWStructuredBuffer<uint> lab_totals;

static const float2 TILES = float2(TILES_X, TILES_Y);

// A light that touches more clusters than this is cheaper to hand to every pixel.
static const int MOST_CLUSTERS = 16384;

int SliceAt(float depth) { return (int)clamp(log2(depth) * lab_screen.z + lab_screen.w, 0, SLICES - 1); }
float DepthAt(int slice) { return exp2((slice - lab_screen.w) / lab_screen.z); }

// The first and last tile of a disc, over a range of depths.
int4 TilesOf(float2 center, float radius, float2 depths)
{
    float2 low = min((center - radius) / depths.x, (center - radius) / depths.y) / lab_lens.xy;
    float2 high = max((center + radius) / depths.x, (center + radius) / depths.y) / lab_lens.xy;
    return int4(clamp(floor((low * 0.5 + 0.5) * TILES), 0, TILES), clamp(floor((high * 0.5 + 0.5) * TILES), -1, TILES - 1));
}

void Enter(uint cell, uint light)
{
    uint place;
    InterlockedAdd(lab_cells[cell], 1, place);
#if STEP == 2
    if (lab_cells[cell + 1] != OVERFLOW) lab_items[lab_cells[cell + 1] + place] = light;
#endif
}

void Scatter(uint light)
{
    float4 sphere = lab_spheres[light];
    float2 depths = float2(max(sphere.z - sphere.w, lab_lens.z), min(sphere.z + sphere.w, lab_lens.w));
    if (sphere.w == 0 || (sphere.w > 0 && depths.x > depths.y)) return;

    int first = SliceAt(depths.x), last = SliceAt(depths.y);
    int4 all = TilesOf(sphere.xy, sphere.w, depths);
    int2 span = max(all.zw - all.xy + 1, 0);
    if (sphere.w < 0 || span.x * span.y * (last - first + 1) > MOST_CLUSTERS)
    {
#if STEP == 0
        uint place;
        InterlockedAdd(lab_cells[0], 1, place);
        lab_items[place] = light;
#endif
        return;
    }
    for (int slice = first; slice <= last; slice++)
    {
        float2 within = float2(slice == first ? depths.x : DepthAt(slice), slice == last ? depths.y : DepthAt(slice + 1));
        float away = sphere.z - clamp(sphere.z, within.x, within.y);
        float radius = sqrt(max(sphere.w * sphere.w - away * away, 0));
        int4 tiles = TilesOf(sphere.xy, radius, within);
        for (int y = tiles.y; y <= tiles.w; y++)
        for (int x = tiles.x; x <= tiles.z; x++)
        {
            float2 low = (float2(x, y) / TILES * 2 - 1) * lab_lens.xy, high = low + 2 / TILES * lab_lens.xy;
            float2 gap = sphere.xy - clamp(sphere.xy, min(low * within.x, low * within.y), max(high * within.x, high * within.y));
            if (dot(gap, gap) <= radius * radius) Enter(HEADER + 2 * ((slice * TILES_Y + y) * TILES_X + x), light);
        }
    }
}

void MakeRoom(uint cell)
{
    uint count = lab_cells[cell], first, capacity, unused;
    lab_items.GetDimensions(capacity, unused);
    if (count == 0) return;
    if (count > lab_totals[FULLEST]) InterlockedMax(lab_totals[FULLEST], count, unused);
    // Once the room is gone nothing more is added, so that the sum cannot wrap round.
    first = lab_cells[1];
    if (first <= capacity) InterlockedAdd(lab_cells[1], count, first);
    bool fits = first <= capacity && lab_all_lights + first + count <= capacity;
    if (!fits) InterlockedAdd(lab_totals[OVERFLOWED], 1, unused);
    lab_cells[cell + 1] = fits ? lab_all_lights + first : OVERFLOW;
    lab_cells[cell] = 0;
}

[numthreads(GROUP, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
#if STEP == 1
    MakeRoom(HEADER + 2 * id.x);
#else
    if (id.x < lab_all_lights) Scatter(id.x);
#endif
}
