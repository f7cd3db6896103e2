"""The kernels, compiled for AVX2 with FMA. Empty except on x86-64."""
