from tests.servers import new_url, postgres  # noqa: F401
