/* The integer sweep of `_best_cut` in _cuts.pyx, eight cells at a time, where AVX-512 runs.
 *
 * Along a row the recurrence is a running maximum of running sums, and a new surplus is a step of
 * that maximum. Compilers vectorise neither scan. The results are those of the scalar loop. Up to
 * seven cells past the end of each array are touched.
 */
#include "_base/simd.h"

typedef struct {
    double base, boost, shift, scale;
} Gain;

#if ROBINSON_MAX_ISA >= 2
#include <immintrin.h>

/* Lane k of the result is lane k - count of `lanes`; the first lanes are the last of `before`. */
#define SHIFTED(lanes, before, count) _mm512_alignr_epi64(lanes, before, 8 - (count))

__attribute__((target("avx512f,avx512dq,avx512bw,avx512vl"))) static void sweep_avx512(
    const double *values, const int32_t *spans, ptrdiff_t rows, int squares, Gain gain,
    int64_t *surplus, uint8_t *gaining) {
    const __m512i zero = _mm512_setzero_si512(), last = _mm512_set1_epi64(7);
    for (ptrdiff_t r = 0; r < rows; r++) {
        const ptrdiff_t width = spans[2 * r + 1] - spans[2 * r];
        int64_t *columns = surplus + spans[2 * r];
        __m512i carried = zero, best_before = zero;
        for (ptrdiff_t j = 0; j < width; j += 8) {
            const __m512d cells = _mm512_loadu_pd(values + j);
            const __mmask8 reaching = _mm512_cmp_pd_mask(cells, _mm512_set1_pd(gain.base), _CMP_GE_OQ);
            __m512i sums =
                squares ? _mm512_cvttpd_epi64(((cells - gain.base) * gain.boost - gain.shift) * gain.scale)
                        : _mm512_mask_blend_epi64(reaching, _mm512_set1_epi64(-1), _mm512_set1_epi64(1));
            const __mmask8 in_row = width - j >= 8 ? 0xFF : (1u << (width - j)) - 1;
            sums = _mm512_maskz_add_epi64(in_row, sums, _mm512_loadu_si512(columns + j));
            sums += SHIFTED(sums, zero, 1);
            sums += SHIFTED(sums, zero, 2);
            sums += SHIFTED(sums, zero, 4) + carried;
            __m512i best = _mm512_max_epi64(sums, SHIFTED(sums, zero, 1));
            best = _mm512_max_epi64(best, SHIFTED(best, zero, 2));
            best = _mm512_max_epi64(_mm512_max_epi64(best, SHIFTED(best, zero, 4)), best_before);
            const __m512i steps = best - SHIFTED(best, best_before, 1);
            _mm512_storeu_si512(columns + j, steps);
            _mm_storel_epi64((__m128i *)(gaining + j), _mm_movm_epi8(_mm512_test_epi64_mask(steps, steps)));
            carried = _mm512_permutexvar_epi64(last, sums);
            best_before = _mm512_permutexvar_epi64(last, best);
        }
        values += width;
        gaining += width;
    }
}
#else
#define sweep_avx512(...) ((void)0)
#endif
