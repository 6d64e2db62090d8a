"""A process for the tests to kill or starve: it says when it is loaded, then imports or runs."""

import resource
import sys
from pathlib import Path

import dashboards.reports.layouts
import dashboards.reports.pdf  # noqa: F401
from monitor.store.errors import StoreError
from monitor.workflows.importing import import_files
from tests.service.site import LONG, Site, as_json

if __name__ == "__main__":
    home, url, job, largest_file = sys.argv[1:]
    site = Site(Path(home), 0, url, render=None if LONG else as_json)
    if int(largest_file):
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(largest_file),) * 2)
    print("ready", flush=True)
    try:
        if job == "import":
            with site.open() as workspace:
                import_files(workspace, "met", "mast", [Path(home).parent / "mast.csv"])
        else:
            print(*site.run().failed)
    except (StoreError, ValueError) as error:
        print(error)
