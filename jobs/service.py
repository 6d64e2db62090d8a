"""The long-running service: the dashboard, the API and the scheduler. Each run has a process of its own."""

import logging
import os
import re
import signal
import threading
from typing import Any

from waitress.server import create_server

from dashboards.app import MAX_REQUEST_BYTES, create_app
from dashboards.web.access import is_loopback
from jobs.cli.output import say
from jobs.delivery import send
from jobs.scheduler import running_scheduler
from monitor.errors import InputError
from monitor.workflows.operation.accounts import has_users
from monitor.workflows.workspace.served import ServedWorkspace
from monitor.workflows.workspace.workspace import Workspace

_THREADS = 16  # several may be waiting for one result, and must not hold up the rest


def serve(workspace: Workspace, host: str, port: int) -> None:
    """Serves until the process is interrupted or terminated."""
    served = ServedWorkspace(workspace)
    server = listening(served, host, port)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with running_scheduler(served):
            shown = f"[{host}]" if ":" in host else host
            say(f"Wind Monitor is at http://{shown}:{port_of(server)} (Ctrl+C stops it).", remark=True)
            server.run()
    except KeyboardInterrupt:
        pass
    finally:
        server.close()


def listening(served: ServedWorkspace, host: str, port: int) -> Any:
    """A waitress server that is bound and not yet running. Without users it is refused on any address but loopback."""
    local, public_url = is_loopback(host), _public_url()
    if (public_url or not local) and not has_users(served.workspace):
        raise InputError(
            f"Serving at {public_url or host} would open the workspace to others, and it has no users. "
            "Add one first: windmon users add NAME --role admin"
        )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns whenever a request has to wait
    try:
        return create_server(
            create_app(served, local, public_url, send),
            host=host,
            port=port,
            threads=_THREADS,
            ident="windmon",
            max_request_body_size=MAX_REQUEST_BYTES,
            connection_limit=400,
            asyncore_use_poll=True,
            clear_untrusted_proxy_headers=False,  # the gate must see them to know that a proxy is there
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "it is not an address of this machine"
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --host or --port.") from None


def port_of(server: Any) -> int:
    """The port that was bound. A name such as localhost may have given several sockets."""
    return int(server.effective_listen[0][1] if hasattr(server, "effective_listen") else server.effective_port)


def _public_url() -> str | None:
    url = os.environ.get("WINDMON_PUBLIC_URL", "").strip().rstrip("/").lower()
    if url and not re.fullmatch(r"https?://[^/?#@\s]+", url):
        raise InputError(
            "WINDMON_PUBLIC_URL must be a scheme and a host, with no path, such as https://wind.example.com"
        )
    return url.removesuffix(":443" if url.startswith("https") else ":80") or None
