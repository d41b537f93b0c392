"""The observer's log, and alerts that stay open for as long as their cause lasts."""

import logging

from acquisition.store.survey import Survey, timestamp

logger = logging.getLogger("sistqc.alerts")
logger.addHandler(logging.NullHandler())  # the daemon logs alerts; other commands sum them up


def write_log(survey: Survey, kind: str, text: str, record: int | None = None) -> int:
    with survey.transaction():
        survey.announce("log", record)
        return survey.insert("log", {"at": timestamp(), "kind": kind, "record": record, "text": text})


def raise_alert(survey: Survey, key: str, text: str, record: int | None = None) -> None:
    """Open an alert about `key`, unless one is open already."""
    if _is_open(survey, key):
        return
    with survey.transaction():
        survey.run(
            "INSERT OR IGNORE INTO alerts (key, text, record, raised_at) VALUES (?, ?, ?, ?)",
            *(key, text, record, timestamp()),
        )
        survey.announce("alert", record)
    logger.warning("%s", text)


def clear_alert(survey: Survey, key: str) -> None:
    if not _is_open(survey, key):
        return
    with survey.transaction():
        survey.run("UPDATE alerts SET cleared_at = ? WHERE key = ? AND cleared_at IS NULL", timestamp(), key)
        survey.announce("alert")


def set_alert(survey: Survey, key: str, text: str, record: int | None = None) -> None:
    """Raise the alert, or clear it when `text` is empty."""
    if text:
        raise_alert(survey, key, text, record)
    else:
        clear_alert(survey, key)


def _is_open(survey: Survey, key: str) -> bool:
    return bool(survey.value("SELECT 1 FROM alerts WHERE key = ? AND cleared_at IS NULL", key))
