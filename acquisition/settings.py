"""The settings that turn a record's raw data into results. Each record names the set that it is made with."""

from pydantic import BaseModel, ConfigDict, Field

from processing.stack_method import StackMethod

MAX_SWEEP_S = 120.0
MAX_RECORD_LENGTH_S = 10.0


class Section(BaseModel):
    """A table of settings. A misspelled key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Processing(Section):
    stack: StackMethod = StackMethod("median")
    record_length_s: float = Field(0.2048, ge=0.001, le=MAX_RECORD_LENGTH_S)
    first_sample_time_s: float = Field(0.0, ge=-1, le=1)
