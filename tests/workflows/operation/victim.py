"""A process for the tests to kill or starve. It is forked with everything loaded, so a kill hits the work itself."""

import multiprocessing
import resource
import sys
from contextlib import contextmanager

import dashboards.reports.kinds
import dashboards.reports.pdf  # noqa: F401
from monitor.errors import InputError
from monitor.store.errors import StoreError
from monitor.workflows.intake.importing import import_files
from tests.workflows.site import Site


@contextmanager
def victim(site, job="run", largest_file=0):
    """Gives the process as it starts its work, and a pipe that will bring its failures."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(site.home, site.url, site.render, job, largest_file, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        yield process, ours
    finally:
        process.kill()
        process.join()
        ours.close()


def _work(home, url, render, job, largest_file, pipe):
    site = Site(home, 0, url, render)
    if largest_file:
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    pipe.send("ready")
    try:
        if job == "import":
            with site.open() as workspace:
                import_files(workspace, "met", "mast", [home.parent / "mast.csv"])
            pipe.send("")
        else:
            pipe.send(" ".join(site.run().failed))
    except (StoreError, InputError) as error:
        pipe.send(str(error))
