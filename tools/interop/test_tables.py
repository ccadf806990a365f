"""Reads every table of every shipped scenario, in every format, with pandas and DuckDB."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from project import SHIPPED, run_scenario

FORMATS = ["parquet", "arrow", "csv"]
ARROW_TYPES = {"int64": pa.int64(), "float64": pa.float64(), "bool": pa.bool_(), "string": pa.string()}
DUCKDB_TYPES = {"int64": "BIGINT", "float64": "DOUBLE", "bool": "BOOLEAN", "string": "VARCHAR"}
PANDAS_TYPES = {"int64": "Int64", "float64": "Float64", "bool": "boolean", "string": "string"}

Rows = list[tuple[Any, ...]]


@dataclass
class Table:
    """One file, with the columns that its folder's manifest declares."""

    path: Path
    columns: list[dict[str, Any]]

    def types(self, names: dict[str, Any]) -> dict[str, Any]:
        return {column["name"]: names[column["type"]] for column in self.columns}

    def arrow(self) -> Any:
        return pq.read_table(self.path) if self.path.suffix == ".parquet" else pa.ipc.open_file(self.path).read_all()

    def pandas(self) -> pd.DataFrame:
        if self.path.suffix == ".parquet":
            return pd.read_parquet(self.path, dtype_backend="numpy_nullable")
        if self.path.suffix == ".arrow":
            return pd.read_feather(self.path, dtype_backend="numpy_nullable")
        return pd.read_csv(self.path, dtype=self.types(PANDAS_TYPES), keep_default_na=False, na_values=[""])

    def duckdb(self) -> duckdb.DuckDBPyRelation:
        if self.path.suffix == ".parquet":
            return duckdb.read_parquet(str(self.path))
        if self.path.suffix == ".arrow":
            return duckdb.from_arrow(self.arrow())
        return duckdb.read_csv(str(self.path), dtype=self.types(DUCKDB_TYPES))

    def rows(self) -> Rows:
        return list(zip(*self.arrow().to_pydict().values(), strict=True))


def manifest(folder: Path) -> Any:
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def tables(folder: Path) -> dict[str, Table]:
    run = manifest(folder)
    found = {name: Table(folder / f"{name}.{run['format']}", columns) for name, columns in run["tables"].items()}
    assert {table.path for table in found.values()} == set(folder.glob(f"*.{run['format']}"))
    assert found
    return found


def as_in_csv(value: Any) -> Any:
    """CSV puts an apostrophe before text that a spreadsheet would run."""
    return "'" + value if isinstance(value, str) and re.match(r"[' \n]*[-=+@\t\r]", value) else value


def assert_readers_agree(folder: Path, parquet: Path) -> None:
    """Both readers must find in each table the declared types, and exactly the values of the Parquet run."""
    assert tables(folder).keys() == tables(parquet).keys()
    for name, table in tables(folder).items():
        want = tables(parquet)[name].rows()
        if table.path.suffix == ".csv":
            want = [tuple(map(as_in_csv, row)) for row in want]

        frame = table.pandas()
        assert {column: str(dtype) for column, dtype in frame.dtypes.items()} == table.types(PANDAS_TYPES), name
        got = [tuple(None if value is pd.NA else value for value in row) for row in frame.itertuples(index=False)]
        assert got == want, name

        relation = table.duckdb()
        assert dict(zip(relation.columns, map(str, relation.types), strict=True)) == table.types(DUCKDB_TYPES), name
        assert relation.fetchall() == want, name


@pytest.fixture(scope="module", params=SHIPPED)
def name(request: pytest.FixtureRequest) -> str:
    return str(request.param)


@pytest.fixture(scope="module", params=FORMATS)
def folder(request: pytest.FixtureRequest, name: str, results: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    if request.param == "parquet":
        return results / name
    return run_scenario(SHIPPED[name], tmp_path_factory.mktemp(name), "--format", request.param)


def test_types_and_values(folder: Path, name: str, results: Path) -> None:
    assert_readers_agree(folder, results / name)


def test_metadata(folder: Path, name: str) -> None:
    run = manifest(folder)
    assert (run["format_version"], run["scenario"]) == (1, name)
    assert run["text"] == SHIPPED[name].read_text(encoding="utf-8")
    assert run["program"]
    assert all(given.get("digest") or given.get("stand_in") for given in run.get("inputs", []))
    if run["format"] == "csv":
        return  # The manifest is all the metadata that CSV has.

    for table in tables(folder).values():
        schema = table.arrow().schema
        stored = {key.decode().removeprefix("lindley."): value.decode() for key, value in schema.metadata.items()}
        units = {column["name"]: column["unit"] for column in table.columns if "unit" in column}
        assert {field.name: field.type for field in schema} == table.types(ARROW_TYPES)
        assert json.loads(stored["units"]) == units
        assert {f.name: f.metadata[b"unit"].decode() for f in schema if b"unit" in (f.metadata or {})} == units
        assert json.loads(stored.get("inputs", "[]")) == run.get("inputs", [])
        for key in ["format_version", "program", "scenario", "text"]:
            assert stored[key] == str(run[key])


def test_duckdb_reads_the_metadata(name: str, results: Path) -> None:
    query = "SELECT decode(value) FROM parquet_kv_metadata(?) WHERE key = 'lindley.scenario'"
    for table in tables(results / name).values():
        assert duckdb.execute(query, [str(table.path)]).fetchall() == [(name,)]


def test_missing_values_are_null(name: str, results: Path) -> None:
    for table in tables(results / name).values():
        for column, values in table.arrow().to_pydict().items():
            odd = [v for v in values if v == "" or (isinstance(v, float) and not math.isfinite(v))]
            assert not odd, f"{table.path.name}: {column}"


def test_key_columns_tell_rows_apart(name: str, results: Path) -> None:
    for table in tables(results / name).values():
        keys = [column["name"] for column in table.columns if column.get("key")]
        assert not table.pandas().duplicated(keys).any(), table.path.name


def test_statistics_describe_each_row_group(name: str, results: Path) -> None:
    for table in tables(results / name).values():
        file = pq.ParquetFile(table.path)
        for group in range(file.num_row_groups):
            for i, values in enumerate(file.read_row_group(group).columns):
                stored, place = file.metadata.row_group(group).column(i).statistics, (table.path.name, i)
                assert stored.null_count == values.null_count, place
                if values.null_count < len(values) and (stored.has_min_max or values.type != pa.string()):
                    assert {"min": stored.min, "max": stored.max} == pc.min_max(values).as_py(), place


def test_filters_find_the_extremes(name: str, results: Path) -> None:
    """A reader skips row groups by their statistics, so wrong ones would lose these rows."""
    for table in tables(results / name).values():
        for column, values in table.arrow().to_pydict().items():
            present = [v for v in values if v is not None]
            count = f'SELECT count(*) FROM read_parquet(?) WHERE "{column}"'
            nulls = duckdb.execute(f"{count} IS NULL", [str(table.path)]).fetchall()
            assert nulls == [(len(values) - len(present),)], column
            for value in {min(present), max(present)} if present else ():
                want = present.count(value)
                assert len(pd.read_parquet(table.path, columns=[column], filters=[(column, "==", value)])) == want
                assert duckdb.execute(f"{count} = ?", [str(table.path), value]).fetchall() == [(want,)], column


def test_a_glob_unites_the_scenarios(results: Path) -> None:
    query = "SELECT scenario, count(*) FROM read_parquet(?, union_by_name = true) GROUP BY scenario"
    for file in {path.name for name in SHIPPED for path in (results / name).glob("*.parquet")}:
        counts = dict(duckdb.execute(query, [str(results / "*" / file)]).fetchall())
        for name in SHIPPED:
            path = results / name / file
            assert counts.get(name, 0) == (pq.read_metadata(path).num_rows if path.exists() else 0), path


def test_a_column_has_one_type_in_every_scenario(results: Path) -> None:
    types: dict[tuple[str, str], str] = {}
    for name in SHIPPED:
        for title, table in tables(results / name).items():
            for column in table.columns:
                assert types.setdefault((title, column["name"]), column["type"]) == column["type"], (name, column)


AWKWARD = """
name = "awkward"
engines = ["lindley", "kingman"]
link.load = 0.5
source.NA = { kind = "poisson", rate = 1000, size = 100, packets = 1000 }

[[expect]]
name = "=1+1, \\"quoted\\"; and µs\\non two lines"
where = { engine = "lindley" }
column = "dropped_packets"
max = 0
origin = "theory"
"""


@pytest.mark.parametrize("form", FORMATS)
def test_awkward_text_and_nulls_survive(run: Callable[..., Path], form: str) -> None:
    parquet = run(AWKWARD)
    assert_readers_agree(run(AWKWARD, "--format", form), parquet)

    query = "SELECT source, engine, wait_max_s IS NULL FROM read_parquet(?)"
    cells = duckdb.execute(query, [str(parquet / "cells.parquet")]).fetchall()
    assert cells == [("NA", "lindley", False), ("NA", "kingman", True)]
    assert pd.read_parquet(parquet / "checks.parquet")["name"].tolist() == ['=1+1, "quoted"; and µs\non two lines']
