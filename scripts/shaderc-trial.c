// Succeeds if the shaderc that it is linked with compiles HLSL. Upstream plans to switch that off.
#include <shaderc/shaderc.h>
#include <string.h>

int main(void) {
    const char *source = "Texture2D t; SamplerState s; float4 main(float2 uv : UV) : SV_Target { return t.Sample(s, uv); }";
    shaderc_compile_options_t options = shaderc_compile_options_initialize();
    shaderc_compile_options_set_source_language(options, shaderc_source_language_hlsl);
    shaderc_compile_options_set_auto_bind_uniforms(options, true);
    shaderc_compilation_result_t result = shaderc_compile_into_spv(
        shaderc_compiler_initialize(), source, strlen(source), shaderc_fragment_shader, "trial", "main", options);
    return shaderc_result_get_compilation_status(result) != shaderc_compilation_status_success;
}
