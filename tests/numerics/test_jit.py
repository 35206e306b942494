"""The kernel cache: any fault in it costs a compilation, and nothing else."""

import importlib
import os
import resource
import sys

import pytest
from numba.core.codegen import CPUCodegen

from ecostab.base.errors import InputError
from ecostab.numerics import jit, lapack

SOURCE = """
from ecostab.numerics.jit import kernel

@kernel
def triple(x):
    return 3 * x
"""


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """A function that loads and calls a kernel as a new process would, and says if it compiled."""
    (tmp_path / "tripling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("ECOSTAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ECOSTAB_SHARED_CACHE", str(tmp_path / "shared"))

    def call():
        for cached in vars(jit).values():
            getattr(cached, "cache_clear", lambda: None)()
        triple = importlib.import_module("tripling").triple
        try:
            assert triple(2.5) == 7.5
        finally:
            del sys.modules["tripling"]
        return not triple.stats.cache_hits

    return call


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("kept", [0, 20, -100])
def test_a_truncated_file_is_compiled_again_and_replaced(compiles, tmp_path, kept):
    assert compiles()
    (file,) = files_in(tmp_path / "cache")
    file.write_bytes(file.read_bytes()[:kept])
    assert compiles()
    assert not compiles()


def test_a_full_disk_costs_a_compilation_and_leaves_nothing(compiles, tmp_path):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        compiled = compiles()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert compiled and not files_in(tmp_path / "cache")


def test_a_cache_that_cannot_be_made_costs_a_compilation(compiles, monkeypatch):
    monkeypatch.setenv("ECOSTAB_CACHE", os.devnull)
    assert compiles() and compiles()


def test_two_processors_keep_their_own_code(compiles, monkeypatch):
    assert compiles()
    with monkeypatch.context() as patch:
        patch.setattr(CPUCodegen, "magic_tuple", lambda _: ("x86_64", "another", "+avx2"))
        assert compiles()
        assert not compiles()
    assert not compiles()


@pytest.mark.parametrize("own", ["cache", os.devnull])
def test_users_read_a_shared_cache(compiles, monkeypatch, tmp_path, own):
    monkeypatch.setenv("ECOSTAB_CACHE", str(tmp_path / "shared"))
    assert compiles()
    monkeypatch.setenv("ECOSTAB_CACHE", str(tmp_path / own))
    assert not compiles()


def test_lapack_with_wide_integers_is_refused():
    lapack.check_integers("dgesv", "void (int *, int *, double *)")
    with pytest.raises(InputError, match="32-bit"):
        lapack.check_integers("dgesv", "void (int64_t *, int64_t *, double *)")
