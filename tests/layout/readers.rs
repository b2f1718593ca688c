//! Offsets and sizes as MSVC x64, rustc and .NET give them.

use hlsl_lab::host::Hosts;
use hlsl_lab::source::Reader;

use crate::hosts;

/// The struct `S` as `a@0 b@4 =8`, or the reason that it has no layout.
fn layout_of(hosts: &Hosts) -> String {
    let found = hosts.structs().find(|host| &*host.name == "S").expect("no struct S");
    let fields: String = found.fields.iter().map(|field| format!("{}@{} ", field.name, field.offset)).collect();
    found.problem.as_ref().map_or_else(|| format!("{fields}={}", found.size), |problem| problem.message.clone())
}

#[track_caller]
fn assert_layouts(file: &str, cases: &[(&str, &str)]) {
    let wrong = cases.iter().map(|(text, expected)| (text, expected, layout_of(&hosts(file, text))));
    let wrong: Vec<_> = wrong.filter(|(_, expected, found)| found != *expected).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn cpp_library_types() {
    assert_layouts(
        "Host.h",
        &[
            ("struct S { float a; DirectX::XMMATRIX m; float b; XMVECTOR v; };", "a@0 m@16 b@80 v@96 =112"),
            (
                "struct S { float a; XMFLOAT4X4 m; XMFLOAT3X3 n; XMFLOAT3A b; XMINT2 c; };",
                "a@0 m@4 n@68 b@112 c@128 =144",
            ),
            ("struct S { SimpleMath::Vector3 a; Matrix m; DirectX::SimpleMath::Color c; };", "a@0 m@12 c@76 =92"),
            ("struct S { D3DXVECTOR3 a; D3DXMATRIX m; D3DXCOLOR c; D3DXMATRIXA16 n; };", "a@0 m@12 c@76 n@96 =160"),
            (
                "struct S { float f; glm::vec4 a; glm::mat3 m; glm::ivec2 i; glm::mat4x3 n; };",
                "f@0 a@4 m@20 i@56 n@64 =112",
            ),
            (
                "#define GLM_FORCE_DEFAULT_ALIGNED_GENTYPES\nstruct S { float f; glm::vec2 a; glm::vec3 b; glm::mat3 m; };",
                "f@0 a@8 b@16 m@32 =80",
            ),
            (
                "struct S { bool a; BOOL b; long c; unsigned long long d; unsigned e; short f; };",
                "a@0 b@4 c@8 d@16 e@24 f@28 =32",
            ),
            ("struct S { std::uint8_t a; std::array<XMFLOAT4, 3> b; size_t c; void* d; };", "a@0 b@4 c@56 d@64 =72"),
            ("struct Vector3 { double x, y, z; }; struct S { Vector3 a; SimpleMath::Vector3 b; };", "a@0 b@24 =40"),
        ],
    );
}

#[test]
fn cpp_alignment_and_packing() {
    assert_layouts(
        "Host.h",
        &[
            ("struct alignas(16) S { float a; };", "a@0 =16"),
            ("struct S { float a; alignas(16) XMFLOAT3 b; alignas(double) int c; };", "a@0 b@16 c@32 =48"),
            ("__declspec(align(16)) struct S { float a; };", "a@0 =16"),
            ("struct __declspec(align(32)) S { float a; __declspec(align(8)) float b; };", "a@0 b@8 =32"),
            ("#define ALIGN(n) __declspec(align(n))\nALIGN(16) struct S { float a; };", "a@0 =16"),
            ("XM_ALIGNED_STRUCT(16) S { float a; };", "a@0 =16"),
            ("struct __attribute__((aligned(16))) S { float a; };", "a@0 =16"),
            ("typedef __declspec(align(16)) XMFLOAT3 V; struct S { float a; V b; };", "a@0 b@16 =32"),
            ("#pragma pack(push, 1)\nstruct S { char a; float b; };\n#pragma pack(pop)", "a@0 b@1 =5"),
            ("#pragma pack(push, 1)\n#pragma pack(pop)\nstruct S { char a; float b; };", "a@0 b@4 =8"),
            (
                "#pragma pack(2)\n#pragma pack(push)\n#pragma pack()\n#pragma pack(pop)\nstruct S { char a; double b; };",
                "a@0 b@2 =10",
            ),
            ("#include <pshpack1.h>\nstruct S { char a; float b; };\n#include <poppack.h>", "a@0 b@1 =5"),
            ("#pragma pack(4)\nstruct S { float a; XMVECTOR b; };", "a@0 b@16 =32"),
            ("struct S { unsigned a : 3, b : 29; unsigned c : 1; short d : 2; float e; };", "a@0 c@4 d@8 e@12 =16"),
            ("struct S { float a; int : 32; float b; };", "a@0 _@4 b@8 =12"),
        ],
    );
}

#[test]
fn cpp_constants_and_aliases() {
    assert_layouts(
        "Host.h",
        &[
            ("#define N (2 + 1)\nstruct S { float a[N * 2]; };", "a@0 =24"),
            ("const int N = 3; constexpr size_t M{N << 1}; struct S { float a[N][M]; };", "a@0 =72"),
            ("namespace n { inline constexpr auto N = 0x4u; } struct S { float a[n::N]; };", "a@0 =16"),
            (
                "struct S { static const int N = 2; enum { A, B, C, Count }; float a[N]; float b[Count]; };",
                "a@0 b@8 =20",
            ),
            (
                "enum class K : uint8_t { A = 2, B }; struct S { K k; float a[static_cast<int>(K::B)]; char b[(int)K::A]; };",
                "k@0 a@4 b@16 =20",
            ),
            (
                "enum Mode { On }; struct S { Mode m; char pad[16 - sizeof(Mode)]; char c[sizeof(float)]; };",
                "m@0 pad@4 c@16 =20",
            ),
            ("typedef float Row[4]; using V = DirectX::XMFLOAT3; struct S { Row a[2]; V b; };", "a@0 b@32 =44"),
            ("typedef struct { float a; } S;", "a@0 =4"),
            ("typedef struct tagS { float a; } S, *PS;", "a@0 =4"),
            ("typedef struct S { float a; } S; struct T { S s; };", "a@0 =4"),
            (
                "#if 0\nit's junk\n#elif defined(__cplusplus) && !__has_include(<x>)\n#else\nstruct S { float a; };\n#endif",
                "a@0 =4",
            ),
            (
                "#ifndef G\n#define G\nstruct S {\n#ifdef _WIN32\nfloat a;\n#else\ndouble a;\n#endif\n};\n#endif",
                "a@0 =4",
            ),
            ("namespace a { const int N = 1; } namespace b { const int N = 2; struct S { float a[N]; }; }", "a@0 =8"),
            (
                "template <typename T, int N> struct alignas(16) P { T v[N]; }; struct S { P<float, 2> a[2]; int b; };",
                "a@0 b@32 =48",
            ),
        ],
    );
}

#[test]
fn cpp_classes_as_courses_write_them() {
    let busy = r#"
        class ENGINE_API Outer final : public Base {
        public:
            struct S {
                S() : a(1.0f), b{0, 0, 0} { puts("}\""); auto c = '\''; auto r = R"x(" { )x"; int n = 1'000; }
                explicit S(_In_ const S* other) noexcept;
                ~S() = default;
                S& operator=(const S&) = delete;
                operator bool() const { return this->a > 0; }
                void XM_CALLCONV Set(FXMVECTOR v);
                const float* Data() const;
                template <class T> T As() const { return T(); }
                friend class Other;
                static S Shared;
                static constexpr float Pi = 3.14f;
                using Self = S;
                float a = 1.0f, z{2};
                XMFLOAT3 b = XMFLOAT3(0, 0, 0);
                [[maybe_unused]] mutable int c;
                static_assert(sizeof(float) == 4, "");
            };
        };"#;
    assert_layouts(
        "Host.h",
        &[
            (busy, "a@0 z@4 b@8 c@20 =24"),
            ("void Draw() { if (x) { struct S { float a; int b; } data = {}; } }", "a@0 b@4 =8"),
            ("export module m; import std; export struct S { float a; };", "a@0 =4"),
            ("struct S { float a; NO_COPY(S); FORCEINLINE void F() {} NODISCARD int G() const; };", "a@0 =4"),
            ("extern \"C\" { struct S { float a; }; }", "a@0 =4"),
            ("struct A { double d; char c; }; struct E {}; struct S : E, public A { char e; };", "d@0 c@8 e@16 =24"),
            ("struct alignas(16) A { float a; }; struct S : A { float b; };", "a@0 b@4 =16"),
            ("struct S { virtual ~S(); float a; };", "(vtable pointer)@0 a@8 =16"),
            ("struct S { virtual void F() = 0; XMVECTOR a; };", "(vtable pointer)@0 a@16 =32"),
            (
                "struct S { int k; union { XMFLOAT3 v; struct { float x, y; }; }; float w; };",
                "k@0 v@4 x@4 y@8 w@16 =20",
            ),
            (
                "struct S { struct { float x; } inner[2]; struct T { int i; } t; void (*f)(int); };",
                "inner@0 t@8 f@16 =24",
            ),
        ],
    );
}

#[test]
fn cpp_that_the_grammar_alone_would_refuse() {
    let members = [
        "inline friend bool operator==(S a, S b) { return true; }",
        "static S S::Normalize(const S& v);",
        "void Bind(Graphics& gfx) noxnd;",
        "HRESULT STDMETHODCALLTYPE Draw(_In_reads_(n) const int* p, int n) MY_NOEXCEPT { __try { Go(); } __except (1) {} }",
        "S(float x) : a{x}, b(x) {} INLINE explicit operator bool() const { return a > 0; }",
        "template <class T, class = std::enable_if_t<(sizeof(T) > 4)>> T As() const requires Small<T> { return {}; }",
        "auto operator<=>(const S&) const = default; S operator()(int i) const;",
    ];
    for member in members {
        assert_layouts("Host.h", &[(&format!("struct S {{ float a; {member} float b; }};"), "a@0 b@4 =8")]);
    }
    assert_layouts(
        "Host.h",
        &[
            ("struct B { enum { N = 2 }; }; struct C : B {}; using D = C; struct S { float a[D::N]; };", "a@0 =8"),
            ("#define F(a) a\nint x = F(1, 2);\nstruct S { float a; };", "a@0 =4"),
            ("#define F(a, b) a\nint x = F(1,\n#if X\n2\n#else\n3\n#endif\n);\nstruct S { float a; };", "a@0 =4"),
            (
                "namespace a { const int N = 1; } namespace b { const int N = 2; } using namespace b; struct S { float x[N]; };",
                "x@0 =8",
            ),
        ],
    );
}

#[test]
fn cpp_that_cannot_be_laid_out_says_why() {
    assert_layouts(
        "Host.h",
        &[
            ("struct S { Mystery a; };", "`Mystery` is unknown"),
            ("struct S { std::vector<float> a; };", "`std::vector` is unknown"),
            ("struct S { float a[COUNT]; };", "`COUNT` is unknown"),
            ("struct S : Base { float a; };", "`Base` is unknown"),
            ("struct ALIGN16 S { float a; };", "`ALIGN16` is unknown"),
            ("struct S { ALIGN16 XMFLOAT3 a; };", "`ALIGN16` is unknown"),
            ("struct S { float a; FIELDS(b); };", "the macro `FIELDS` is unknown"),
            ("struct S { float a float b; };", "this is not C++ that can be read without its includes"),
            ("struct S { S s; };", "`S` contains itself"),
            ("struct S { float a[1 / 0]; };", "`1 / 0` has no value"),
            ("struct S { float a[-1]; };", "-1 is not between 0 and 268435456"),
            ("struct S { XMMATRIX a[100000][100000]; };", "this array is larger than 256 MiB"),
            (
                "namespace a { const int N = 1; } namespace b { const int N = 2; } struct S { float a[N]; };",
                "`N` has more than one definition",
            ),
        ],
    );
}

#[test]
fn rust_structs() {
    assert_layouts(
        "host.rs",
        &[
            (
                "#[repr(C)] struct S { a: f32, b: glam::Vec3, c: Vec4, d: Vec2, e: Mat3, f: Mat3A }",
                "a@0 b@4 c@16 d@32 e@40 f@80 =128",
            ),
            (
                "#![no_std]\n/// Doc.\n#[derive(Clone)] #[repr(C, align(16))] pub(crate) struct S { pub r#type: u32 }",
                "type@0 =16",
            ),
            ("#[repr(C)] #[repr(packed(2))] struct S { a: u8, b: f64 }", "a@0 b@2 =10"),
            (
                "const N: usize = 1 << 2; type Row = [f32; N]; #[repr(C)] struct S { a: [Row; N - 1], b: bool }",
                "a@0 b@48 =52",
            ),
            (
                "#[repr(C)] struct S { a: [u8; S::N as usize + size_of::<u16>()] } impl S { const N: u32 = 3; }",
                "a@0 =5",
            ),
            (
                "#[repr(u16)] enum K { A } mod m { #[repr(C)] pub struct S { k: super::K, t: T } #[repr(C)] struct T(f32, f32); }",
                "k@0 t@4 =12",
            ),
            (
                "#[repr(C, align(16))] struct P<T>(T); #[repr(C)] struct S { a: [P<f32>; 2], m: cgmath::Matrix4<f32> }",
                "a@0 m@32 =96",
            ),
            (
                "use glam::{Vec3A as V, Vec4}; #[cfg_attr(x, repr(C))] struct S { a: f32, b: V, c: Vec4 }",
                "a@0 b@16 c@32 =48",
            ),
            ("fn main() { let x = 1; #[repr(C)] struct S { a: i32 } }", "a@0 =4"),
            ("struct S { a: f32, b: f32 }", "Rust may reorder the fields of `S`: add `#[repr(C)]`"),
            ("use ultraviolet::Vec4; #[repr(C)] struct S { a: Vec4 }", "`ultraviolet::Vec4` is unknown"),
            ("#[repr(C)] struct S { a: Vec<f32> }", "`Vec` is unknown"),
            ("#[repr(C)] struct S { #[cfg(x)] a: f32 }", "whether this field exists depends on `cfg`"),
        ],
    );
}

#[test]
fn csharp_structs() {
    assert_layouts(
        "Host.cs",
        &[
            (
                "struct S { public float A, B; public Vector4 C; public Matrix D; System.Numerics.Matrix4x4 E; }",
                "A@0 B@4 C@8 D@24 E@88 =152",
            ),
            (
                "namespace N; class C { [StructLayout(LayoutKind.Sequential, Pack = 1)] struct S { byte a; double b; } }",
                "a@0 b@1 =9",
            ),
            ("namespace N.M { [StructLayout(LayoutKind.Sequential, Size = 2 * 16)] struct S { float a; } }", "a@0 =32"),
            (
                "[StructLayout(LayoutKind.Explicit)] struct S { [FieldOffset(16)] Vector3 b; [FieldOffset(0)] int a; }",
                "a@0 b@16 =28",
            ),
            (
                "unsafe struct S { const int N = 3; static int Z; fixed float a[N * 2]; int b; void F() {} }",
                "a@0 b@24 =28",
            ),
            (
                "struct S { [MarshalAs(UnmanagedType.ByValArray, SizeConst = 3)] public Vector4[] a; int b; }",
                "a@0 b@48 =52",
            ),
            ("struct S { bool a; bool b; [MarshalAs(UnmanagedType.Bool)] bool c; RawBool d; }", "a@0 b@1 c@4 d@8 =12"),
            (
                "struct S { public float A { get; set; } public float B => A; public int C { get { return 1; } } Color4 d; }",
                "A@0 d@4 =20",
            ),
            ("record struct S(Vector3 A, float B);", "A@0 B@12 =16"),
            (
                "using V = SharpDX.Vector2; enum K : byte { A, N = 2 } struct S { K k; V v; Color c; }",
                "k@0 v@4 c@12 =16",
            ),
            ("using UnityEngine; struct S { Color c; Vector2Int i; }", "c@0 i@16 =24"),
            (
                "#define X\nstruct S {\n#region R\n#if !X\ndouble a;\n#elif X && true\nfloat a;\n#else\nlong a;\n#endif\n#endregion\n}",
                "a@0 =4",
            ),
            ("partial struct S { void F() {} } partial struct S { int a; }", "a@0 =4"),
            ("[StructLayout(LayoutKind.Sequential)] class S { int a; }", "a@0 =4"),
            ("struct S { float[] a; }", "`float[]` has no size or value that can be worked out"),
            (
                "[StructLayout(LayoutKind.Auto)] struct S { int a; }",
                ".NET may reorder `S`: make it a struct with sequential layout",
            ),
            (
                "partial struct S { int a; } partial struct S { int b; }",
                "the fields of `S` are in several parts, whose order is not defined",
            ),
        ],
    );
}

#[test]
fn hosts_use_each_others_definitions_in_any_order_and_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let wide: Vec<u8> = "\u{feff}// größe\r\n#define N 2\r\nstruct T { float x[3]; };"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let types = write("Types.h", &wide);
    let user = write("User.h", b"// caf\xe9\nstruct S { T a[N]; int b; };");
    let includer = write("Includer.h", b"#include \"types.h\"\n#include \"Gone.h\"\nstruct S { T a[N]; int b; };");
    for paths in
        [vec![types.clone(), user.clone()], vec![user, types.clone()], vec![includer.clone()], vec![includer, types]]
    {
        assert_eq!(layout_of(&Hosts::read(&paths, &mut Reader::default()).unwrap()), "a@0 b@24 =28", "{paths:?}");
    }
    let failure = |path| Hosts::read(&[path], &mut Reader::default()).unwrap_err().message;
    assert!(failure(write("notes.txt", b"")).contains("cannot tell the language"));
    assert!(failure(folder.path().join("Gone.h")).contains("cannot read"));
}
