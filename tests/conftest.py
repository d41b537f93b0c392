import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")
# Hypothesis would mix in constants from whatever source is loaded, so the examples would vary with the tests' order.
providers._get_local_constants = providers.Constants

ROOT = Path(__file__).parents[1]


def pytest_collection_modifyitems(items):
    """The manual's journeys take longest. Started last, they would leave the other workers idle."""
    items.sort(key=lambda item: item.path.name != "test_manual.py")


@pytest.fixture(scope="session")
def reference():
    """The folder of field and reference data, which is not part of the project."""
    folder = Path(os.environ.get("SISTQC_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "crosshole").is_dir():
        pytest.skip("no reference data: set SISTQC_REFERENCE_DATA")
    return folder
