"""Write the Parquet and Arrow traces that pkg/trace's tests read.

Each file holds the same four packets, as pandas, pyarrow or DuckDB stores them:

    python tools/trace_fixtures.py pkg/trace/testdata/columnar
"""

import sys
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

MICROSECONDS = [2340, 2508, 5900, 314_159_265]
SIZES = [1070, 194, 148, 64]
CLASSES = ["voice", "data", "voice", None]
EPOCH_S = 1_700_000_000


def frames() -> dict[str, pd.DataFrame]:
    """Return the packets with each kind of time column."""
    micro = pd.Series(MICROSECONDS)
    stamps = pd.to_datetime(micro + EPOCH_S * 10**6, unit="us", utc=True)
    times: dict[str, dict[str, object]] = {
        "float": {"time": micro / 1e6},
        "epoch": {"time": (micro + EPOCH_S * 10**6) / 1e6},
        "timestamp": {"time": stamps.dt.tz_convert("Asia/Tokyo").dt.as_unit("ns")},
        "timedelta": {"time": pd.to_timedelta(micro, unit="us")},
        "text": {"time": stamps.dt.strftime("%Y-%m-%dT%H:%M:%S.%fZ")},
        "gaps": {"gap_us": micro.diff()},
    }
    rest = {"size": pd.Series(SIZES, dtype="uint16"), "class": pd.Categorical(CLASSES)}
    return {name: pd.DataFrame(time | rest) for name, time in times.items()}


def write_pandas(out: Path) -> None:
    tables = frames()
    for name, frame in tables.items():
        frame.to_parquet(out / f"pandas_{name}.parquet", row_group_size=3)
    for name in ("float", "timestamp", "timedelta", "text", "gaps"):
        tables[name].to_feather(out / f"pandas_{name}.arrow", chunksize=3)
    tables["timestamp"].to_parquet(out / "pandas_int96.parquet", use_deprecated_int96_timestamps=True)


def write_pyarrow(out: Path) -> None:
    """Write times that need another column, or that stand beside a type newer than Go's library."""
    stamps = pd.to_datetime(pd.Series(MICROSECONDS) + (19_723 * 86_400 - 60) * 10**6, unit="us")  # past a midnight
    spans = pa.array(MICROSECONDS, pa.duration("us"))
    newer = pa.array([Decimal(size) for size in SIZES], pa.decimal32(6, 1))
    rest = {"size": SIZES, "class": CLASSES}
    tables = {
        "date": pa.table({"day": stamps.dt.date, "time": stamps.dt.time} | rest),
        "midnight": pa.table({"date": stamps.dt.normalize(), "time": stamps.dt.strftime("%H:%M:%S.%f")} | rest),
        "index": pa.Table.from_pandas(pd.DataFrame(rest, index=stamps)),
        "newer": pa.table({"time": spans} | rest | {"size": newer}),
    }
    for name, table in tables.items():
        pq.write_table(table, out / f"pyarrow_{name}.parquet")
    for name in ("date", "newer"):
        with pa.ipc.new_file(str(out / f"pyarrow_{name}.arrow"), tables[name].schema) as file:
            file.write_table(tables[name])


def write_duckdb(out: Path) -> None:
    db = duckdb.connect()
    db.register("packets", pa.table({"micro": MICROSECONDS, "bytes": SIZES, "class": CLASSES}))
    decimal = "micro::DECIMAL(18, 0) * 0.000001"
    times = {
        "timestamp": f"make_timestamp(micro + {EPOCH_S * 10**6})",
        "decimal": f"({decimal})::DECIMAL(18, 6)",
        "wide_decimal": f"({decimal})::DECIMAL(30, 12) - 100",
    }
    for name, time in times.items():
        query = db.sql(f"SELECT {time} AS ts, bytes::INTEGER AS length, class FROM packets")
        query.write_parquet(str(out / f"duckdb_{name}.parquet"))
    query.project("*, 1::VARIANT AS newer").write_parquet(str(out / "duckdb_variant.parquet"))
    table = query.to_arrow_table()
    with pa.ipc.new_stream(str(out / "duckdb_stream.arrow"), table.schema) as stream:
        stream.write_table(table)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    write_pandas(folder)
    write_pyarrow(folder)
    write_duckdb(folder)
