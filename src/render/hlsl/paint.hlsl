// Shows one value, at one of its evaluations, in place of the shader's result.
static uint lab_turn;
static float4 lab_shown;

void lab_paint(uint site, float4 value, uint length)
{
    if (site == lab_shown_site && lab_turn == lab_shown_turn)
        lab_shown = float4(length == 1 ? value.xxx : value.xyz, 1);
    lab_turn += site == lab_shown_site ? 1 : 0;
}

float4 lab_end_painting(float4 pixel : SV_POSITION) : SV_TARGET
{
    // Stripes mark the pixels that never reach the value.
    return lab_shown.a > 0 ? lab_shown : float4((frac((pixel.x + pixel.y) / 12) < 0.5 ? 0.22 : 0.3).xxx, 1);
}
