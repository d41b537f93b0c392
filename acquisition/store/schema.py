"""The survey file's tables, as named migrations. A released migration is never edited: add another."""

from importlib.resources import files

from sqlite_utils import Database, Migrations

APPLICATION_ID = int.from_bytes(b"SIST", "big")
SCHEMA_VERSION = 1

migrations = Migrations("sistqc")


def _run_script(db: Database, name: str, version: int) -> None:
    # Statement by statement, because sqlite3's executescript would commit the migration's transaction.
    for statement in files("acquisition.store").joinpath(name).read_text("utf-8").split(";\n\n"):
        db.execute(statement)
    db.execute(f"PRAGMA user_version = {version}")


@migrations()
def v1_create_tables(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    _run_script(db, "schema_v1.sql", 1)
    db.execute("INSERT INTO meta VALUES ('id', json_quote(hex(randomblob(16))))")
