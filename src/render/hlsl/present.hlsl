// Turns the float picture into bytes as Direct3D's target would, and counts what is wrong with it.
Texture2D lab_picture;
Texture2D lab_other;
RWStructuredBuffer<uint> lab_totals;

// A difference of 1/8 shows as white.
static const float DIFFERENCE_GAIN = 8;

// By the bits, which no driver may optimise away.
bool3 Exceeds(float3 color, uint bits) { return (asuint(color) & 0x7fffffffu) > bits; }
bool3 IsNan(float3 color) { return Exceeds(color, 0x7f800000u); }
float3 Stored(float3 color) { return IsNan(color) ? 0 : saturate(color); }

// Blending and MSAA change the alpha that marks an endless loop, but leave it huge.
bool RanAway(float4 color) { return abs(color.a) > abs(RUNAWAY_ALPHA) / 16 && !Exceeds(color.aaa, 0x7f7fffffu).x; }

float3 Shown(float3 color)
{
    float3 stored = Stored(color);
    float3 dimmed = dot(stored, 0.12);
    if (lab_look == DIRECTIONS) return any(color != 0) ? saturate(color * 0.5 + 0.5) : 0;
    if (lab_look == OVER_ONE) return any(color > 1) ? (color > 1 ? 1 : 0) : dimmed;
    if (lab_look == NOT_FINITE) return any(IsNan(color)) ? float3(1, 0, 1) : any(Exceeds(color, 0x7f7fffffu)) ? float3(0, 1, 1) : dimmed;
    return stored;
}

float4 main(float4 pixel : SV_POSITION) : SV_TARGET
{
    int3 at = int3(pixel.xy, 0);
    float4 color = lab_picture.Load(at);
    uint unused;
    if (any(IsNan(color.rgb)))
    {
        InterlockedAdd(lab_totals[RanAway(color) ? RUNAWAYS : NANS], 1, unused);
        InterlockedMax(lab_totals[LAST_NAN], RanAway(color) ? 0 : at.y << 16 | at.x, unused);
    }
#if COMPARES
    float3 second = lab_other.Load(at).rgb;
    float3 difference = abs(Stored(color.rgb) - Stored(second));
    uint largest = asuint(max(difference.r, max(difference.g, difference.b)));
    if (largest > lab_totals[DIFFERENCE]) InterlockedMax(lab_totals[DIFFERENCE], largest, unused);
    if (lab_shows_difference) return float4(difference * DIFFERENCE_GAIN, 1);
    if (pixel.x < lab_wipe) color.rgb = second;
#endif
#if PLAIN
    return float4(Stored(color.rgb), 1);
#else
    return float4(Shown(color.rgb), 1);
#endif
}
