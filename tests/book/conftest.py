"""The whole book, built once."""

import pytest

from support import riskbook


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    out = tmp_path_factory.mktemp("book")
    riskbook("build", "--out", out)
    return out
