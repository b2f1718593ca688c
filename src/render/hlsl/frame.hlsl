// Matches `FrameConstants`.
cbuffer lab_frame
{
    float4 lab_view_to_world[3];
    float4 lab_normal_to_world[3];
    float4 lab_lens;   // half the picture's width and height at depth 1, near, far
    float4 lab_screen; // width, height, and the scale and bias from log2(depth) to a slice
    float4 lab_low;    // the scene's lowest corner, and its least depth
    float4 lab_high;   // its highest corner, and its greatest depth
    uint4 lab_traced;  // the fragment or thread to record
    uint lab_draw;     // its number among the pass's draws
    uint lab_record_room;
    uint lab_mode;
    uint lab_object;
    uint lab_all_lights;
    float lab_probed_depth;
    uint lab_shown_site;
    uint lab_shown_turn;
    uint lab_look;
    uint lab_shows_difference;
    float lab_wipe;
};

// `xy` runs from -1 to 1, upwards, and `depth` along the camera's axis.
float3 lab_unproject(float2 xy, float depth)
{
    float4 seen = float4(xy * lab_lens.xy * depth, depth, 1);
    return float3(dot(lab_view_to_world[0], seen), dot(lab_view_to_world[1], seen), dot(lab_view_to_world[2], seen));
}

static int lab_light_count;
