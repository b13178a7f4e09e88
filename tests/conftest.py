"""What all tests share. None of them touches the user's own cache or settings."""

import os

import pytest

# Before NumPy loads. The matrices are small, and BLAS threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def private_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("FSDASH_")]:
            patch.delenv(name)
        patch.setenv("FSDASH_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def make_services(tmp_path):
    """Starts Services with the given settings. Those of one test share their folder."""
    from fsdash.settings import Settings
    from fsdash.web.services import Services

    started = []

    def make(**settings):
        started.append(Services(Settings(cache_dir=tmp_path / "cache", **settings)))
        return started[-1]

    yield make
    for services in started:
        services.close()


@pytest.fixture
def services(make_services):
    return make_services()
