import gc
import os
import subprocess
import sys

import pytest

from evsi_ps.garbage import collecting_seldom

# In a process of its own, since the limit outlives a test.
SCRIPT = """
import threading, time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
import numpy, threadpoolctl
from evsi_ps import parallel
from evsi_ps.garbage import collecting_seldom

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


def test_collecting_seldom_leaves_python_as_it_was_even_after_an_error():
    usual = gc.get_threshold()
    with pytest.raises(KeyError), collecting_seldom():
        with collecting_seldom():
            pass
        assert gc.get_threshold()[0] > usual[0]
        raise KeyError
    assert (gc.get_threshold(), gc.get_freeze_count()) == (usual, 0)
