// Follows the user's vertex shader, so that the geometry is seen just where that puts it.
void lab_geometry(float4 clip : SV_POSITION, float3 normal : LAB_NORMAL, float2 uv : LAB_UV,
    out float3 position : LAB_WORLD, out float3 turned : LAB_TURNED, out float2 mapped : LAB_MAPPED)
{
    position = lab_unproject(clip.xy / clip.w, clip.w);
    turned = float3(dot(lab_normal_to_world[0].xyz, normal), dot(lab_normal_to_world[1].xyz, normal),
        dot(lab_normal_to_world[2].xyz, normal));
    mapped = uv;
}
