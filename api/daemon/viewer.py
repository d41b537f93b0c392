"""Serving a survey with no devices. A worker still runs, so that edits take effect."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from acquisition.settings import Processing
from acquisition.site.model import Recording
from acquisition.store import open_survey
from acquisition.store.records import count_records
from api.daemon.children import Child, start_logging
from api.daemon.daemon import WATCH_EVERY_S, stop_on_signals
from api.daemon.qc_process import WorkerWatch
from api.http.access import Access
from api.http.server import listen, serve_http, url_of


@contextmanager
def viewing(path: Path, port: int) -> Iterator[tuple[str, Callable[[threading.Event], None]]]:
    """Yields the dashboard's address, and a function that keeps it up until an event is set."""
    with ExitStack() as resources:
        listener = resources.enter_context(listen("127.0.0.1", port))
        resources.enter_context(open_survey(path))  # closed last, which folds the log into the file
        server = Child("HTTP server", serve_http, listener, path, Access())
        resources.callback(server.stop)
        worker = None
        if os.access(path, os.W_OK):
            worker = WorkerWatch(path, Processing(), Recording().qc_timeout_s, follow=False)
            resources.callback(worker.child.stop)

        def keep_up(stop: threading.Event) -> None:
            while not stop.wait(WATCH_EVERY_S):
                server.keep_alive()
                if worker:
                    worker.check()

        yield url_of(listener), keep_up


def view_survey(path: Path, port: int, on_ready: Callable[[str], None]) -> int:
    """Serve until Ctrl-C, and return the number of records."""
    stop = stop_on_signals()
    start_logging()
    with viewing(path, port) as (url, keep_up):
        on_ready(url)
        keep_up(stop)
    with open_survey(path) as survey:
        return count_records(survey)
