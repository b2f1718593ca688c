//! The names that bind, as data. docs/your-shaders.md lists them for users.

/// Each line is one meaning, then the other spellings of it. A name is split into these parts
/// without regard to case or underscores. A meaning with `+` is several at once, and `_` is none.
pub const SPELLINGS: &str = "
_ matrix mtx mx mat xf space ws value data current the my per prev previous is cb global info buffer param properties of flat
world model
view
projection proj projected perspective persp
world+view+projection wvp mvp
view+projection vp
world+view wv mv
world+inverse+transpose wit
inverse+transpose it
inverse inv
transpose transposed trans trp
transform transformation xform
to toward
from
object obj local
clip
shadow
normal norm nrm
camera cam eye viewer observer
position pos location loc origin
direction dir vector vec forward facing aim axis heading
color colour col rgb
tint
light lamp
lighting
light+directional sun sunlight
directional parallel
point omni pnt
spot
type kind
enabled enable on active
count num number nr
total
ambient ambience amb
diffuse diff
specular spec
material mtl mtrl matl
surface base albedo
intensity strength brightness radiance
power pow exponent exp hardness
specular+power shininess shine ns
material+diffuse kd
material+specular ks
material+ambient ka
emissive ke emission emit
range radius reach
distance dist
max
start begin
end
attenuation atten att attn
falloff decay
constant const
linear lin
quadratic quad exponential
factor term coefficient coeff amount
cone
angle
cutoff
cosine cos
inner
outer
half
roughness rough
smoothness gloss glossiness
metalness metallic metal
opacity alpha
uv texcoord texture tex
scale
uv+scale tiling tile repeat
offset
time timer
elapsed game second
near
far
plane
screen viewport resolution window
size dimension
width
height
pixel texel
aspect
ratio
phong blinn
mip mipmap
level
sky ibl prefiltered prefilter env environment
scene
";

/// What a name of these parts means for a variable of 1, 2 or 3 (or 4) components. `?` marks a part
/// that may be missing and `|` alternatives. The first match counts; a fourth column makes it a guess.
///
/// A struct or cbuffer that is named for lights, a material or the camera lends its members that part.
/// `light` names may also hold a kind, a number and words of their own, as in `keySpotLightColor2`.
pub const MEANINGS: &[(&str, u32, &str, Option<&str>)] = &[
    ("camera|view position", 3, "camera.position", None),
    ("camera", 3, "camera.position", None),
    ("camera|view direction", 3, "camera.direction", Some("it may be meant to point at the camera")),
    ("near camera? plane|clip|distance? plane?", 1, "camera.near", None),
    ("far camera? plane|clip|distance? plane?", 1, "camera.far", None),
    ("screen size?", 2, "screen.size", None),
    ("pixel size", 2, "screen.pixel", None),
    ("inverse screen size?", 2, "screen.pixel", None),
    ("pixel width", 1, "screen.pixel-width", None),
    ("pixel height", 1, "screen.pixel-height", None),
    ("inverse screen? width", 1, "screen.pixel-width", None),
    ("inverse screen? height", 1, "screen.pixel-height", None),
    ("near shadow|light plane|clip|distance? plane?", 1, "shadow.near", None),
    ("far shadow|light plane|clip|distance? plane?", 1, "shadow.far", None),
    ("mip sky|specular sky|specular? total|count|level total|count|level?", 1, "sky.levels", None),
    ("screen width", 1, "screen.width", None),
    ("screen height", 1, "screen.height", None),
    ("aspect ratio? screen|camera?", 1, "screen.aspect", None),
    ("time total? elapsed?", 1, "time", None),
    ("material ambient color?", 3, "manual", None),
    ("ambient light? color? factor|scene|intensity?", 3, "ambient", None),
    ("tint color? material|surface|object|world? diffuse?", 3, "material.tint", None),
    ("material|surface|object|world color diffuse? surface?", 3, "material.tint", None),
    ("material|surface diffuse? surface? factor?", 3, "material.tint", None),
    ("diffuse surface color?", 3, "material.tint", None),
    ("opacity material?", 1, "material.opacity", None),
    ("roughness material? factor?", 1, "material.roughness", None),
    ("smoothness material?", 1, "material.smoothness", None),
    ("metalness material? factor?", 1, "material.metalness", None),
    ("specular|phong power light|material?", 1, "material.specular-power", None),
    ("specular smoothness material?", 1, "material.specular-power", Some("it may run from 0 to 1")),
    ("material power", 1, "material.specular-power", None),
    ("specular material? color? surface?", 3, "material.specular-color", None),
    ("emissive material? color? factor?", 3, "material.emissive", None),
    ("uv scale material?", 2, "material.uv-scale", None),
    ("uv scale material?", 1, "material.uv-scale", None),
    ("uv offset material?", 2, "material.uv-offset", None),
    ("light count enabled|total?", 1, "lights.count", None),
    ("light total", 1, "lights.count", None),
    ("light type", 1, "light.type", None),
    ("light enabled", 1, "light.enabled", None),
    ("light to direction?", 3, "-light.direction", None),
    ("light direction diffuse|specular|cone|from?", 3, "light.direction", None),
    ("light position diffuse?", 3, "light.position", None),
    ("light color diffuse?", 3, "light.color", None),
    ("light diffuse", 3, "light.color", None),
    ("light intensity|power diffuse?", 3, "light.color", None),
    ("light specular color|intensity?", 3, "light.specular", None),
    ("light intensity diffuse?", 1, "light.intensity", None),
    ("light range max|attenuation?", 1, "light.range", None),
    ("light distance max|attenuation?", 1, "light.range", None),
    ("light end falloff|attenuation|range", 1, "light.range", None),
    ("light start falloff|attenuation|range", 1, "light.range-start", None),
    ("constant light? attenuation? factor?", 1, "light.constant", None),
    ("linear light? attenuation? factor?", 1, "light.linear", None),
    ("quadratic light? attenuation? factor?", 1, "light.quadratic", None),
    ("attenuation light? factor|constant|direction?", 3, "light.attenuation", None),
    ("spot|cone falloff|power|factor light? cone?", 1, "light.spot-falloff", None),
    ("inner cosine|cutoff light? cone? cosine? angle?", 1, "light.inner-cosine", None),
    ("outer cosine|cutoff light? cone? cosine? angle?", 1, "light.outer-cosine", None),
    ("inner angle|cone|spot light? cone? angle? half?", 1, "light.inner-angle", None),
    ("outer angle|cone|spot light? cone? angle? half?", 1, "light.outer-angle", None),
    ("light|cone cosine cone? angle|cutoff? half?", 1, "light.outer-cosine", Some(ONE_ANGLE)),
    ("light|cone angle cone? cutoff? half?", 1, "light.outer-angle", Some(ONE_ANGLE)),
    ("cutoff angle", 1, "light.outer-angle", Some(ONE_ANGLE)),
    ("cone direction", 3, "light.direction", None),
    ("light factor", 3, "light.attenuation", Some("the name does not say what the factors are for")),
    ("light cutoff", 1, "light.outer-cosine", Some(ONE_ANGLE)),
    ("light cone", 1, "light.outer-angle", Some(ONE_ANGLE)),
    ("light falloff power?", 1, "light.falloff", None),
    ("light spot", 1, "light.spot-falloff", None),
    ("attenuation power light?", 1, "light.quadratic", Some("it may be an exponent")),
    ("light power", 1, "light.intensity", Some("it may be an exponent")),
    ("light attenuation", 1, "light.range", Some("a lone attenuation is the range in XNA samples")),
    ("diffuse color?", 3, "light.color", Some(DIFFUSE)),
    ("diffuse intensity", 1, "light.intensity", Some(UNOWNED)),
    ("direction", 3, "light.direction", Some(UNOWNED)),
    ("light directional", 3, "light.direction", Some("the name does not say which property it is")),
    ("light", 3, "light.position", Some("the name does not say which property it is")),
    ("color", 3, "material.tint", Some(UNOWNED)),
];

pub const DIFFUSE: &str = "a diffuse colour is the light's in Direct3D tutorials and the material's in XNA";
pub const ONE_ANGLE: &str = "taken as the angle from the axis to the cone's edge";
pub const UNOWNED: &str = "the name does not say whose it is";
pub const NAMESAKE: &str = "only its cbuffer says that it belongs to a light";
pub const WIDENED: &str = "taken for one number, widened to fill a row";
