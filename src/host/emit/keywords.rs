//! Names that HLSL allows and a host language does not.

use crate::host::Language;

/// With the macros of `windows.h` and the standard headers that shaders like to use as names.
const CPP: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t \
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue \
    decltype default delete do double dynamic_cast else enum explicit export extern false float for friend goto if \
    inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public \
    register reinterpret_cast requires return short signed sizeof static static_assert static_cast struct switch \
    template this thread_local throw true try typedef typeid typename typeof union unsigned using virtual void \
    volatile wchar_t while xor xor_eq near far small NULL errno linux unix offsetof int32_t uint32_t size_t std";

const RUST: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try \
    type typeof unsafe unsized use virtual where while yield";

const CSHARP: &str = "abstract as base bool break byte case catch char checked class const continue decimal default \
    delegate do double else enum event explicit extern false finally fixed float for foreach goto if implicit in int \
    interface internal is lock long namespace new null object operator out override params private protected public \
    readonly record ref return sbyte sealed short sizeof stackalloc static string struct switch this throw true try \
    typeof uint ulong unchecked unsafe ushort using virtual void volatile while file required scoped";

/// A valid name that is as close to `name` as it can be.
pub fn escape(name: &str, language: Language, is_type: bool) -> String {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let is_in = |words: &str| words.split_ascii_whitespace().any(|word| word == name);
    match language {
        Language::Cpp if is_in(CPP) => name + "_",
        Language::Rust if is_in("_ self Self super crate") || is_type && is_in("f32 f64 i32 u32 core") => name + "_",
        Language::Rust if is_in(RUST) => format!("r#{name}"),
        Language::CSharp if is_type && is_in("Vector2 Vector3 Vector4 Matrix4x4") => name + "_",
        Language::CSharp if is_in(CSHARP) => format!("@{name}"),
        _ => name,
    }
}
