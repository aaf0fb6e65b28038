"""The base of every group of options."""

from pydantic import BaseModel, ConfigDict


class Options(BaseModel):
    """Each field is a command-line flag, a study key and a column of the record."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
