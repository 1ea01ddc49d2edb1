import pandas as pd
import pytest

from flexbid.studies.inverse_bid.datasets import synthetic_year


@pytest.fixture(scope="session")
def history():
    year = pd.concat(synthetic_year(0).values(), axis=1)
    return year.rename(columns={"price_usd_per_mwh": "price_per_mwh"})
