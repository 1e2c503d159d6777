"""Four databases to run SQL on. The two servers live in a temporary folder, and listen on no network."""

import importlib
import os
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import date
from glob import glob
from pathlib import Path

import pandas as pd

from tests.support.programs import do_without, find_program, run_program

ENGINES = ("sqlite", "duckdb", "postgresql", "mysql")
_WAIT_SECONDS = 120


class Database:
    """A connection, with the same few verbs for every engine."""

    def __init__(self, engine, connection, error):
        self.engine, self.connection, self.error = engine, connection, error

    def run(self, sql, *values):
        with closing(self.connection.cursor()) as cursor:
            cursor.execute(sql, *([values] if values else []))
            return cursor.fetchall() if cursor.description else None

    def quoted(self, name):
        quote = "`" if self.engine == "mysql" else '"'
        return quote + name.replace(quote, 2 * quote) + quote

    def store(self, table, types=None, name="patients"):
        """Make a table. A column without one of the `types` gets the obvious one."""
        kinds = {column: _type_of(values) for column, values in table.items()} | (types or {})
        columns = ", ".join(f"{self.quoted(column)} {kind}" for column, kind in kinds.items())
        self.run(f"DROP TABLE IF EXISTS {self.quoted(name)}")
        self.run(f"CREATE TABLE {self.quoted(name)} (place INTEGER, {columns})")
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        mark = "?" if self.engine in ("sqlite", "duckdb") else "%s"
        rows = ", ".join(f"({place}{f', {mark}' * table.shape[1]})" for place in range(len(table)))
        values = [cell for row in cells for cell in row]
        if self.engine == "sqlite":
            values = [str(cell) if isinstance(cell, date) else cell for cell in values]
        if self.engine == "duckdb":
            # It would otherwise give a column of VALUES one type before the table's own.
            values = [None if cell is None else str(cell) for cell in values]
        self.run(f"INSERT INTO {self.quoted(name)} VALUES {rows}", *values)

    def groups(self, expression):
        return [group for (group,) in self.run(f"SELECT {expression} FROM patients ORDER BY place")]


def _type_of(values):
    held = pd.api.types.infer_dtype(values.dropna().tolist())
    types = {"floating": "DOUBLE PRECISION", "integer": "INTEGER", "boolean": "BOOLEAN", "date": "DATE"}
    return types.get(held, "VARCHAR(99)")


@contextmanager
def database(engine):
    with _CONNECTIONS[engine]() as (connection, error), closing(connection):
        yield Database(engine, connection, error)


def _driver(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        do_without(name)


@contextmanager
def _sqlite():
    connection = sqlite3.connect(":memory:")
    if ("ENABLE_MATH_FUNCTIONS",) not in connection.execute("PRAGMA compile_options").fetchall():
        connection.close()
        do_without("SQLite with mathematical functions")
    yield connection, sqlite3.Error


@contextmanager
def _duckdb():
    duckdb = _driver("duckdb")
    yield duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}), duckdb.Error


@contextmanager
def _postgresql():
    driver = _driver("pg8000.dbapi")
    initdb = Path(find_program("initdb", *glob("/usr/lib/postgresql/*/bin/initdb"))).resolve()
    with _server_folder() as (folder, account):
        options = ["--username=tester", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        run_program(initdb, *options, "data", folder=folder, **account)
        settings = ["--listen_addresses=", f"--unix_socket_directories={folder}", "--fsync=off", "--jit=off"]
        command = [initdb.with_name("postgres"), "-D", "data", "--port=5432", *settings]

        def connect():
            return driver.connect("tester", database="postgres", unix_sock=f"{folder}/.s.PGSQL.5432")

        def is_ready():
            state = folder / "data" / "postmaster.pid"
            return state.exists() and "ready" in state.read_text()

        with _serving(command, folder, account, is_ready, stop=signal.SIGINT):
            connection = connect()
            connection.autocommit = True
            connection.cursor().execute(
                "CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level1', deterministic = false); "
                "SET TIME ZONE 'Europe/Berlin'"
            )
            yield connection, driver.Error


@contextmanager
def _mysql():
    driver = _driver("pymysql")
    server = find_program("mariadbd", "/usr/sbin/mariadbd")
    with _server_folder() as (folder, account):
        places = [f"--datadir={folder}", f"--tmpdir={folder}", f"--socket={folder}/socket"]
        settings = [
            "--skip-networking",
            "--skip-grant-tables",
            "--skip-innodb",
            "--default-storage-engine=MyISAM",
        ]

        def is_ready():
            return "ready for connections" in (folder / "log").read_text()

        with _serving(
            [server, "--no-defaults", *places, *settings], folder, account, is_ready, signal.SIGTERM
        ):
            connection = driver.connect(unix_socket=f"{folder}/socket", user="tester", ssl_disabled=True)
            connection.query("CREATE DATABASE trial CHARACTER SET utf8mb4")
            connection.select_db("trial")
            yield connection, driver.Error


_CONNECTIONS = {"sqlite": _sqlite, "duckdb": _duckdb, "postgresql": _postgresql, "mysql": _mysql}


@contextmanager
def _server_folder():
    """Give a private folder, and the account to run a server under: neither will run as root."""
    if not hasattr(os, "geteuid"):
        do_without("A system with Unix sockets")
    import pwd

    # A socket's path is limited to about 100 characters, which pytest's folders can exceed.
    with tempfile.TemporaryDirectory(prefix="partdsa-", dir="/tmp") as folder:
        account = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        yield Path(folder), account


@contextmanager
def _serving(command, folder, account, is_ready, stop):
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, **account) as server,
    ):
        try:
            deadline = time.monotonic() + _WAIT_SECONDS
            while not is_ready():
                is_starting = server.poll() is None and time.monotonic() < deadline
                assert is_starting, (folder / "log").read_text()
                time.sleep(0.05)
            yield
        finally:
            server.send_signal(stop)
            try:
                server.wait(_WAIT_SECONDS)
            finally:
                server.kill()
