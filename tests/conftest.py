import dask
import matplotlib
import pytest
import satpy
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _offline_and_small():
    with satpy.config.set(download_aux=False), dask.config.set(num_workers=2):
        yield
