/* The sweep of _best_cut.pxd for integer gains, a vector of cells at a time.
 *
 * This file defines the vectors of each instruction set, and _sweep_rows.h sweeps with them. Gains of
 * ℓ¹ are ±1 and take 32-bit lanes, while those of ℓ² take 64. Each set has:
 *
 *   LARGER     the maximum of each lane
 *   FLAGS      a byte for each lane, which is 0 unless a > b
 *   TRUNCATED  doubles as 64-bit integers
 *   side_sums  the running sums of the ℓ¹ gains of two vectors of cells, where all past the first
 *              `count` lose. It takes each vector's values into a pair of `nearest`: the greatest
 *              below `base`, and the least from it up.
 */
#include <string.h>

#include "_base/simd.h"

typedef struct {
    double base, boost, shift, scale;
} Gain;

#if ROBINSON_MAX_ISA >= 1
#include <immintrin.h>
#define FOR_ISA(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define VECTOR_BYTES 32
#define LARGER_32(a, b) _mm256_max_epi32((__m256i)(a), (__m256i)(b))
#define LARGER_64(a, b) _mm256_blendv_pd((__m256d)(a), (__m256d)(b), (__m256d)((a) - (b)))
#define FLAGS_32(a, b) bytes_of_bits(_mm256_movemask_ps((__m256)((b) - (a))))
#define FLAGS_64(a, b) bytes_of_bits(_mm256_movemask_pd((__m256d)((b) - (a))))
#define TRUNCATED(v) truncated_avx2(v)

static ROBINSON_INLINE unsigned first_bits(unsigned bits, ptrdiff_t count, int lanes) {
    return __builtin_expect(count > lanes, 1) ? bits : bits & ((1u << count) - 1);
}

/* Byte k of the result is not 0 if bit k is set. */
static ROBINSON_INLINE uint64_t bytes_of_bits(uint64_t bits) {
    return bits * 0x0101010101010101 & 0x8040201008040201;
}

/* AVX2 cannot convert to 64 bits. Adding 1.5 * 2^52 units puts a count of units in the low bits. */
static ROBINSON_INLINE TARGET __m256i truncated_avx2(__m256d values) {
    const __m256d coarse = _mm256_set1_pd(0x1.8p84), fine = _mm256_set1_pd(0x1.8p52);
    const __m256d whole = _mm256_round_pd(values, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
    const __m256d upper = whole + coarse, lower = (whole - (upper - coarse)) + fine;
    return _mm256_add_epi64(_mm256_slli_epi64((__m256i)upper, 32), (__m256i)lower - (__m256i)fine);
}

/* Lane k of entry b is the sum of the first k + 1 gains, where a set bit of b gains and a clear one loses. */
#define SUM_TO(b, k) (2 * __builtin_popcount((b) & ((2 << k) - 1)) - k - 1)
#define SUMS_1(b) {SUM_TO(b, 0), SUM_TO(b, 1), SUM_TO(b, 2), SUM_TO(b, 3), \
                   SUM_TO(b, 4), SUM_TO(b, 5), SUM_TO(b, 6), SUM_TO(b, 7)}
#define SUMS_4(b) SUMS_1(b), SUMS_1(b + 1), SUMS_1(b + 2), SUMS_1(b + 3)
#define SUMS_16(b) SUMS_4(b), SUMS_4(b + 4), SUMS_4(b + 8), SUMS_4(b + 12)
#define SUMS_64(b) SUMS_16(b), SUMS_16(b + 16), SUMS_16(b + 32), SUMS_16(b + 48)
static const int32_t sums_of_bits[256][8] __attribute__((aligned(32))) = {
    SUMS_64(0), SUMS_64(64), SUMS_64(128), SUMS_64(192)};

static ROBINSON_INLINE TARGET __m256i side_sums_avx2(
    const double *values, ptrdiff_t count, double base, __m256d *nearest) {
    unsigned bits = 0;
    for (int k = 0; k < 2; k++) {
        const __m256d cells = _mm256_loadu_pd(values + 4 * k);
        const __m256d reaching = _mm256_cmp_pd(cells, _mm256_set1_pd(base), _CMP_GE_OQ);
        const __m256d short_of = (__m256d)~(__m256i)reaching;
        /* A cell with all its bits set is NaN, for which these give their second argument. */
        nearest[2 * k] = _mm256_max_pd(_mm256_or_pd(cells, reaching), nearest[2 * k]);
        nearest[2 * k + 1] = _mm256_min_pd(_mm256_or_pd(cells, short_of), nearest[2 * k + 1]);
        bits |= _mm256_movemask_pd(reaching) << 4 * k;
    }
    return *(const __m256i *)sums_of_bits[first_bits(bits, count, 8)];
}
#include "_sweep_rows.h"
#endif

#if ROBINSON_MAX_ISA >= 2
#define FOR_ISA(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl")))
#define VECTOR_BYTES 64
#define LARGER_32(a, b) _mm512_max_epi32((__m512i)(a), (__m512i)(b))
#define LARGER_64(a, b) _mm512_max_epi64((__m512i)(a), (__m512i)(b))
#define FLAGS_32(a, b) _mm_movm_epi8(_mm512_cmpgt_epi32_mask((__m512i)(a), (__m512i)(b)))
#define FLAGS_64(a, b) _mm_movm_epi8(_mm512_cmpgt_epi64_mask((__m512i)(a), (__m512i)(b)))
#define TRUNCATED(v) _mm512_cvttpd_epi64(v)

static ROBINSON_INLINE TARGET __m512i side_sums_avx512(
    const double *values, ptrdiff_t count, double base, __m512d *nearest) {
    __mmask8 reaching[2];
    for (int k = 0; k < 2; k++) {
        const __m512d cells = _mm512_loadu_pd(values + 8 * k);
        __m512d *below = nearest + 2 * k, *above = below + 1;
        reaching[k] = _mm512_cmp_pd_mask(cells, _mm512_set1_pd(base), _CMP_GE_OQ);
        *below = _mm512_mask_max_pd(*below, _knot_mask8(reaching[k]), *below, cells);
        *above = _mm512_mask_min_pd(*above, reaching[k], *above, cells);
    }
    const __mmask16 all = _mm512_kunpackb(reaching[1], reaching[0]) & first_bits(0xFFFF, count, 16);
    const __m512i zeros = _mm512_setzero_si512();
    __m512i sums = _mm512_mask_blend_epi32(all, _mm512_set1_epi32(-1), _mm512_set1_epi32(1));
    sums = _mm512_add_epi32(sums, _mm512_alignr_epi32(sums, zeros, 16 - 1));
    sums = _mm512_add_epi32(sums, _mm512_alignr_epi32(sums, zeros, 16 - 2));
    sums = _mm512_add_epi32(sums, _mm512_alignr_epi32(sums, zeros, 16 - 4));
    return _mm512_add_epi32(sums, _mm512_alignr_epi32(sums, zeros, 16 - 8));
}
#include "_sweep_rows.h"
#endif

#if defined(ROBINSON_NEON) && defined(__GNUC__)
#include <arm_neon.h>
#define SWEEPS_WITH_NEON 1
#define FOR_ISA(name) name##_neon
#define TARGET
#define VECTOR_BYTES 16
#define LARGER_32(a, b) vmaxq_s32((int32x4_t)(a), (int32x4_t)(b))
#define LARGER_64(a, b) vbslq_s64((uint64x2_t)((a) > (b)), (int64x2_t)(a), (int64x2_t)(b))
#define FLAGS_32(a, b) vqtbl1_u8((uint8x16_t)((a) > (b)), vcreate_u8(0x0C080400))
#define FLAGS_64(a, b) vqtbl1_u8((uint8x16_t)((a) > (b)), vcreate_u8(0x0800))
#define TRUNCATED(v) vcvtq_s64_f64((float64x2_t)(v))

static ROBINSON_INLINE int32x4_t side_sums_neon(
    const double *values, ptrdiff_t count, double base, float64x2_t *nearest) {
    uint64x2_t short_of[2];
    for (int k = 0; k < 2; k++) {
        const float64x2_t cells = vld1q_f64(values + 2 * k);
        float64x2_t *below = nearest + 2 * k, *above = below + 1;
        short_of[k] = vcltq_f64(cells, vdupq_n_f64(base));
        *below = vbslq_f64(short_of[k], vmaxq_f64(*below, cells), *below);
        *above = vbslq_f64(short_of[k], *above, vminq_f64(*above, cells));
    }
    const int32x4_t zeros = {0}, beyond = (int32x4_t){0, 1, 2, 3} >= (int32_t)count;
    int32x4_t sums = vuzp1q_s32((int32x4_t)short_of[0], (int32x4_t)short_of[1]) | beyond | 1;
    sums += vextq_s32(zeros, sums, 4 - 1);
    return sums + vextq_s32(zeros, sums, 4 - 2);
}
#include "_sweep_rows.h"
#else
#define SWEEPS_WITH_NEON 0
#endif

/* Whether `sweep_in_vectors` can run here on a part of so many cells, whose totals must fit 32 bits. */
static inline int has_vector_sweep(ptrdiff_t cells) {
    return (SWEEPS_WITH_NEON || robinson_isa() > 0) && cells <= INT32_MAX;
}

/* Sets `gaining` as the scalar loop does. In ℓ¹ it also narrows `gap` to the nearest values below
 * gain.base and from it up. Up to 16 cells past the end of each array are touched, and count for `gap`. */
static inline void sweep_in_vectors(const double *values, const int32_t *spans, ptrdiff_t rows,
                                    int squares, Gain gain, void *totals, uint8_t *gaining, double *gap) {
#define SWEEP(isa) \
    (squares ? sweep_squares_##isa : sweep_absolute_##isa)(values, spans, rows, gain, totals, gaining, gap)
#if SWEEPS_WITH_NEON
    SWEEP(neon);
#endif
#if ROBINSON_MAX_ISA >= 2
    if (robinson_isa() == 2) SWEEP(avx512);
#endif
#if ROBINSON_MAX_ISA >= 1
    if (robinson_isa() == 1) SWEEP(avx2);
#endif
#undef SWEEP
}

/* The place after the last flag from `start` to `stop` that is set, or else `start`. It reads up to
 * eight flags before `start`, since a loop over single flags would end on a mispredicted branch. */
static ROBINSON_INLINE ptrdiff_t after_last_flag(const uint8_t *flags, ptrdiff_t start, ptrdiff_t stop) {
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    for (uint64_t word; stop > start; stop -= 8) {
        memcpy(&word, flags + stop - 8, 8);
        if (word) {
            stop -= __builtin_clzll(word) / 8;
            break;
        }
    }
#else
    while (stop > start && !flags[stop - 1]) stop--;
#endif
    return stop > start ? stop : start;
}
