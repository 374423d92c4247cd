"""Running a study's rows: here, on this machine's cores, or on any executor."""

import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import loky

from limitkit._errors import InputError, SolverError
from limitkit.studies._rows import answer
from limitkit.studies._study import Study

MAX_WORKERS = 256
_IN_FLIGHT = 512  # rows handed out at once, which keeps the memory flat


def _arguments(study: Study, index: int) -> tuple[bytes, int, dict[str, Any]]:
    case, slot = divmod(index, len(study.runners))
    return study.payload, slot, study.values(case)


def answers(
    study: Study, indices: Iterable[int], executor: Executor | None
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row's place and answer, as it finishes."""
    if executor is None:
        yield from ((index, answer(*_arguments(study, index))) for index in indices)
        return
    waiting = iter(indices)
    running: dict[Future[dict[str, Any]], int] = {}
    try:
        while True:
            for index in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(answer, *_arguments(study, index))] = index
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except InputError:
        raise
    except Exception as error:
        raise SolverError(
            f"the workers failed ({type(error).__name__}); finished rows are kept, so run the "
            "same sweep again to resume"
        ) from error
    finally:
        if not isinstance(executor, loky.ProcessPoolExecutor):
            for future in running:
                future.cancel()


@contextmanager
def local_pool(workers: int | None, rows: int) -> Iterator[Executor | None]:
    """Processes on this machine; None where one would do, which then needs no process."""
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers = {workers}: must be from 1 to {MAX_WORKERS}")
    count = min(workers or loky.cpu_count(), rows)
    if count <= 1:
        yield None
        return
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = loky.ProcessPoolExecutor(
        count, initializer=_follow, initargs=(os.getpid(),), env=one_thread
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _follow(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive a killed one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        import psutil  # on Windows an orphan's os.getppid() never changes

        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_pool(address: str) -> Iterator[Executor]:
    """The workers of a Dask scheduler, which runs a lost worker's rows again on the others."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'limitkit-geo[dask]'") from None
    try:
        client: Any = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
