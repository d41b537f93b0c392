"""Routes for what the observer does: steering the job and correcting records."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from acquisition import job
from acquisition.depths import correct_depths
from acquisition.site.model import MAX_DEPTH_M
from acquisition.store import Survey, edits
from acquisition.store.log import write_log
from acquisition.store.records import get_record
from acquisition.store.succession import NAME_PATTERN, request_new_survey
from api.http.records import Picks, Record, picks
from api.http.served import LARGEST_ID, Number, OpenSurvey, Pair, Served, ServedHere
from api.http.status import LogEntry
from processing.errors import SistqcError

router = APIRouter(tags=["job"])

MAX_NOTE_CHARACTERS = 4000
Depth = Annotated[float | None, Field(ge=-MAX_DEPTH_M, le=MAX_DEPTH_M)]


def _whole(value: object) -> object:
    """To JSON, 7.0 is the integer 7."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


RecordNumber = Annotated[int, Field(ge=1, le=LARGEST_ID), BeforeValidator(_whole)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)


class Depths(Body):
    """Measured depths along the wells. One that is left out stays as it is."""

    source_depth_m: Depth = None
    chain_depth_m: Depth = None


class Rejection(Body):
    reason: str = Field("", max_length=MAX_NOTE_CHARACTERS)


class Note(Body):
    text: str = Field(min_length=1, max_length=MAX_NOTE_CHARACTERS)
    record: RecordNumber | None = None


class ManualPick(Body):
    time_s: float | None = Field(ge=-1000, le=1000, description="Null for a trace that is to have no pick")
    error_s: float | None = Field(None, gt=0, le=1000, description="By default, the automatic pick's")


class Repeats(Body):
    records: list[RecordNumber] = Field(min_length=2, max_length=100)


class NewSurvey(Body):
    name: str = Field(pattern=NAME_PATTERN)


class Job(BaseModel):
    """Where the next sweep will be placed. `step` counts from 1, and is null once the plan is done."""

    armed: bool
    step: int | None
    steps: int
    repeat: int
    repeats: int
    off_plan: bool
    source_depth_m: float | None
    chain_depth_m: float | None


class Plan(BaseModel):
    steps: list[Pair] = Field(description="Source depth and chain depth, in metres")


def _recording(served: Served) -> None:
    if not served.read_recorder:
        raise SistqcError("this survey is only being viewed; `sistqc serve` records")


def _record(survey: Survey, record: int) -> Record:
    return Record.model_validate(get_record(survey, record))


@router.get("/job")
def job_state(survey: OpenSurvey) -> Job:
    with survey.snapshot():
        state, plan = job.read_job(survey), job.read_plan(survey)
    source_depth_m, chain_depth_m = job.next_position(state, plan) or (None, None)
    return Job(
        armed=state.armed,
        step=state.step + 1 if state.step < len(plan) else None,
        steps=len(plan),
        repeat=len(state.shot_here) + 1,
        repeats=state.repeats,
        off_plan=state.extra is not None,
        source_depth_m=source_depth_m,
        chain_depth_m=chain_depth_m,
    )


@router.get("/plan")
def plan(survey: OpenSurvey) -> Plan:
    return Plan(steps=[list(step) for step in job.read_plan(survey)])


@router.post("/job/arm")
def arm(served: ServedHere, survey: OpenSurvey) -> Job:
    _recording(served)
    job.set_armed(survey, True)
    return job_state(survey)


@router.post("/job/pause")
def pause(served: ServedHere, survey: OpenSurvey) -> Job:
    """Sweeps that end while paused are not kept. The devices go on running."""
    _recording(served)
    job.set_armed(survey, False)
    return job_state(survey)


@router.put("/job/depths")
def set_depths(served: ServedHere, survey: OpenSurvey, depths: Depths) -> Job:
    """Say where the next sweep is. If that is a position of the plan, the plan goes on from there."""
    _recording(served)
    job.set_depths(survey, depths.source_depth_m, depths.chain_depth_m)
    return job_state(survey)


@router.post("/records/{record}/reshoot")
def reshoot(served: ServedHere, survey: OpenSurvey, record: Number) -> Job:
    """Reject a record and make its position the next."""
    _recording(served)
    job.reshoot(survey, record)
    return job_state(survey)


@router.put("/records/{record}/rejection")
def reject(survey: OpenSurvey, record: Number, rejection: Rejection) -> Record:
    edits.reject_record(survey, record, rejection.reason)
    return _record(survey, record)


@router.delete("/records/{record}/rejection")
def restore(survey: OpenSurvey, record: Number) -> Record:
    edits.restore_record(survey, record)
    return _record(survey, record)


@router.put("/records/{record}/depths")
def correct(survey: OpenSurvey, record: Number, depths: Depths) -> Record:
    """Correct the depths at which a record was shot. All that depends on them is made again."""
    correct_depths(survey, record, depths.source_depth_m, depths.chain_depth_m)
    return _record(survey, record)


@router.put("/records/{record}/picks/{channel}")
def set_pick(survey: OpenSurvey, record: Number, channel: Number, pick: ManualPick) -> Picks:
    """Overrule the automatic pick. This outlives any reprocessing."""
    edits.set_pick(survey, record, channel, pick.time_s, pick.error_s)
    return picks(survey, record)


@router.delete("/records/{record}/picks/{channel}")
def reset_pick(survey: OpenSurvey, record: Number, channel: Number) -> Picks:
    """Go back to the automatic pick."""
    edits.reset_pick(survey, record, channel)
    return picks(survey, record)


@router.post("/stacks", status_code=201)
def stack(survey: OpenSurvey, repeats: Repeats) -> Record:
    """Stack repeats at one position into a new record, which takes their place."""
    return _record(survey, edits.stack_records(survey, repeats.records))


@router.post("/log", status_code=201)
def add_note(survey: OpenSurvey, note: Note) -> LogEntry:
    if note.record:
        get_record(survey, note.record)
    entry = write_log(survey, "note", note.text, note.record)
    return LogEntry.model_validate(survey.rows("SELECT * FROM log WHERE id = ?", entry)[0])


@router.post("/surveys", status_code=202)
def new_survey(served: ServedHere, survey: OpenSurvey, request: NewSurvey) -> NewSurvey:
    """Go on in a new file beside this one, from the start of the plan, once no sweep is under way."""
    _recording(served)
    return NewSurvey(name=request_new_survey(survey, request.name).stem)
