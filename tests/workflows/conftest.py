import pytest

from tests.servers import mail_server, new_url, postgres  # noqa: F401
from tests.workflows.site import Site


@pytest.fixture
def site(tmp_path, mail_server):  # noqa: F811
    """One farm, with production up to December 2021, on 3 January 2022."""
    return Site(tmp_path / "home", mail_server.port).set_up()
