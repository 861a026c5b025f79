import os
import signal

import pytest

# OpenBLAS's threads would spin at the start of every Python that a test runs.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def with_signals_restored():
    handlers = {number: signal.getsignal(number) for number in signal.Signals}
    yield
    for number, handler in handlers.items():
        if signal.getsignal(number) != handler:
            signal.signal(number, handler)


def pytest_configure(config):
    # A warning that no test expects would be a false alarm for users.
    config.addinivalue_line("filterwarnings", "error::UserWarning:test_.*")
