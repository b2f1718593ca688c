// Arithmetic that has an answer for every input, where the built-in functions can give NaN.
#ifndef COMMON_HLSLI
#define COMMON_HLSLI

// The names in this library:
//   N  unit normal                 S  surface colour
//   L  unit vector to the light    C  light colour times intensity
//   V  unit vector to the camera   d  distance to the light

static const float PI = 3.14159265f;

// A vector with no length stays zero.
float3 SafeNormalize(float3 v)
{
    return v * rsqrt(max(dot(v, v), 1e-30f));
}

// saturate(x) to a power. It is 0 wherever x is not positive, even for an exponent of 0.
float SafePow(float x, float exponent)
{
    return x > 0.0f ? pow(saturate(x), exponent) : 0.0f;
}

#endif
