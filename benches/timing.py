"""Clocks, and statements timed in processes of their own."""

import json
import os
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from tests.helpers import python


def processor_time():
    """Of all threads and finished children. Waiting for a busy host does not count."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def least_seconds(function, rounds, clock=processor_time):
    """The least time is the one that other work on the machine disturbed least."""
    times = []
    for _ in range(rounds):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def time_and_memory(statement):
    """The wall seconds that a statement takes in a process of its own, and its peak megabytes."""
    code = (
        "import time, numpy as np, waloddi\n"
        f"start = time.perf_counter()\n{statement}\n"
        "peak = next(line for line in open('/proc/self/status') if 'VmHWM' in line)\n"
        "print(time.perf_counter() - start, int(peak.split()[1]) / 1024)"
    )
    return tuple(map(float, python("-c", code, check=True).stdout.split()))


# Evaluates the expression each time that it is sent a line.
_SERVER = """
import json, os, sys, time, numpy as np, waloddi
setup, expression, core, clock = sys.argv[1:]
os.sched_setaffinity(0, {int(core)})
exec(setup)
expression, clock = compile(expression, "expression", "eval"), getattr(time, clock)
for _ in sys.stdin:
    start = clock()
    value = eval(expression)
    print(json.dumps([clock() - start, value], default=lambda x: x.tolist()), flush=True)
"""


@contextmanager
def timed_elsewhere(interpreter, setup, expression, *, place=0, clock="process_time"):
    """Gives a function that returns the expression's seconds and value, from a process that is
    held to one core. `setup` runs once before, with `np` and `waloddi` imported."""
    core = sorted(os.sched_getaffinity(0))[place]
    environment = dict(os.environ)
    if interpreter != sys.executable:
        environment.pop("PYTHONPATH", None)
    command = [interpreter, "-c", _SERVER, setup, expression, str(core), clock]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, env=environment) as child:

        def turn():
            print(file=child.stdin, flush=True)
            answer = child.stdout.readline()
            assert answer, f"{interpreter} could not evaluate {expression}"
            return json.loads(answer)

        yield turn


def two_processes(setup, expression, rounds):
    """How much more work two processes do side by side than one does alone, in wall time."""
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        both = [
            stack.enter_context(
                timed_elsewhere(
                    sys.executable, setup, expression, place=place, clock="perf_counter"
                )
            )
            for place in (0, 1)
        ]
        alone, together = [], []
        for _ in range(rounds):
            alone.append(both[0]()[0])
            together.append(max(pool.map(lambda turn: turn()[0], both)))
    return 2 * min(alone) / min(together)
