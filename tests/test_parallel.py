import os
import subprocess
import sys

# In a process of its own, since the limit outlives a test.
SCRIPT = """
import threading, time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
import numpy, threadpoolctl
from evsi_ps import parallel

def threads():
    return [entry["num_threads"] for entry in threadpoolctl.threadpool_info() if entry["user_api"] == "blas"]

started, together = threading.Event(), threading.Barrier(2)

def task(first):
    started.set()
    together.wait()
    time.sleep(0 if first else 0.2)
    return set(threads())

before = threads()
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(parallel.run, [partial(task, True)])
    started.wait()
    assert parallel.run([partial(task, False)], pool) == first.result() == [{1}]
    assert threads() == before
"""


def test_blas_has_one_thread_until_the_last_task_ends_and_then_as_many_as_before():
    env = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", SCRIPT], env=env, check=True, timeout=60)
