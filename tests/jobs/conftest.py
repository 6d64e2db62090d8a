from tests.workflows.conftest import mail_server, new_url, postgres, site  # noqa: F401
