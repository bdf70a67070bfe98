import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def exports():
    """The `experiments` folder of inQWIRE/VQO, which is not part of this project."""
    folder = os.environ.get("VQO_TEST_CIRCUITS")
    if not folder or not (Path(folder) / "inqwire").is_dir():
        pytest.skip("set VQO_TEST_CIRCUITS to a folder that holds inqwire/ and public/")
    return Path(folder) / "inqwire"


@pytest.fixture(scope="session")
def public_circuits(exports):
    return exports.parent / "public"
