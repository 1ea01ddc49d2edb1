"""The `two_level` block of `params.yaml`."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, PositiveInt, model_validator

from flexbid.config import Section
from flexbid.data.user_file import UserFile

Share = Annotated[float, Field(ge=0, le=1)]
Part = Annotated[float, Field(gt=0, lt=1)]


class _WithHomeIds(Section):
    """Ids are text, and YAML reads `558` as a number."""

    model_config = ConfigDict(coerce_numbers_to_str=True)


# NYISO's load zones, from west to east.
PriceZone = Literal[
    "WEST", "GENESE", "CENTRL", "NORTH", "MHK VL", "CAPITL", "HUD VL", "MILLWD", "DUNWOD", "N.Y.C.",
    "LONGIL",
]  # fmt: skip


class DataParams(_WithHomeIds):
    """The user's own files, the choice of homes, and which circuits are flexible."""

    homes: UserFile | None = None
    appliance_runs: UserFile | None = None
    prices: UserFile | None = None
    weather: UserFile | None = None
    system_forecast: UserFile | None = None
    gas_prices: UserFile | None = None
    cohort: tuple[str, ...] | None = Field(None, min_length=1)
    min_coverage: Share = 0.85
    austin: bool = True
    price_zone: PriceZone = "GENESE"
    # Of a home's energy, by its id. It sizes the modelled shiftable circuits of that home.
    shiftable_shares: dict[str, Part] = Field(
        default={"558": 0.066, "1417": 0.021, "2318": 0.0004, "2358": 0.013, "2096": 0.023}
    )
    shiftable: tuple[str, ...] = (
        "clotheswasher",
        "clotheswasher_dryg",
        "dishwasher",
        "drye",
        "kitchen",
        "kitchenapp",
        "microwave",
        "oven",
        "range",
    )
    controllable: tuple[str, ...] = ("air", "airwindowunit", "furnace", "heater", "livingroom")

    @model_validator(mode="after")
    def _one_group_each(self) -> Self:
        if both := sorted(set(self.shiftable) & set(self.controllable)):
            raise ValueError(f"{', '.join(both)} cannot be both shiftable and controllable")
        return self


class SplitParams(Section):
    """The shares of each history that follow the training period."""

    validation: Part = 0.15
    test: Part = 0.15

    @model_validator(mode="after")
    def _leaves_training(self) -> Self:
        if self.validation + self.test >= 1:
            raise ValueError("validation and test leave nothing for training")
        return self


class NetworkParams(Section):
    """The sizes and the training of the networks (section IV-A)."""

    seeds: PositiveInt = 3
    window_steps: int = Field(4, ge=2, le=168)
    explained_variance: Part = 0.9
    units: tuple[PositiveInt, PositiveInt, PositiveInt, PositiveInt] = (100, 50, 50, 100)
    learning_rate: float = Field(0.001, gt=0)
    batch_size: PositiveInt = 128
    max_epochs: PositiveInt = 30
    patience: PositiveInt = 4
    anomaly_rank: PositiveInt = 5
    # For the paper's networks on the price, whose small steps take long to learn on plain levels
    price_epochs_factor: PositiveInt = 2
    price_patience: PositiveInt = 15
    price_outlier_fence: Annotated[float, Field(gt=0)] | None = 1.5


class ResponseParams(Section):
    """Rules (12)-(15). Each side's share is spread evenly over its slots, so (15) always holds."""

    peak_start_hour: int = 16
    peak_end_hour: int = 20
    hours_before: PositiveInt = 1
    hours_after: PositiveInt = 2
    share_before: Share = 0.3333
    controllable_kept: Share = 0.9

    @model_validator(mode="after")
    def _within_one_day(self) -> Self:
        if not self.hours_before <= self.peak_start_hour < self.peak_end_hour:
            raise ValueError("the peak must start before it ends, and hours_before after midnight")
        if self.peak_end_hour + self.hours_after > 24:
            raise ValueError("the peak and hours_after must end by midnight")
        return self


class AgentParams(_WithHomeIds):
    """What the agents are fitted to, and which homes stay out (sections IV-B and IV-C)."""

    history_days: int = Field(60, ge=7)
    iterations: PositiveInt = 100
    home_weights: Literal["equal", "load"] = "equal"
    scenario_1_out: tuple[str, ...] | None = None
    scenario_2_out: tuple[str, ...] | None = None


class TariffParams(Section):
    """What the homes pay, in the currency of the prices."""

    flat_per_kwh: float = 0.12
    peak_per_kwh: float = 0.20
    off_peak_per_kwh: float = 0.10


class MarketParams(Section):
    """When bids close, and what a deviation from one costs (19)."""

    gate_hour: int = Field(5, ge=0, le=24)
    surplus_penalty_per_kwh: float = Field(0.025, gt=0)
    shortfall_penalty_per_kwh: float = Field(0.025, gt=0)
    surplus_refund: Share = 1.0


class BidParams(Section):
    """The scenarios and the risk aversion of the stochastic bid."""

    scenarios: PositiveInt = 200
    error_days: PositiveInt = 365
    cvar_weight: Share = 0.5
    cvar_level: Part = 0.9
    solver: Literal["highs", "glpk"] = "highs"


class PoolParams(Section):
    """The pools of resampled homes that show how the value of a response grows."""

    sizes: tuple[PositiveInt, ...] = (11, 100, 1000)
    draws: PositiveInt = 3
    similar_days: PositiveInt = 15


class Params(Section):
    """The whole block, with the paper's scale as defaults."""

    data: DataParams = DataParams()
    last_days: Annotated[int, Field(ge=35)] | None = None
    split: SplitParams = SplitParams()
    networks: NetworkParams = NetworkParams()
    response: ResponseParams = ResponseParams()
    agents: AgentParams = AgentParams()
    tariff: TariffParams = TariffParams()
    market: MarketParams = MarketParams()
    bid: BidParams = BidParams()
    pools: PoolParams = PoolParams()
