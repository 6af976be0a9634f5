"""A Dask cluster as a pool for `execution`. Its workers need windstore; its scheduler does not."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import cloudpickle
import distributed

from windstore._version import __version__
from windstore.errors import InputError, WindstoreError
from windstore.runtime.progress import announce

LOST = (distributed.KilledWorker, distributed.CancelledError, OSError)
_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60
_RESTART_SECONDS = 30  # time for a lost worker to come back


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.") from None
    with client:  # closing it cancels whatever is still queued
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        _require_same_windstore(client)
        yield Cluster(client, address)


class Cluster:
    def __init__(self, client: distributed.Client, address: str) -> None:
        self.client, self.address = client, address

    def submit(self, *call: object) -> distributed.Future:
        """The call travels as bytes, because the scheduler opens whatever else it is sent."""

        def run(sealed: bytes) -> object:  # defined here, so that it travels as code and not as a name in windstore
            import pickle

            function, *arguments = pickle.loads(sealed)
            return function(*arguments)

        return self.client.submit(run, cloudpickle.dumps(call), pure=False)

    def as_completed(self, futures: list[distributed.Future]) -> Iterator[distributed.Future]:
        """Dask's own would wait for ever for a worker to come back."""
        waiting, last_worker_seen = futures, time.monotonic()
        while waiting:
            try:
                with self.client.as_current():
                    done, not_done = distributed.wait(waiting, timeout=1, return_when="FIRST_COMPLETED")
            except TimeoutError:
                last_worker_seen = self._check_workers(last_worker_seen)
                continue
            waiting, last_worker_seen = list(not_done), time.monotonic()
            yield from done

    def _check_workers(self, last_seen: float) -> float:
        if self.client.nthreads():
            return time.monotonic()
        announce("No Dask worker is left: waiting for one to return")
        if time.monotonic() - last_seen > _RESTART_SECONDS:
            raise WindstoreError(
                f"Every worker of the Dask scheduler at {self.address} was lost, "
                f"and none came back in {_RESTART_SECONDS} s."
            )
        return last_seen


def _require_same_windstore(client: distributed.Client) -> None:
    def installed() -> str:
        try:
            from windstore._version import __version__ as theirs
        except ImportError:
            return "no windstore"
        return f"windstore {theirs}"

    for worker, found in client.run(installed).items():
        if found != f"windstore {__version__}":
            raise InputError(
                f"The Dask worker at {worker} has {found}. Install windstore {__version__} on every worker."
            )
