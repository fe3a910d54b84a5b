"""Work for other processes, in a module that is quick to import."""

import os
import signal
import time

from exactgeo import limits
from exactgeo.errors import InputError
from exactgeo.jobs.child import renew_time_limit


def square(number):
    """Fail, in each way that there is, on the items that are words."""
    if number == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if number == "refuse":
        raise InputError("refused")
    if number == "unpicklable":
        return lambda: None
    if number == "sleep":
        time.sleep(60)
    os.write(1, b"noise" * (number == 0))
    return number**2


def plod(steps):
    for _ in range(steps):
        time.sleep(0.1)
        renew_time_limit()
    return steps


def nesting(_):
    return limits.NESTING


def reason(item, error):
    return type(error).__name__


def kill_the_worker_once(item):
    """Under Dask, this process's parent is the worker."""
    number, flag = item
    if number == 3 and not os.path.exists(flag):
        os.mkdir(flag)
        os.kill(os.getppid(), signal.SIGKILL)
    return number
