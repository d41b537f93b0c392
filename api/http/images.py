"""Routes for the survey's tomogram and its change from the baseline."""

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from acquisition.store import Survey
from acquisition.store.images import read_display
from api.http.served import OpenSurvey, Pair

router = APIRouter(tags=["images"])

Cells = list[list[float | None]]
Points = list[Pair]


class Section(BaseModel):
    """Cells are given as a row for each `up_m`, and points as (along, up). With no image, `message` says why."""

    message: str | None = None
    made_at: str | None = None
    settled: bool = Field(False, description="Inverted in full, and not only updated from the last image")
    picks: int = Field(0, description="The number of picks, or pairs, behind it")
    chi2: float | None = None
    rms_s: float | None = None
    is_section: bool = Field(True, description="False for a slice of a volume")
    along_m: list[float] = []
    up_m: list[float] = Field([], description="The elevation, on a vertical section")
    coverage: Cells = []
    sources: Points = []
    receivers: Points = []


class Residuals(BaseModel):
    """Picked less predicted, for an even sample of the picks."""

    source_up_m: list[float] = []
    receiver_up_m: list[float] = []
    residual_s: list[float] = []


class SonicLog(BaseModel):
    up_m: list[float]
    velocity: list[float]


class Tomogram(Section):
    velocity: Cells = []
    rays: list[Points] = []
    residuals: Residuals = Residuals()
    logs: list[SonicLog] = []
    warnings: list[str] = []


class Change(Section):
    change_percent: Cells = []


def _stored(survey: Survey, name: str, model: type[Section], otherwise: str) -> Response:
    text = read_display(survey, name)
    image = model.model_validate_json(text) if text else model(message=otherwise)
    return Response(image.model_dump_json(), media_type="application/json")


@router.get("/tomogram", response_model=Tomogram)
def tomogram(survey: OpenSurvey) -> Response:
    """The velocity section from the picks so far."""
    return _stored(survey, "tomogram", Tomogram, "No tomogram has been made yet")


@router.get("/change", response_model=Change)
def change(survey: OpenSurvey) -> Response:
    """The change in velocity from the baseline, inverted from the delays so far."""
    why = "No image of the change has been made yet" if survey.get_meta("baseline") else "No baseline is set"
    return _stored(survey, "change", Change, why)
