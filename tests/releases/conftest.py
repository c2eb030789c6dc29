import pytest

from tests.releases.examples import example_objects


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    return example_objects(tmp_path_factory.mktemp("examples"))
