from uuid import uuid4

import pytest

from tests.fixtures import Project


@pytest.fixture(autouse=True)
def isolated(tmp_path_factory, monkeypatch):
    """No test sees the machine's catalogs or download cache."""
    monkeypatch.setenv("XML_CATALOG_FILES", "")
    monkeypatch.setenv("HEDGEROW_CACHE", str(tmp_path_factory.getbasetemp() / f"cache-{uuid4()}"))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
