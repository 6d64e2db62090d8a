"""/healthz, for whatever watches the service."""

from flask import Blueprint
from sqlalchemy.exc import SQLAlchemyError

from dashboards.web.access import current_site, needs
from monitor.store.errors import StoreError
from monitor.workflows.operation.accounts import has_users

blueprint = Blueprint("health", __name__)


@blueprint.get("/healthz")
@needs("nobody")
def healthz() -> tuple[dict[str, str], int]:
    try:
        has_users(current_site().workspace)
    except (SQLAlchemyError, StoreError):
        return {"status": "the database does not answer"}, 503
    return {"status": "ok"}, 200
