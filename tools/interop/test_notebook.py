"""Executes the example notebook against the results of the shipped scenarios."""

from pathlib import Path
from typing import Any

import nbformat
import pytest
from nbclient import NotebookClient

from project import ROOT, SHIPPED


@pytest.fixture
def notebook() -> Any:
    return nbformat.read(ROOT / "results" / "explore.ipynb", as_version=4)


def code_cells(notebook: Any) -> dict[str, Any]:
    return {cell.id: cell for cell in notebook.cells if cell.cell_type == "code"}


def test_notebook_is_stored_without_outputs(notebook: Any) -> None:
    nbformat.validate(notebook)
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(notebook).values())


def test_notebook_runs(notebook: Any, results: Path) -> None:
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": results}}).execute()

    cells = code_cells(notebook)
    assert not [out.text for cell in cells.values() for out in cell.outputs if out.get("name") == "stderr"]
    assert "image/png" in cells["plot"].outputs[-1].data
    listed = cells["checks"].outputs[-1].data["text/plain"]
    assert [name for name in SHIPPED if name not in listed] == []
