/* Takes each point through the tiers until one gives it a height.
 * engines.py puts kernel.h, block.h, the tiers, TIERS and OUTPUTS before this file.
 */

enum { TIER_COUNT = sizeof TIERS / sizeof *TIERS };

typedef struct {
    _Alignas(64) double in[3][BLOCK];
    double out[4][BLOCK];
} Block;

static void serve_block(size_t tier, size_t count, Block *block);

/* The arrays have room for whole vectors. */
static void serve(size_t tier, size_t count, const double *const in[3], double *const out[4])
{
    const size_t vectors = (count + WIDEST_VECTOR - 1) / WIDEST_VECTOR;
    TIERS[tier](vectors, in[0], in[1], in[2], out[0], out[1], out[2], out[3]);

    const double *height = out[OUTPUTS - 1];
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        left += height[i] != height[i];
    if (!left)
        return;
    const int is_last = tier + 1 == TIER_COUNT;
    if (left == count && !is_last) {
        serve(tier + 1, count, in, out);
        return;
    }

    uint16_t places[BLOCK];
    for (size_t i = 0, found = 0; found < left; i++) {
        places[found] = i;
        found += height[i] != height[i];
    }
    Block rest;
    if (!is_last) {
        for (size_t i = 0; i < left; i++)
            for (int axis = 0; axis < 3; axis++)
                rest.in[axis][i] = in[axis][places[i]];
        serve_block(tier + 1, left, &rest);
    }
    for (size_t i = 0; i < left; i++)
        for (int output = 0; output < OUTPUTS; output++)
            out[output][places[i]] = is_last ? NAN : rest.out[output][i];
}

static void serve_block(size_t tier, size_t count, Block *block)
{
    for (size_t i = count; i % WIDEST_VECTOR; i++)
        for (int axis = 0; axis < 3; axis++)
            block->in[axis][i] = block->in[axis][0];
    serve(tier, count, (const double *[]){block->in[0], block->in[1], block->in[2]},
          (double *[]){block->out[0], block->out[1], block->out[2], block->out[3]});
}

/* Strides are in bytes, and the inputs need not be aligned. */
void convert(size_t count, const char *const inputs[3], const ptrdiff_t strides[3], double *const outputs[])
{
    Block block;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t size = count - first < BLOCK ? count - first : BLOCK;
        const double *in[3];
        for (int axis = 0; axis < 3; axis++) {
            const ptrdiff_t stride = strides[axis];
            const char *source = inputs[axis] + (ptrdiff_t)first * stride;
            /* Without a copy, waiting for memory overlaps the arithmetic. */
            if (size == BLOCK && stride == sizeof(double) && (uintptr_t)source % sizeof(double) == 0) {
                in[axis] = (const double *)source;
                continue;
            }
            for (size_t i = 0; i < size; i++)
                memcpy(&block.in[axis][i], source + (ptrdiff_t)i * stride, sizeof(double));
            in[axis] = block.in[axis];
        }
        if (size == BLOCK) {
            double *out[4] = {NULL};
            for (int output = 0; output < OUTPUTS; output++)
                out[output] = outputs[output] + first;
            serve(0, size, in, out);
        } else {
            serve_block(0, size, &block);
            for (int output = 0; output < OUTPUTS; output++)
                memcpy(outputs[output] + first, block.out[output], size * sizeof(double));
        }
    }
}

void convert_one(double x, double y, double z, double outputs[OUTPUTS])
{
    Block block;
    block.in[0][0] = x, block.in[1][0] = y, block.in[2][0] = z;
    serve_block(0, 1, &block);
    for (int output = 0; output < OUTPUTS; output++)
        outputs[output] = block.out[output][0];
}
