"""Settings that every test shares."""

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    words = "run every parameter set in tests/chapters, not only each chapter's first"
    parser.addoption("--all-cases", action="store_true", help=words)
