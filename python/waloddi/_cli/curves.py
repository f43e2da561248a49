"""The commands `curve` and `staircase`."""

from argparse import Namespace
from functools import partial

import waloddi

from .._reading import read_staircase, read_with_stress
from .commands import plotter
from .file_options import read_file_with
from .printout import Printout, save_page, shown, simulation_options

_MODEL = ("at", "relation", "family", "scatter", "unit")


def curve(arguments: Namespace) -> Printout:
    save_plot, reader = plotter(arguments.plot), partial(read_with_stress, stress=arguments.stress)
    read = read_file_with(reader, arguments, arguments.html, arguments.plot)
    result = waloddi.design_curve(
        read.stress,
        read.sample,
        arguments.share,
        arguments.confidence,
        lives=arguments.life,
        fixed=dict(arguments.fixed),
        stress_name=read.heading,
        **{name: getattr(arguments, name) for name in _MODEL},
        **simulation_options(arguments),
    )
    save_plot(result.plot)
    save_page(arguments, result)
    return shown(arguments, result)


def staircase(arguments: Namespace) -> Printout:
    save_plot, reader = plotter(arguments.plot), partial(read_staircase, level=arguments.level)
    sample = read_file_with(reader, arguments, arguments.html, arguments.plot)
    found = waloddi.staircase(
        sample, None, arguments.share, arguments.confidence, **simulation_options(arguments)
    )
    save_plot(found.plot)
    save_page(arguments, found)
    return shown(arguments, found)
