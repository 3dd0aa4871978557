import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"

for key in [key for key in os.environ if key.startswith("BABYAI_")]:
    del os.environ[key]


@pytest.fixture(scope="session")
def unavailable():
    """Skips a test that lacks something, except in CI, where nothing may be lacking."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def data(unavailable):
    if not DATA.is_dir():
        unavailable("the real faces, objects and voices are not at ../shared/data")
    return DATA
