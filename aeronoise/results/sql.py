"""Read-only SQL over the archive, in a DuckDB that lives for one query and can open no file.

A file that DuckDB may read it may also write, even from inside a SELECT, so Arrow reads the files for it.
"""

import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from aeronoise.results.crossings import crossings
from aeronoise.results.listings import LISTINGS
from aeronoise.results.queries import Results
from aeronoise.results.sql_types import frames
from noisecore.archive.files import schema
from noisecore.archive.history import history_span, read_parts
from noisecore.archive.store import FolderStore, read_checked
from noisecore.errors import UsageError
from noisecore.language import joined, msg
from noisecore.records import KINDS
from processing.month.declared import TABLES

_CATALOGUE_QUERY = re.compile(
    r"^\s*(show|describe)\s+(all\s+)?tables|information_schema|duckdb_", re.IGNORECASE
)
_HISTORY = pa.schema(
    {
        "point": pa.string(),
        "time": pa.timestamp("us", "UTC"),
        "level": pa.float64(),
        "laeq": pa.float64(),
        "fault": pa.string(),
    }
)


class _Views:
    """Defines a view only when a query names it, so that no query pays for another's data."""

    def __init__(
        self, results: Results, connection: duckdb.DuckDBPyConnection, scratch: Path, words: set[str]
    ) -> None:
        self._words = words
        self._results, self._connection, self._scratch = results, connection, scratch
        self.definitions: dict[str, Callable[[], str]] = {
            "events": lambda: self._derived("events"),
            "movements": lambda: self._derived("movements"),
            "levels": lambda: self._computed("levels", results.levels()),
            "exceedances": lambda: self._computed("exceedances", results.exceedances()),
            "crossings": lambda: self._computed("crossings", crossings(results)),
            "history": self._history,
            "points": lambda: self._points(),
            **{f"raw_{kind}": self._raw(kind) for kind in KINDS},
        }

    def _derived(self, name: str) -> str:
        plan, months = self._results.derived.plan(), self._results.derived.months()
        # Reading one column builds what is stale or damaged.
        self._results.derived.table(name, columns=["date"])
        files = [
            self._results.derived.files.locate(str(month), plan.fingerprint(month), name) for month in months
        ]
        source = self._scan(name, files, TABLES[name].schema)
        names = ", ".join(f'"{column}"' for column in TABLES[name].published)
        return f"SELECT * REPLACE (date::DATE AS date) FROM (SELECT {names} FROM {source})"

    def _computed(self, name: str, table: pd.DataFrame) -> str:
        listing = LISTINGS[name]
        source = self._register(name, listing.to_arrow(table).select(listing.published))
        return f"SELECT * REPLACE (date::DATE AS date) FROM {source}"

    def _history(self) -> str:
        """Unpacking is slow, so a query that only lists the views gets this one empty."""
        snapshot, path = self._results.snapshot(), self._scratch / "history.parquet"
        span = history_span(snapshot) if "history" in self._words else None
        with pq.ParquetWriter(path, _HISTORY, compression="lz4") as writer:
            for seconds in read_parts(snapshot, *span) if span else ():
                writer.write_table(pa.Table.from_pandas(seconds, _HISTORY, preserve_index=False))
        return f"FROM {self._register('history', ds.dataset(path))}"

    def _points(self) -> str:
        columns = {"point": pa.string(), "name": pa.string(), "lat": pa.float64(), "lon": pa.float64()}
        rows = [{"point": point.id, **point.model_dump()} for point in self._results.settings.points]
        return f"FROM {self._register('points', pa.Table.from_pylist(rows, pa.schema(columns)))}"

    def _raw(self, kind: str) -> Callable[[], str]:
        def define() -> str:
            files = [(file.path, file.sha256) for file in self._results.snapshot().files(kind)]
            source = self._scan(f"raw_{kind}", files, schema(KINDS[kind]))
            content = ", ".join(f'"{name}"' for name in KINDS[kind].names)
            return f"FROM {source} QUALIFY row_number() OVER (PARTITION BY {content} ORDER BY received) = 1"

        return define

    def _register(self, name: str, rows: pa.Table | ds.Dataset) -> str:
        self._connection.execute("USE internal")
        self._connection.from_arrow(rows).create_view(name)
        self._connection.execute("USE main")
        return f"internal.{name}"

    def _scan(self, view: str, files: list[tuple[str, str]], columns: pa.Schema) -> str:
        store = self._results.archive.store
        paths = []
        for name, sha256 in files:
            content = read_checked(store, name, sha256)
            if isinstance(store, FolderStore):
                path = store.root / name
            else:
                path = self._scratch / f"{sha256}.parquet"
                path.write_bytes(content)
            paths.append(str(path))
        return self._register(view, ds.dataset(paths, columns, "parquet"))


def _is_one_query(connection: duckdb.DuckDBPyConnection, text: str) -> bool:
    kinds = [statement.type.name for statement in connection.extract_statements(text)]
    if kinds != ["MULTI"]:
        return kinds == ["SELECT"]
    # Any statement that holds a PIVOT is of this kind, and only a query can be described.
    try:
        connection.extract_statements(f"DESCRIBE {text}")
    except duckdb.ParserException:
        return False
    return True


def query(results: Results, text: str) -> Iterator[pd.DataFrame]:
    """The result in parts, of which there is at least one."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "python_enable_replacements": False,
    }
    with tempfile.TemporaryDirectory() as scratch, duckdb.connect(config=config) as connection:
        words = set(re.findall(r"\w+", text.lower()))
        views = _Views(results.frozen(), connection, Path(scratch), words)
        try:
            if not _is_one_query(connection, text):
                raise UsageError(msg("the archive is read-only: give exactly one SELECT"))
            connection.execute("CREATE SCHEMA internal")
            connection.execute("SET temp_directory = ?", [f"{scratch}/spill"])
            connection.execute("SET TimeZone = ?", [results.settings.airport.timezone])
            for name, define in views.definitions.items():
                if name in words or _CATALOGUE_QUERY.search(text):
                    connection.execute(f"CREATE VIEW {name} AS {define()}")
            connection.execute("SET enable_external_access = false; SET lock_configuration = true")
            yield from frames(connection.sql(text))
        except (duckdb.Error, pa.ArrowException) as error:
            if "Table with name" not in str(error):
                raise UsageError(str(error)) from error
            hint = msg("The views are {views}.", views=", ".join(views.definitions))
            raise UsageError(joined("\n", [str(error), hint])) from error
