"""Price files, recognised by their content and read as one hourly series in UTC.

    sources → tabular, documents or headless → quotes → hourly → series

A table is read by the names of its columns. `publishers` adds what a publisher's files mean but do not say.
"""

from market.prices.reader import NotPricesError, read_prices
from market.prices.series import PriceSeries
from market.prices.settings import PriceFileSettings

__all__ = ["NotPricesError", "PriceFileSettings", "PriceSeries", "read_prices"]
