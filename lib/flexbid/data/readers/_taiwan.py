"""Three Taiwanese records: the weather, Taipower's output by unit, and a chiller plant's log."""

from pathlib import Path

import pandas as pd

_MW_PER_UNIT = 10
# The outlying islands' diesels serve grids of their own, and are left out.
_STATIONS = {
    "diesel": ["氣渦輪"],
    "oil": ["協和 (#1-#4)", "大林(#3-#4)"],
    "gas": [
        *("大潭 (#1-#6)", "通霄 (#1-#6)", "興達 (#1-#5)", "南部 (#1-#4)", "大林(#5-#6)"),
        *("海湖 (#1-#2)", "國光 #1", "新桃#1", "星彰#1", "星元#1", "嘉惠#1", "豐德(#1-#2)"),
    ],
}


def read_island_temperature(path: Path) -> pd.Series:
    """The daily mean of Taipei, Taichung and Kaohsiung, in °C, from the Central Weather Bureau."""
    table = pd.read_csv(path, index_col="Date", parse_dates=True)
    # The file's Taipei is a mountain station. This line maps it to the city's own.
    taipei = 1.02 * table["Temp_Taipei"] + 4.43
    mean = (taipei + table["Temp_Taichung"] + table["Temp_Kao"]) / 3
    return mean.tz_localize("Asia/Taipei").rename("temperature_c")


def read_output_by_fuel_mw(path: Path) -> pd.DataFrame:
    """The three dearest fuels at each day's peak. A retired unit's cells are blank."""
    table = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%Y%m%d")
    output = pd.DataFrame({fuel: table[names].sum(axis=1) for fuel, names in _STATIONS.items()})
    return _MW_PER_UNIT * output.tz_localize("Asia/Taipei")


def read_chiller_plant(path: Path) -> pd.DataFrame:
    """The whole plant's hourly power, pumps and towers included, and the outdoor temperature."""
    table = pd.read_csv(path, index_col="DateTime", parse_dates=True)
    plant = pd.DataFrame({"load_kw": table["sysKW"], "temperature_c": table["Temperature"]})
    return plant.asfreq("h").tz_localize("Asia/Taipei")
