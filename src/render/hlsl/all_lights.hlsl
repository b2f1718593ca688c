// The light loop of the forward renderer, once the lights outgrow the shader's array.
void lab_find_lights(float4 pixel : SV_POSITION) { lab_light_count = lab_all_lights; }
uint lab_light_index(int i) { return i; }
