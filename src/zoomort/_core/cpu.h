/* Whether the processor and the operating system both support AVX2 and FMA. */
#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>

static int zm_has_avx2_and_fma(void) {
    const int fma_osxsave_avx = (1 << 12) | (1 << 27) | (1 << 28);
    int registers[4];
    __cpuid(registers, 0);
    if (registers[0] < 7) return 0;
    __cpuid(registers, 1);
    if ((registers[2] & fma_osxsave_avx) != fma_osxsave_avx) return 0;
    if ((_xgetbv(0) & 6) != 6) return 0; /* the system saves the wide registers */
    __cpuidex(registers, 7, 0);
    return (registers[1] >> 5) & 1;
}
#elif defined(__x86_64__)
static int zm_has_avx2_and_fma(void) {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#else
static int zm_has_avx2_and_fma(void) { return 0; }
#endif
