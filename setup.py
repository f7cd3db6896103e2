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
SANITIZED = os.environ.get("ZOOMORT_SANITIZE") == "1"
CHECKED = SANITIZED or os.environ.get("ZOOMORT_BOUNDS_CHECKS") == "1"
BUILD_FOLDER = "build/sanitized" if SANITIZED else "build/checked" if CHECKED else "build"
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")  # one wheel serves Python 3.11 and later
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1", "-g"] if SANITIZED else []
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
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")]
        + STABLE_ABI * [("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=STABLE_ABI,
    )


def translate(extensions: list[Extension], build: str) -> list[Extension]:
    return cythonize(
        extensions,
        build_dir=f"{BUILD_FOLDER}/{build}",
        include_path=["src"],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    )


def all_extensions() -> list[Extension]:
    kernels = sorted(source for source in CORE.glob("*.pyx") if source.stem != "cpu")
    public = extension("zoomort.cython_kernels", CORE.parent / "cython_kernels.pyx")
    public.define_macros.append(("ZM_LANES", "1"))  # the same kernels, one value at a time
    extensions = translate([extension("zoomort._core.cpu", CORE / "cpu.pyx"), extension(SHARED), public], "common")
    for build in ["baseline", "avx2"] if targets_x86_64() else ["baseline"]:
        named = [extension(f"zoomort._core.{build}.{source.stem}", source) for source in kernels]
        extensions += translate(named, build)
    return extensions


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        family = "msvc" if self.compiler.compiler_type == "msvc" else "gcc"
        for module in self.extensions:
            module.extra_compile_args = FLAGS[family] + (AVX2_FLAGS[family] if ".avx2." in module.name else [])
            module.extra_compile_args += SANITIZERS
            module.extra_link_args = SANITIZERS
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


setup(
    ext_modules=all_extensions(),
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": BUILD_FOLDER}, "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {}},
)
