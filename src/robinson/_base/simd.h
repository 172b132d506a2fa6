/* Vector paths chosen at run time, so that one wheel serves every x86-64 processor. */
#ifndef ROBINSON_SIMD_H
#define ROBINSON_SIMD_H

#include <stddef.h>
#include <stdint.h> /* defines __GLIBC__ where it applies */

#ifndef ROBINSON_MAX_ISA
#define ROBINSON_MAX_ISA 2 /* 0 baseline, 1 AVX2, 2 AVX-512 */
#endif

#if !(defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12)
#undef ROBINSON_MAX_ISA
#define ROBINSON_MAX_ISA 0
#endif

#if ROBINSON_MAX_ISA == 2
#define ROBINSON_CLONES __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif ROBINSON_MAX_ISA == 1
#define ROBINSON_CLONES __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define ROBINSON_CLONES
#endif

/* The path that runs on this processor, numbered like ROBINSON_MAX_ISA. */
static inline int robinson_isa(void) {
#if ROBINSON_MAX_ISA >= 2
    if (__builtin_cpu_supports("x86-64-v4")) return 2;
#endif
#if ROBINSON_MAX_ISA >= 1
    if (__builtin_cpu_supports("x86-64-v3")) return 1;
#endif
    return 0;
}

#ifdef __GNUC__
#define ROBINSON_INLINE inline __attribute__((always_inline))
#define robinson_prefetch(address) __builtin_prefetch(address)
#else
#define ROBINSON_INLINE __forceinline
#define robinson_prefetch(address) ((void)0)
#endif

/* Scales and transposes `count` cells of eight rows: to[8 j + r] = factor * from[r * stride + j].
 * It is in C for the sake of `__restrict`, without which the loop does not vectorise. */
static ROBINSON_INLINE void robinson_turn(const double *__restrict from, ptrdiff_t stride,
                                          ptrdiff_t count, double factor, double *__restrict to) {
#ifdef __GNUC__
#pragma GCC unroll 1
#endif
    for (ptrdiff_t j = 0; j < count; j++)
        for (int r = 0; r < 8; r++) to[8 * j + r] = factor * from[r * stride + j];
}

#endif
