import pytest

from vqo._api import results


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder. Rendering has its own tests, so it is left out."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VQO_EXPORTS", raising=False)
    monkeypatch.setattr(results, "report", lambda out: results.Rendered("", "", "", ""))
    return tmp_path
