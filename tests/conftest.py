"""Tests run in float64. They spend their time tracing and compiling, so these are made cheap.

Set XLA_FLAGS, even to nothing, to test with other flags.
"""

import atexit
import gc
import itertools
import os
import shutil
import tempfile

import jax
import pytest

from jaxsteel.cli.cache import damage_repaired

QUICK_COMPILE = [
    "--xla_backend_optimization_level=0",
    "--xla_llvm_disable_expensive_passes=true",
    "--xla_cpu_parallel_codegen_split_count=1",
    *["--xla_cpu_use_fusion_emitters=false"] * (jax.__version_info__ < (0, 11)),
]
os.environ.setdefault("XLA_FLAGS", " ".join(QUICK_COMPILE))


def share(option, value):
    """Set one of JAX's options here, and for the workers and programs that start from here."""
    if option.upper() not in os.environ:
        os.environ[option.upper()] = str(value)
        jax.config.update(option, value)


# Many tests, in either worker, compile the same program.
_folder = tempfile.mkdtemp(prefix="jaxsteel-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
share("jax_compilation_cache_dir", _folder)
share("jax_persistent_cache_min_compile_time_secs", 0.05)
share("jax_traceback_in_locations_limit", 0)
jax.config.update("jax_enable_x64", True)

# Tracing makes millions of objects that live long, and the collector would visit them often.
gc.set_threshold(200_000, 50, 100)


@pytest.fixture(autouse=True, scope="session")
def half_written_entries_are_passed_over():
    with damage_repaired():
        yield


_files = itertools.count(1)


@pytest.fixture(autouse=True, scope="module")
def compiled_code_is_dropped_now_and_then():
    """A worker that kept it all would grow to 8 GB."""
    yield
    if next(_files) % 10 == 0:
        jax.clear_caches()
        gc.collect()
