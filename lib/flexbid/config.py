"""Reading and validating `params.yaml`.

The arena and each folder of `flexbid.studies` add one block, described by `Params` in their
`params` module.
"""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, create_model
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.constructor import DuplicateKeyError

from flexbid.errors import FlexbidError

STUDIES_FOLDER = Path(__file__).parent / "studies"
ARENA = "arena"  # It reproduces no paper, but has a notebook, a stage and a report as a study does.
# The order of the reports wherever they are listed. A study that is not named here comes last.
_ORDER = (ARENA, "inverse_bid", "two_level", "equivalent_rival", "storage_dqn", "demand_bidding")
_Model = TypeVar("_Model", bound=BaseModel)


def known_zone(name: str) -> str:
    """The name itself, if it is that of a time zone."""
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone; use a name like Europe/Berlin") from None
    return name


TimeZone = Annotated[str, AfterValidator(known_zone)]


class Section(BaseModel):
    """A block of `params.yaml`: frozen, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class DataParams(Section):
    """The `data` block: where source files come from."""

    mirror: str | None = "../shared/data"
    require_real: bool = False
    accept_pecan_street_terms: bool = False
    timeout_seconds: float = Field(default=5, gt=0)


class Config(Section):
    """All of `params.yaml`. `load_config` adds a field for each study."""

    seed: int = Field(default=0, ge=0, lt=2**31)
    data: DataParams = DataParams()

    def study(self, name: str) -> Any:
        """The block of a study, or of the arena."""
        check_study(name)
        return getattr(self, name)


def study_names() -> list[str]:
    """The studies that reproduce a paper, in alphabetical order."""
    return sorted(found.name for found in pkgutil.iter_modules([str(STUDIES_FOLDER)]))


def in_report_order(names: Iterable[str]) -> list[str]:
    """Names of reports, in the one order that every list of them follows."""
    return sorted(names, key=lambda name: ((*_ORDER, name).index(name), name))


def report_names() -> list[str]:
    """All that has a notebook and a report: the arena and the studies."""
    return in_report_order([ARENA, *study_names()])


def check_study(name: str) -> None:
    """Refuse a name that is neither a study's nor the arena's."""
    if name not in report_names():
        raise FlexbidError(f"there is no study {name!r}; choose from {', '.join(report_names())}")


def study_package(study: str) -> str:
    """The dotted name of a study's package, or of the arena's."""
    return f"flexbid.{ARENA}" if study == ARENA else f"flexbid.studies.{study}"


def study_folder(study: str) -> Path:
    """Where that package is installed."""
    return STUDIES_FOLDER.parent.joinpath(*study_package(study).split(".")[1:])


def study_module(study: str, module: str) -> ModuleType:
    """Load part of a study as a plug-in, so that shared code imports none of them."""
    check_study(study)
    return importlib.import_module(f"{study_package(study)}.{module}")


def read_yaml(path: Path) -> dict[str, Any]:
    """Read a mapping as YAML 1.2, as DVC does."""
    try:
        content = YAML(typ="safe", pure=True).load(path.read_bytes())
    except OSError as error:
        raise FlexbidError(f"{path}: {error.strerror}") from None
    except DuplicateKeyError as error:
        key = str(error.problem).partition(" with value")[0].removeprefix("found duplicate key ")
        raise FlexbidError(
            f"{path}, line {error.problem_mark.line + 1}: the key {key} is there twice. Change the "
            "first one instead of adding another, by hand or with `flexbid set KEY=VALUE`"
        ) from None
    except (YAMLError, ValueError) as error:
        raise FlexbidError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise FlexbidError(f"{path} must hold keys and values")
    return content


def merge_into(target: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Change nested keys in place and keep their siblings."""
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(target.get(key), dict):
            merge_into(target[key], value)
        else:
            target[key] = value


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"a": {"b": 1}}` as `{"a.b": 1}`."""
    flat = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def load_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """Validate the whole file, then the `overrides` on top, and name every faulty key."""
    blocks: dict[str, Any] = {}
    for name in report_names():
        params = study_module(name, "params").Params
        blocks[name] = (params, params())
    model = create_model("Config", __base__=Config, **blocks)
    content = read_yaml(path)
    if not overrides:
        return _validated(model, content, f"{path} is not valid")
    merge_into(content, overrides)
    try:
        return _validated(model, content, "`overrides` is not valid")
    except FlexbidError:
        load_config(path)  # If the file itself is at fault, this says so.
        raise


def _validated(model: type[_Model], content: Mapping[str, Any], complaint: str) -> _Model:
    """The content as a `model`, or else the complaint with a line for each faulty key."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A fault that concerns several keys has none to begin with.
        faults = "".join(f"\n  {_describe(fault).removeprefix(': ')}" for fault in error.errors())
        raise FlexbidError(f"{complaint}:{faults}") from None


def _describe(fault: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"{key}: unknown key"
    if fault["type"] in ("value_error", "missing"):
        return f"{key}: {fault['msg'].removeprefix('Value error, ')}"
    return f"{key}: {fault['msg']} (got {fault['input']!r})"
