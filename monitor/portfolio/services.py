"""Where the weather services are, and how much is asked of them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from monitor.portfolio.base import Definition


def _address(url: str) -> str:
    if not url.startswith(("http://", "https://")) or "?" in url:
        raise ValueError("give an address that starts with https:// and has no ?. A key belongs in the environment")
    return url.rstrip("/")


Address = Annotated[str, AfterValidator(_address)]


class Services(Definition):
    """The `[services]` table of settings.toml. An address may also be set in the environment, as WINDMON_DWD_URL."""

    years: Annotated[int, Field(ge=1, le=90)] = 30  # whole years of history, where a service has as many
    timeout_s: Annotated[float, Field(gt=0, le=3600)] = 120
    nasa_power_url: Address | None = None
    open_meteo_url: Address | None = None
    dwd_url: Address | None = None
    ghcnh_url: Address | None = None
