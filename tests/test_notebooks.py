import re

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

NOTEBOOKS = ("1_loading_and_composites", "2_daily_grid", "3_collocation")


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def count_pictures(notebook):
    return sum("image/png" in output.get("data", ()) for output in outputs(notebook))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_runs_quietly_and_is_stored_with_its_pictures(name, tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    stored_pictures = count_pictures(notebook)
    for output in outputs(notebook):
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"/\w+/\w|[A-Z]:\\", text), "a path of the machine that ran it"

    monkeypatch.delenv("MPLBACKEND", raising=False)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert count_pictures(notebook) == stored_pictures > 0
    assert [output.text for output in outputs(notebook) if "Warning" in output.get("text", "")] == []
    assert list(tmp_path.iterdir()) == []
