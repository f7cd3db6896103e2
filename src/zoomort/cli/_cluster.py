"""The option that sends a command's work to a Dask cluster."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

PARTS_PER_THREAD = 4
SECONDS_TO_CONNECT = 30


@contextmanager
def using_cluster(address: str | None) -> Iterator[None]:
    if address is None:
        yield
        return
    try:
        import distributed
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install 'zoomort[dask]'") from None
    from ..survey._dispatch import parts_wanted

    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client.wait_for_workers(1, timeout=SECONDS_TO_CONNECT)
        except TimeoutError:
            raise OSError(f"the scheduler at {address} has no workers; start some with `dask worker`") from None
        token = parts_wanted.set(PARTS_PER_THREAD * sum(client.nthreads().values()))
        try:
            yield
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster could not finish: {error}") from None
        finally:
            parts_wanted.reset(token)
