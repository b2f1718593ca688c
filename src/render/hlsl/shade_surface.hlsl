// The deferred renderer's lighting pass.
Texture2D lab_surface_color;
Texture2D lab_surface_normal;
Texture2D lab_surface_material;
Texture2D lab_surface_depth;

float4 lab_shade(float4 pixel : SV_POSITION) : SV_TARGET
{
    int3 at = int3(pixel.xy, 0);
    float stored = lab_surface_depth.Load(at).x;
    if (stored == 1) discard;
    float depth = lab_lens.z * lab_lens.w / (lab_lens.w * (1 - stored) + lab_lens.z * stored);

    Surface s;
    s.position = lab_unproject((pixel.xy / lab_screen.xy * 2 - 1) * float2(1, -1), depth);
    s.normal = lab_surface_normal.Load(at).xyz;
    s.color = lab_surface_color.Load(at);
    s.material = lab_surface_material.Load(at);
    lab_find_lights(float4(pixel.xyz, depth));
    if (stored == 1) lab_light_count = 0;
    float4 color = ShadeSurface(s);
    if (LAB_CLAMPS) color = isnan(color) ? color : saturate(color);
    // An endless loop in the first pass has marked the colour.
    return s.color.a == LAB_RUNAWAY_ALPHA ? s.color : color;
}
