"""Routes for the state of the survey and the recorder, the alerts and the log."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel

from acquisition.store.records import count_records
from acquisition.store.results import count_waiting
from api.http.served import LARGEST_ID, OpenSurvey, ServedHere

router = APIRouter(tags=["live"])

Offset = Annotated[int, Query(ge=0, le=LARGEST_ID)]
Limit = Annotated[int, Query(ge=1, le=10_000)]


class DeviceStatus(BaseModel):
    name: str
    state: Literal["running", "stopped", "down"]
    problem: str
    channels: int
    rate_hz: float
    clock: Literal["gps", "pulse", "free"] | None
    bad_frames: int
    lost_samples: int


class WorkerStatus(BaseModel):
    state: Literal["starting", "working", "idle"]
    restarts: int
    pid: int | None


class RecorderStatus(BaseModel):
    """Levels are the RMS in volts of the latest samples, by channel. `sweep_s` is null between sweeps."""

    responding: bool
    fault: str = ""
    sweep_s: float | None = None
    devices: list[DeviceStatus] = []
    pilot_level: float | None = None
    levels: list[float | None] = []
    disk_free_bytes: int | None = None
    disk_hours_left: float | None = None
    worker: WorkerStatus | None = None


class Alert(BaseModel):
    id: int
    key: str
    text: str
    record: int | None
    raised_at: str
    cleared_at: str | None


class Alerts(BaseModel):
    alerts: list[Alert]
    total: int


class LogEntry(BaseModel):
    id: int
    at: str
    kind: Literal["note", "action", "event"]
    record: int | None
    text: str


class Log(BaseModel):
    entries: list[LogEntry]
    total: int


class Status(BaseModel):
    survey: str
    name: str
    simulated: bool
    records: int
    backlog: int
    latest_result: int | None
    images: list[str]
    open_alerts: list[Alert]
    recorder: RecorderStatus | None


@router.get("/status")
def status(served: ServedHere, survey: OpenSurvey) -> Status:
    """The survey at a glance. `recorder` is null where a survey is only viewed."""
    with survey.snapshot():
        return Status.model_validate(
            {
                "survey": survey.path.name,
                "name": survey.get_meta("name", ""),
                "simulated": survey.get_meta("simulated", False),
                "records": count_records(survey),
                "backlog": count_waiting(survey),
                "latest_result": survey.value("SELECT max(record) FROM results"),
                "images": survey.column("SELECT name FROM images"),
                "open_alerts": survey.rows(
                    "SELECT * FROM alerts WHERE cleared_at IS NULL ORDER BY id DESC LIMIT 50"
                ),
                "recorder": served.read_recorder() if served.read_recorder else None,
            }
        )


@router.get("/alerts")
def alerts(survey: OpenSurvey, offset: Offset = 0, limit: Limit = 200) -> Alerts:
    """Every alert, newest first."""
    rows = survey.rows("SELECT * FROM alerts ORDER BY id DESC LIMIT ? OFFSET ?", limit, offset)
    return Alerts.model_validate({"alerts": rows, "total": survey.value("SELECT count(*) FROM alerts")})


@router.get("/log")
def log(survey: OpenSurvey, offset: Offset = 0, limit: Limit = 200) -> Log:
    """The observer's log, newest first."""
    rows = survey.rows("SELECT * FROM log ORDER BY id DESC LIMIT ? OFFSET ?", limit, offset)
    return Log.model_validate({"entries": rows, "total": survey.value("SELECT count(*) FROM log")})
