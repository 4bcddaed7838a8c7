import os
from pathlib import Path

import pytest

# The references solve small matrices, on which BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's files, which the project may read but not hold."""
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the third-party files in ../shared/data")
    return SHARED_DATA


@pytest.fixture(params=["native", "portable"])
def each_instruction_set(request, monkeypatch):
    monkeypatch.setenv("TTC_SIMD", request.param)
