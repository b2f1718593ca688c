// The light loop over one cluster. assign_lights.hlsl describes the two buffers.
StructuredBuffer<uint> lab_cells;
StructuredBuffer<uint> lab_items;
static uint lab_everywhere;
static uint lab_first;

void lab_find_lights(float4 pixel : SV_POSITION)
{
    uint2 tile = min((uint2)(pixel.xy / lab_screen.xy * float2(TILES_X, TILES_Y)), uint2(TILES_X - 1, TILES_Y - 1));
    uint slice = (uint)clamp(log2(pixel.w) * lab_screen.z + lab_screen.w, 0, SLICES - 1);
    uint cell = HEADER + 2 * ((slice * TILES_Y + tile.y) * TILES_X + tile.x);
    lab_everywhere = lab_cells[0];
    lab_first = lab_cells[cell + 1];
    lab_light_count = lab_first == OVERFLOW ? lab_all_lights : lab_everywhere + lab_cells[cell];
}

uint lab_light_index(int i)
{
    uint listed = lab_items[(uint)i < lab_everywhere ? i : lab_first + i - lab_everywhere];
    return lab_first == OVERFLOW ? i : listed;
}
