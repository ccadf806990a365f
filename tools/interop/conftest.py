"""Fixtures for the tests that read the runner's output with other tools.

$RUNNER names the binary (default bin/runner). If $RESULTS is set, it holds the
Parquet results of each shipped scenario in a folder of that name; otherwise the
scenarios are run into a temporary folder.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import pytest

from project import SHIPPED, run_scenario


@pytest.fixture(scope="session")
def results(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The folder that holds the Parquet results of every shipped scenario, each under its name."""
    if given := os.environ.get("RESULTS"):
        return Path(given).resolve()
    folder = tmp_path_factory.mktemp("results")
    for name, scenario in SHIPPED.items():
        run_scenario(scenario, folder / name)
    return folder


@pytest.fixture
def run(tmp_path: Path) -> Callable[..., Path]:
    """run(text, *flags) runs a scenario, saved in tmp_path, and returns the folder of its tables."""

    def run_text(text: str, *flags: str) -> Path:
        scenario = tmp_path / "study.toml"
        scenario.write_text(text, encoding="utf-8")
        return run_scenario(scenario, Path(tempfile.mkdtemp(dir=tmp_path)), *flags)

    return run_text
