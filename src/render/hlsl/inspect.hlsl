// The first record holds whether the pixel was drawn and how many values it watched; two for each follow.
RWStructuredBuffer<float4> lab_records;
static bool lab_is_probed;
static uint lab_noted;
static uint lab_turn;
static float4 lab_shown;

// Surfaces behind the probed one run too, and must not record.
void lab_begin_inspection(float4 pixel : SV_POSITION)
{
    lab_find_lights(pixel);
    lab_is_probed = abs(pixel.z - lab_probed_depth) <= 2e-7;
}

void lab_note(uint watch, float4 value, uint length)
{
    if (watch == lab_shown_watch && lab_turn == lab_shown_turn)
        lab_shown = float4(length == 1 ? value.xxx : value.xyz, 1);
    lab_turn += watch == lab_shown_watch ? 1 : 0;
    if (lab_is_probed && lab_noted < MOST_RECORDS)
    {
        lab_records[1 + 2 * lab_noted] = float4(watch, length, 0, 0);
        lab_records[2 + 2 * lab_noted] = value;
    }
    lab_noted++;
}

float4 lab_end_inspection(float4 color : SV_TARGET, float4 pixel : SV_POSITION) : SV_TARGET
{
    if (lab_is_probed) lab_records[0] = float4(1, lab_noted, 0, 0);
    // Stripes mark the pixels that never reach the watch.
    float4 stripes = float4((frac((pixel.x + pixel.y) / 12) < 0.5 ? 0.22 : 0.3).xxx, 1);
    return lab_shown_watch == NO_WATCH ? color : lab_shown.a > 0 ? lab_shown : stripes;
}
