import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference():
    """The folder of field and reference data, which is not part of the project."""
    folder = Path(os.environ.get("SISTQC_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "crosshole").is_dir():
        pytest.skip("no reference data: set SISTQC_REFERENCE_DATA")
    return folder
