// Arrays of integer and one-row matrices, and a ConstantBuffer, are values like any other.
struct Holder { int2x2 grids[2]; float1x3 rows[1][2]; };
struct Block { float4 gain; };
ConstantBuffer<Block> block;

int Corner(int2x2 grids[2]) { return grids[1][1][0]; }
float4 Gain(Block copy) { return copy.gain; }

float4 main() : SV_TARGET
{
    int2x2 grids[2] = { 1, 2, 3, 4, 5, 6, 7, 8 };
    float1x3 rows[1][2] = { 1, 2, 3, 4, 5, 6 };
    Holder first, second;
    first.grids = grids;
    first.rows = rows;
    second.grids = first.grids;
    float1x3 back[1][2] = first.rows;
    bool isRight = Corner(second.grids) == 7 && back[0][1][0][2] == 6 && all(Gain(block) == block.gain);
    return isRight ? float4(0, 1, 0, 1) : float4(1, 0, 0, 1);
}
