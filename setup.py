"""Compile every kernel for the baseline instruction set and, on x86-64, again for AVX2 with FMA."""

import os
import sysconfig
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src/zoomort/_core")
SHARED = "zoomort._core._cython_runtime"  # one copy of Cython's memoryview code for all kernels
CHECKED = os.environ.get("ZOOMORT_BOUNDS_CHECKS") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "freethreading_compatible": True,
}
# The two -fno flags change no value. Without them GCC will not vectorise a loop that selects.
FLAGS = {
    "gcc": ["-O3", "-g0", "-fno-wrapv", "-fno-trapping-math", "-fno-math-errno"],
    "msvc": ["/O2"],
}
AVX2_FLAGS = {"gcc": ["-mavx2", "-mfma"], "msvc": ["/arch:AVX2"]}


def targets_x86_64() -> bool:
    platform = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
    return platform.endswith(("x86_64", "amd64")) and "arm64" not in platform


def extension(name: str, *sources: Path) -> Extension:
    numpy_headers = Path(numpy.get_include())
    return Extension(
        name,
        [source.as_posix() for source in sources],
        include_dirs=[str(CORE), str(numpy_headers)],
        depends=[header.as_posix() for header in CORE.glob("*.h")],
        library_dirs=[str(numpy_headers.parent.parent / "random" / "lib"), str(numpy_headers.parent / "lib")],
        libraries=["npyrandom", "npymath"] + ([] if os.name == "nt" else ["m"]),
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
    )


def translate(extensions: list[Extension], build: str) -> list[Extension]:
    return cythonize(
        extensions,
        build_dir=f"build/{build}",
        include_path=["src"],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    )


def all_extensions() -> list[Extension]:
    kernels = sorted(source for source in CORE.glob("*.pyx") if source.stem != "cpu")
    extensions = translate([extension("zoomort._core.cpu", CORE / "cpu.pyx"), extension(SHARED)], "common")
    for build in ["baseline", "avx2"] if targets_x86_64() else ["baseline"]:
        named = [extension(f"zoomort._core.{build}.{source.stem}", source) for source in kernels]
        extensions += translate(named, build)
    return extensions


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        family = "msvc" if self.compiler.compiler_type == "msvc" else "gcc"
        for module in self.extensions:
            module.extra_compile_args = FLAGS[family] + (AVX2_FLAGS[family] if ".avx2." in module.name else [])
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


setup(ext_modules=all_extensions(), cmdclass={"build_ext": BuildKernels})
