"""Running checks in child processes: here, or on the workers of a Dask scheduler."""

import os
import queue
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from cadbal.batch.task import Answer, Task, failed
from cadbal.errors import CadbalError, crash
from cadbal.processes import CORES_ARE_BUSY, Worker, WorkerEnded

_IDLE: "queue.SimpleQueue[Worker]" = queue.SimpleQueue()
_BUSY: set[Worker] = set()
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _child(cores_are_busy: bool) -> Worker:
    with suppress(queue.Empty):
        while (child := _IDLE.get_nowait()).process.poll() is not None:
            child.dismiss()
        return child
    environment = _ONE_THREAD | {CORES_ARE_BUSY: "1" * cores_are_busy}
    return Worker("cadbal.batch.worker", environment, is_heard=bool(os.environ.get("CADBAL_DEBUG")))


def run_task(task: Task, cores_are_busy: bool = False) -> Answer:
    """One part's answer. The child is kept for the next part, unless it died or had to be stopped."""
    child, late = _child(cores_are_busy), threading.Event()

    def stop() -> None:
        late.set()
        child.process.kill()

    timer = threading.Timer(task["timeout"], stop)
    timer.daemon = True
    timer.start()
    _BUSY.add(child)
    try:
        child.send(task)
        answer: Answer = child.receive()
    except WorkerEnded as cause:
        answer = failed(task, crash(task["input"], str(cause)))
    finally:
        _BUSY.discard(child)
        timer.cancel()
    if late.is_set():
        child.dismiss()
        limit = f"the time limit of {task['timeout']:g} s (--timeout)"
        return failed(task, CadbalError(f"{task['input']}: it took longer than {limit}.", code="timed-out"))
    _IDLE.put(child)
    return answer


def run_here(tasks: Sequence[Task], workers: int | None) -> Iterator[tuple[int, Answer]]:
    """Each task's index and answer, as they finish. By default each core gets a worker, up to 16."""
    workers = workers or min(_cores(), 16)
    pool, cores_are_busy = ThreadPoolExecutor(workers), min(workers, len(tasks)) >= _cores()
    try:
        futures = {pool.submit(run_task, task, cores_are_busy): index for index, task in enumerate(tasks)}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in list(_BUSY):
            child.process.kill()
        while not _IDLE.empty():
            _IDLE.get().dismiss()


def run_on_dask(tasks: Sequence[Task], address: str) -> Iterator[tuple[int, Answer]]:
    """The workers need cadbal, and the files at the same paths. Dask reruns the tasks of one that is lost."""
    try:
        import distributed
    except ImportError:
        raise CadbalError(
            '--scheduler needs Dask. Install cadbal with its "dask" extra.', code="missing-extra"
        ) from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CadbalError(f"No Dask scheduler answers at {address}: {error}", code="no-scheduler") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise CadbalError(f"The scheduler at {address} has no workers.", code="no-workers") from None
        futures = {
            future: index for index, future in enumerate(client.map(run_task, tasks, pure=False, retries=2))
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            index = futures[future]
            try:
                yield index, future.result()
            except Exception as error:  # Dask gave up on this task
                yield (
                    index,
                    failed(tasks[index], CadbalError(f"{tasks[index]['input']}: {error}", code="task-lost")),
                )
