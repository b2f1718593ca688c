// Where `lab_record` puts its words. The first word takes those that nobody asked for, which saves a branch.
RWStructuredBuffer<uint> lab_records;
static uint lab_run;
static uint lab_cursor;
static uint lab_end;
// `discard` and `clip` only set this. The pixel is discarded once the lab's last function has run.
static bool lab_is_discarded;

void lab_record(uint word)
{
    lab_records[lab_cursor < lab_end ? lab_cursor : 0] = word;
    lab_cursor++;
}

// Of the invocations that are wanted, the first `runs` each get a part of the buffer.
void lab_claim(bool is_wanted, uint runs, uint label)
{
    lab_run = runs;
    if (is_wanted && lab_record_room > 0) InterlockedAdd(lab_records[CLAIMS], 1, lab_run);
    if (lab_run < runs)
    {
        lab_cursor = FIRST_RECORD + lab_run * lab_record_room;
        lab_end = lab_cursor + lab_record_room;
        lab_records[RUN_LABELS + lab_run] = label;
    }
}

void lab_end_run()
{
    if (lab_end == 0) return;
    lab_records[RUN_LENGTHS + lab_run] = lab_cursor - (lab_end - lab_record_room);
    lab_records[DISCARDED] = lab_is_discarded;
}

// Surfaces behind the probed one run too, and must not record.
void lab_begin_probe(float4 pixel : SV_POSITION)
{
    lab_find_lights(pixel);
    lab_claim(abs(pixel.z - lab_probed_depth) <= 2e-7, 1, 0);
}

#ifdef NORMAL_SEMANTIC
void lab_end_probe(float3 normal : NORMAL_SEMANTIC)
{
    lab_end_run();
    if (lab_end == 0) return;
    lab_records[GIVEN_NORMAL] = 1;
    for (int axis = 0; axis < 3; axis++) lab_records[GIVEN_NORMAL + 1 + axis] = asuint(normal[axis]);
}
#else
void lab_end_probe() { lab_end_run(); }
#endif

// The draw, counted from 1, the triangle, the instance and the depth. The same pipeline first finds which fragment
// is on top, and then records the one that matches, so the depths agree to the bit.
static float4 lab_fragment;

void lab_begin_pixel(float4 pixel : SV_POSITION
#if HAS_TRIANGLES
    , uint primitive : SV_PrimitiveID
#endif
#if HAS_INSTANCES
    , uint instance : LAB_INSTANCE
#endif
)
{
    lab_find_lights(pixel);
    lab_fragment = float4(lab_draw + 1, 0, 0, pixel.z);
#if HAS_TRIANGLES
    lab_fragment.y = primitive;
#endif
#if HAS_INSTANCES
    lab_fragment.z = instance;
#endif
    lab_claim(all(lab_fragment == asfloat(lab_traced)), 1, 0);
}

float4 lab_end_pixel() : SV_TARGET1
{
    lab_end_run();
    lab_is_discarded = lab_is_discarded && lab_mode != KEEPS_DISCARDED;
    return lab_fragment;
}

uint lab_pass_instance(uint instance : SV_InstanceID) : LAB_INSTANCE { return instance; }

void lab_begin_vertex(uint vertex : SV_VertexID) { lab_claim(true, 3, vertex); }

// Only the traced thread's group is dispatched, and takes that group's place.
void lab_begin_thread(uint3 within : SV_GroupThreadID, out uint3 thread : SV_DispatchThreadID, out uint3 group : SV_GroupID)
{
    group = lab_traced.xyz / THREADS;
    thread = group * THREADS + within;
    lab_claim(all(thread == lab_traced.xyz), 1, 0);
}
