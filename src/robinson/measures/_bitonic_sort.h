/* Sorts eight sequences at once, one in each vector lane, with a bitonic network.
 *
 * Position p of the sequences is the eight doubles at LANE_OFFSET(p). A spare slot after every 16
 * positions keeps the network's power-of-two strides out of a single cache set. The length is a
 * multiple of 16, and positions past it act as -inf: every comparator moves the larger value to
 * the lower position, so they never move and need no memory.
 *
 * This file includes itself once per instruction set.
 */
#ifndef NETWORK_NAME

#include <math.h>
#include <stddef.h>

#include "_base/simd.h"

#define LANE_OFFSET(p) (8 * ((p) + ((p) >> 4)))

#ifdef __GNUC__
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define UNROLLED
#endif

#if defined(__SSE2__) || defined(_M_X64)
#include <immintrin.h>
#define NETWORK_VECTOR __m128d
#define NETWORK_OP(op) _mm_##op##_pd
#define NETWORK_WIDTH 2
#else
static inline double scalar_loadu(const double *from) { return *from; }
static inline void scalar_storeu(double *to, double value) { *to = value; }
static inline double scalar_set1(double value) { return value; }
static inline double scalar_max(double a, double b) { return a > b ? a : b; }
static inline double scalar_min(double a, double b) { return a < b ? a : b; }
#define NETWORK_VECTOR double
#define NETWORK_OP(op) scalar_##op
#define NETWORK_WIDTH 1
#endif
#define NETWORK_NAME(name) name##_baseline
#define NETWORK_TARGET
#include "_bitonic_sort.h"

#if ROBINSON_MAX_ISA >= 1
#define NETWORK_VECTOR __m256d
#define NETWORK_OP(op) _mm256_##op##_pd
#define NETWORK_WIDTH 4
#define NETWORK_NAME(name) name##_avx2
#define NETWORK_TARGET __attribute__((target("avx2")))
#include "_bitonic_sort.h"
#endif

#if ROBINSON_MAX_ISA >= 2
#define NETWORK_VECTOR __m512d
#define NETWORK_OP(op) _mm512_##op##_pd
#define NETWORK_WIDTH 8
#define NETWORK_NAME(name) name##_avx512
#define NETWORK_TARGET __attribute__((target("avx512f")))
#include "_bitonic_sort.h"
#endif

/* Writes the lanes of `from`, each sorted downward, to `to`. */
static void sort_lanes(const double *from, double *to, ptrdiff_t length) {
    switch (robinson_isa()) {
#if ROBINSON_MAX_ISA >= 2
    case 2: sort_avx512(from, to, length); break;
#endif
#if ROBINSON_MAX_ISA >= 1
    case 1: sort_avx2(from, to, length); break;
#endif
    default: sort_baseline(from, to, length);
    }
}

#else /* one instruction set */

#define COMPARE(a, b)                                        \
    do {                                                     \
        NETWORK_VECTOR larger = NETWORK_OP(max)(v[a], v[b]); \
        v[b] = NETWORK_OP(min)(v[a], v[b]);                  \
        v[a] = larger;                                       \
    } while (0)

/* Batcher's odd-even merge sort of 16 positions, in registers. */
static ROBINSON_INLINE NETWORK_TARGET void NETWORK_NAME(sort16)(const double *from, double *to) {
    for (int lane = 0; lane < 8; lane += NETWORK_WIDTH) {
        NETWORK_VECTOR v[16];
        UNROLLED for (int k = 0; k < 16; k++) v[k] = NETWORK_OP(loadu)(from + 8 * k + lane);
        UNROLLED for (int level = 0; level < 4; level++) {
            UNROLLED for (int step = level; step >= 0; step--) {
                UNROLLED for (int k = 0; k < 16; k++) {
                    int other = k + (1 << step);
                    int same_run = k >> (level + 1) == other >> (level + 1);
                    if (same_run && (k >> step & 1) == (step != level)) COMPARE(k, other);
                }
            }
        }
        UNROLLED for (int k = 0; k < 16; k++) NETWORK_OP(storeu)(to + 8 * k + lane, v[k]);
    }
}

/* The first `stages` stages of merging `size` positions, in one pass through registers.
 * With `mirror` the block is two sorted halves; without, it is bitonic. Only the first `length`
 * positions exist, more than half of them, which matters only if `ragged`. The last three
 * arguments are constants where this is inlined. */
static ROBINSON_INLINE NETWORK_TARGET void NETWORK_NAME(stages)(
    double *block, ptrdiff_t size, ptrdiff_t length, int stages, int mirror, int ragged) {
    const int count = 1 << stages, half = count / 2;
    const ptrdiff_t stride = size >> stages, jump = LANE_OFFSET(stride);
    for (ptrdiff_t near = 0; near < stride; near++) {
        const ptrdiff_t far = mirror ? stride - 1 - near : near;
        for (int lane = 0; lane < 8; lane += NETWORK_WIDTH) {
            double *const ends[2] = {block + LANE_OFFSET(near) + lane, block + LANE_OFFSET(far) + lane};
            NETWORK_VECTOR v[16];
            UNROLLED for (int k = 0; k < count; k++) {
                v[k] = !ragged || k < half || k * stride + (k < half ? near : far) < length
                           ? NETWORK_OP(loadu)(ends[k >= half] + k * jump)
                           : NETWORK_OP(set1)(-INFINITY);
            }
            UNROLLED for (int k = 0; k < half; k++) COMPARE(k, mirror ? count - 1 - k : half + k);
            UNROLLED for (int step = stages - 2; step >= 0; step--) {
                UNROLLED for (int k = 0; k < count; k++) {
                    if (!(k >> step & 1)) COMPARE(k, k + (1 << step));
                }
            }
            UNROLLED for (int k = 0; k < count; k++) {
                if (!ragged || k < half || k * stride + (k < half ? near : far) < length)
                    NETWORK_OP(storeu)(ends[k >= half] + k * jump, v[k]);
            }
        }
    }
}

/* Sorts a block of 2^level positions (see `stages`). It nests once per three or four levels. */
static NETWORK_TARGET void NETWORK_NAME(merge)(double *block, int level, ptrdiff_t length, int mirror) {
    while (level > 4 && length <= (ptrdiff_t)1 << (level - 1)) level--;
    const ptrdiff_t size = (ptrdiff_t)1 << level;
    /* Narrower instruction sets have 16 registers, too few for 16 values and a temporary. */
    const int most = NETWORK_WIDTH == 8 ? 4 : 3;
    const int stages = level == 4 ? 0 : (level - 5) % most + 1;
    /* Constant strides turn most of a pass's address arithmetic into immediate offsets. */
    const int fixed = NETWORK_WIDTH >= 4;
#define SIZED(n, size)                                                         \
    if (length < (size)) {                                                     \
        if (mirror) NETWORK_NAME(stages)(block, size, length, n, 1, 1);        \
        else NETWORK_NAME(stages)(block, size, length, n, 0, 1);               \
    } else if (mirror) NETWORK_NAME(stages)(block, size, length, n, 1, 0);     \
    else NETWORK_NAME(stages)(block, size, length, n, 0, 0);
#define PASS(n)                                                                \
    case n:                                                                    \
        if (fixed && size == 16 << n) { SIZED(n, 16 << n) }                    \
        else if (fixed && size == 16 << most << n) { SIZED(n, 16 << most << n) } \
        else { SIZED(n, size) }                                                \
        break;
    switch (stages) {
        PASS(1) PASS(2) PASS(3)
#if NETWORK_WIDTH == 8
        PASS(4)
#endif
    }
#undef PASS
#undef SIZED
    const ptrdiff_t part = size >> stages;
    for (ptrdiff_t at = 0; at < size && at < length; at += part) {
        if (part == 16) NETWORK_NAME(stages)(block + LANE_OFFSET(at), 16, 16, 4, 0, 0);
        else NETWORK_NAME(merge)(block + LANE_OFFSET(at), level - stages, length - at, 0);
    }
}

/* Merges each block as soon as its halves are sorted, while they are still in the cache. */
static NETWORK_TARGET void NETWORK_NAME(sort)(const double *from, double *to, ptrdiff_t length) {
    for (ptrdiff_t done = 16; done <= length; done += 16) {
        NETWORK_NAME(sort16)(from + LANE_OFFSET(done - 16), to + LANE_OFFSET(done - 16));
        for (int level = 5; (ptrdiff_t)1 << (level - 1) < done; level++) {
            const ptrdiff_t size = (ptrdiff_t)1 << level, first = (done - 1) & -size;
            if (done - first < size && done < length) break;
            if (done - first > size / 2)
                NETWORK_NAME(merge)(to + LANE_OFFSET(first), level, done - first, 1);
        }
    }
}

#undef COMPARE
#undef NETWORK_NAME
#undef NETWORK_OP
#undef NETWORK_TARGET
#undef NETWORK_VECTOR
#undef NETWORK_WIDTH

#endif
