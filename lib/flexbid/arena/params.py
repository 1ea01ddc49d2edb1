"""The `arena` block of `params.yaml`."""

from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator, model_validator

from flexbid.config import Section, TimeZone
from flexbid.data.user_file import UserFile

PortfolioName = Literal[
    "london_dynamic",
    "london_all",
    "quebec",
    "ev_charging",
    "ev_v2g",
    "buildings",
    "germany_pumping",
    "portugal_pumping",
]
PORTFOLIOS: tuple[PortfolioName, ...] = get_args(PortfolioName)
BIDDERS = (
    *("naive", "regression", "boosting", "tree_curve"),
    *("inv", "inv_plus", "lstm", "stochastic", "flex"),
)
_Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]  # It becomes part of file names.


class _Pool(Section):
    """A user's files and their settings, which `flexbid.arena.Portfolio` explains."""

    load: UserFile
    price: UserFile | None = None
    imbalance_price: UserFile | None = None
    temperature: UserFile | None = None
    signal: UserFile | None = None
    known: dict[_Name, UserFile] = Field(default_factory=dict)
    min_kw: float | None = None
    max_kw: float | None = None
    timezone: TimeZone | None = None
    market_timezone: TimeZone | None = None
    step: Literal["15min", "30min", "1h"] | None = None
    holidays: tuple[str, ...] = ()
    currency: str | None = None

    @field_validator("holidays", mode="before")
    @classmethod
    def _accept_text_and_dates(cls, given: object) -> object:
        """YAML reads 2027-12-24 as a date, and a single entry needs no list."""
        listed = given if isinstance(given, list | tuple) else str(given or "").split(",")
        return tuple(str(entry) for entry in listed if entry)

    @model_validator(mode="after")
    def _check_bounds(self) -> "_Pool":
        if self.min_kw is not None and self.max_kw is not None and not self.min_kw < self.max_kw:
            raise ValueError("min_kw must be below max_kw")
        return self


class OwnPortfolio(_Pool):
    """A pool of the user's in the arena's report, and on how many last days it is tested."""

    test_days: int = Field(default=28, ge=1)


class Data(Section):
    """The built-in portfolios to use, and the user's own by name."""

    portfolios: tuple[PortfolioName, ...] = PORTFOLIOS
    own: dict[_Name, OwnPortfolio] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_names(self) -> "Data":
        # The last two are newer than 0.2.0, so a workspace may have taken their names.
        if taken := self.own.keys() & {*PORTFOLIOS[:6], *self.portfolios}:
            raise ValueError(f"own.{min(taken)} has the name of a built-in portfolio: rename it")
        if not self.portfolios and not self.own:
            raise ValueError("name at least one portfolio, under portfolios or own")
        return self


class Params(Section):
    """Who bids, where, and under which rules."""

    data: Data = Data()
    bidders: tuple[str, ...] = Field(default=BIDDERS, min_length=1)
    gate_hour: int = Field(default=12, ge=0, le=23)
    refit_days: int = Field(default=7, ge=1)
    deviation_cost_per_mwh: float = Field(default=25, gt=0)
    most_test_days: int | None = Field(default=None, ge=1)
    profile_counts: tuple[Annotated[int, Field(ge=1, le=24)], ...] = (2, 4, 8, 16, 24)
