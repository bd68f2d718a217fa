import pytest
from workbench import Workbench


@pytest.fixture
def bench(tmp_path):
    return Workbench(tmp_path)


@pytest.fixture(scope="module")
def shared_bench(tmp_path_factory):
    """For a run that several tests of a file look at."""
    return Workbench(tmp_path_factory.mktemp("shared"))
