/* Takes each point through the tiers until one gives it a height.
 * engines.py puts kernel.h, the tiers, TIERS and OUTPUTS before this file.
 */

enum { BLOCK = 256, WIDEST_VECTOR = 8, TIER_COUNT = sizeof TIERS / sizeof *TIERS };

typedef struct {
    _Alignas(64) double in[3][BLOCK];
    double out[4][BLOCK];
} Block;

static void serve(size_t tier, size_t count, Block *block)
{
    /* With whole vectors only, a point's last digit does not depend on its place in the array. */
    size_t padded = count;
    for (; padded % WIDEST_VECTOR; padded++)
        for (int axis = 0; axis < 3; axis++)
            block->in[axis][padded] = block->in[axis][0];
    TIERS[tier](padded, block->in[0], block->in[1], block->in[2], block->out[0], block->out[1],
                block->out[2], block->out[3]);

    const double *height = block->out[OUTPUTS - 1];
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        left += height[i] != height[i];
    if (!left)
        return;
    if (left == count && tier + 1 < TIER_COUNT) {
        serve(tier + 1, count, block);
        return;
    }

    uint16_t places[BLOCK];
    for (size_t i = 0, found = 0; found < left; i++) {
        places[found] = i;
        found += height[i] != height[i];
    }
    Block rest;
    if (tier + 1 < TIER_COUNT) {
        for (size_t i = 0; i < left; i++)
            for (int axis = 0; axis < 3; axis++)
                rest.in[axis][i] = block->in[axis][places[i]];
        serve(tier + 1, left, &rest);
    }
    for (size_t i = 0; i < left; i++)
        for (int output = 0; output < OUTPUTS; output++)
            block->out[output][places[i]] = tier + 1 < TIER_COUNT ? rest.out[output][i] : NAN;
}

/* Strides are in bytes, and the inputs need not be aligned. */
void convert(size_t count, const char *const inputs[3], const ptrdiff_t strides[3], double *const outputs[])
{
    Block block;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t size = count - first < BLOCK ? count - first : BLOCK;
        for (int axis = 0; axis < 3; axis++) {
            const ptrdiff_t stride = strides[axis];
            const char *source = inputs[axis] + (ptrdiff_t)first * stride;
            if (stride == sizeof(double))
                memcpy(block.in[axis], source, size * sizeof(double));
            else
                for (size_t i = 0; i < size; i++)
                    memcpy(&block.in[axis][i], source + (ptrdiff_t)i * stride, sizeof(double));
        }
        serve(0, size, &block);
        for (int output = 0; output < OUTPUTS; output++)
            memcpy(outputs[output] + first, block.out[output], size * sizeof(double));
    }
}

void convert_one(double x, double y, double z, double outputs[OUTPUTS])
{
    Block block;
    block.in[0][0] = x, block.in[1][0] = y, block.in[2][0] = z;
    serve(0, 1, &block);
    for (int output = 0; output < OUTPUTS; output++)
        outputs[output] = block.out[output][0];
}
