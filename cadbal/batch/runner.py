"""Running checks in child processes: here, or on the workers of a Dask scheduler."""

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from cadbal.batch.task import Answer, Task, failed
from cadbal.errors import CadbalError

_IDLE: "queue.SimpleQueue[subprocess.Popen[str]]" = queue.SimpleQueue()
_BUSY: "set[subprocess.Popen[str]]" = set()
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _child() -> "subprocess.Popen[str]":
    with suppress(queue.Empty):
        while (child := _IDLE.get_nowait()).poll() is not None:
            _dismiss(child)
        return child
    command = [sys.executable, "-P", "-m", "cadbal.batch.worker"]
    pipe, errors = subprocess.PIPE, None if os.environ.get("CADBAL_DEBUG") else subprocess.DEVNULL
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=errors, text=True, env=os.environ | _ONE_THREAD
    )


def _dismiss(child: "subprocess.Popen[str]") -> None:
    child.kill()
    with suppress(OSError, ValueError):
        child.communicate()


def run_task(task: Task) -> Answer:
    """One part's answer. The child is kept for the next part, unless it died or had to be stopped."""
    child, late, line = _child(), threading.Event(), ""
    assert child.stdin and child.stdout

    def stop() -> None:
        late.set()
        child.kill()

    timer = threading.Timer(task["timeout"], stop)
    timer.daemon = True
    timer.start()
    _BUSY.add(child)
    with suppress(OSError):
        print(json.dumps(task), file=child.stdin, flush=True)
        line = child.stdout.readline()
    _BUSY.discard(child)
    timer.cancel()
    if line.endswith("\n") and not late.is_set():
        _IDLE.put(child)
        answer: Answer = json.loads(line)
        return answer
    _dismiss(child)
    cause = (
        f"took longer than the time limit of {task['timeout']:g} s (--timeout)"
        if late.is_set()
        else f"crashed the CAD kernel or its reader (exit status {child.returncode})"
    )
    return failed(task, f"{task['input']}: it {cause}.")


def run_here(tasks: Sequence[Task], workers: int) -> Iterator[tuple[int, Answer]]:
    """Each task's index and answer, as they finish."""
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(run_task, task): index for index, task in enumerate(tasks)}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in list(_BUSY):
            child.kill()
        while not _IDLE.empty():
            _dismiss(_IDLE.get())


def run_on_dask(tasks: Sequence[Task], address: str) -> Iterator[tuple[int, Answer]]:
    """The workers need cadbal, and the files at the same paths. Dask reruns the tasks of one that is lost."""
    try:
        import distributed
    except ImportError:
        raise CadbalError('--scheduler needs Dask. Install cadbal with its "dask" extra.') from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CadbalError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise CadbalError(f"The scheduler at {address} has no workers.") from None
        futures = {
            future: index for index, future in enumerate(client.map(run_task, tasks, pure=False, retries=2))
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            index = futures[future]
            try:
                yield index, future.result()
            except Exception as error:  # Dask gave up on this task
                yield index, failed(tasks[index], f"{tasks[index]['input']}: {error}")
