"""Compile each Cython file of the search. Everything else about the package is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# No -march=native, -ffast-math or fused multiply-add: a wheel runs, and rounds, alike on every machine.
MSVC_FLAGS = ["/O2", "/fp:precise"]
GCC_AND_CLANG_FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]

# Python validates every input, so the compiled code checks no index.
DIRECTIVES = {"boundscheck": False, "wraparound": False, "cdivision": True, "initializedcheck": False}


class BuildWithFlags(build_ext):
    """Choose the flags once the compiler is known."""

    def build_extension(self, extension: Extension) -> None:
        """Compile one module."""
        is_msvc = self.compiler.compiler_type == "msvc"
        extension.extra_compile_args = MSVC_FLAGS if is_msvc else GCC_AND_CLANG_FLAGS
        super().build_extension(extension)


modules = [
    Extension(".".join(path.with_suffix("").parts), [path.as_posix()])
    for path in sorted(Path("partdsa_py").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(modules, compiler_directives=DIRECTIVES),
    cmdclass={"build_ext": BuildWithFlags},
    options={"build_ext": {"parallel": 4}},
)
