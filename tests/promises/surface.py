"""What programs may rely on, as plain data. Run under a release, it writes that release's files:

python tests/promises/surface.py tests/promises/stored VERSION
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import waloddi
from waloddi._cli import main
from waloddi._cli.arguments import parser
from waloddi._engine.simulation import Options
from waloddi._testing.maxnor.problem import Plotting

LIVES = [31.0, 44.5, 52.0, 58.5, 66.0, 71.5, 80.0, 93.5, 104.0, 131.5]


def results():
    """One small result of every kind."""
    stopped = waloddi.Sample([*LIVES, 140, 140], censored=[0] * 10 + [1, 1], name="life")
    quick = {"rng": 1, "n_resamples": 99}
    return {
        "sample": stopped,
        "rounded": waloddi.Sample([4, 6, 6, 8, 8, 10, 12], counts=[1, 2, 1, 3, 1, 2, 1]),
        "grouped": waloddi.Sample.grouped([10, 20, 30, np.inf], [3, 9, 6, 2]),
        "fit": waloddi.fit(stopped, "weibull"),
        "analysis": waloddi.analyze(LIVES, families=["weibull", "lognormal3"], **quick),
        "groups": waloddi.analyze_groups(LIVES, [0, 1] * 5, families="weibull", **quick),
        "statistics": waloddi.edf_statistics(LIVES, "normal"),
        "edf": waloddi.edf_test(LIVES, "weibull"),
        "maxnor": waloddi.maxnor_test([4, 6, 6, 8, 9, 12, 15], "weibull", **quick),
        "runs": waloddi.max_runs(LIVES, "normal"),
        "listing": waloddi.maxnor_listing(LIVES, "normal"),
        "curve": waloddi.m_min(LIVES, "normal"),
        "run counts": waloddi.runs_distribution(5),
        "q": waloddi.q_test(LIVES),
        "q shape": waloddi.q_shape(LIVES, **quick),
        "decision power": waloddi.q_decision_power("normal", 1, 10, **quick),
        "homogeneity": waloddi.homogeneity_test(LIVES),
        "grid": waloddi.likelihood_grid(LIVES, [1, 2, 3], [0, 10]),
        "scan": waloddi.likelihood_scan(LIVES),
        "shift": waloddi.shift_scan(LIVES, [0, 10, 20]),
        "vote": waloddi.moment_vote(LIVES),
        "loads": waloddi.prepare_loads([0, 1, 0, 2, 0, 9, 0]),
        "critical values": waloddi.critical_values("ad", "normal", [5, 9]),
        "power": waloddi.power("ad", "normal", "gumbel_max", [5, 9], **quick),
        "batch fit": waloddi.batch_fit([LIVES], "weibull"),
        "batch test": waloddi.batch_test([LIVES], "weibull"),
        "intervals": waloddi.Sample.intervals([-np.inf, 2, 4, 5, 7], [3, 5, 6, 9, np.inf]),
        "rounded up": waloddi.Sample([10, 20, 20, 30, 40, 60], rounding="up"),
        "figures": waloddi.Sample([8.5, 9.7, 12, 12, 15, 19], significant_figures=2),
        "suspended": waloddi.fit(waloddi.Sample(LIVES, censored=[0, 0, 1] * 3 + [0]), "gamma"),
        "basis": waloddi.basis_value(LIVES, batches=[0, 1, 2] * 3 + [0], **quick),
        "outliers": waloddi.outlier_test(LIVES, **quick),
        "k sample": waloddi.k_sample_test([LIVES[::2], LIVES[1::2]], **quick),
        "pooled": waloddi.pooled_test(stopped, "weibull", by=[0, 1] * 6, **quick),
    }


def command_keys():
    """The keys of the JSON that each command prints."""
    lines = [
        "analyze FILE --families weibull",
        "analyze FILE --families weibull --by rig",
        "basis FILE",
        "basis FILE --by rig",
        "test FILE",
        "test FILE --by rig",
        "fit FILE",
        "maxnor FILE --listing --m-min 2",
        "critical-values --n 9",
        "power --n 9 --alternative normal",
    ]
    keys = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lives.csv")
        path.write_text("rig,life\n" + "".join(f"{'AB'[k % 2]},{x}\n" for k, x in enumerate(LIVES)))
        for line in lines:
            words = [str(path) if word == "FILE" else word for word in line.split()]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([*words, "--json", "--n-resamples", "99"])
            keys[line] = list(json.loads(printed.getvalue()))
    return keys


def arguments(function):
    """Each argument as its name, how it is passed, and its default."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
        if one.name != "self" and one.name[0] != "_"
    ]


def members(result):
    names = [name for name in dir(result) if name[0] != "_"]
    methods = {name: getattr(result, name) for name in names}
    return {name: arguments(m) if inspect.ismethod(m) else None for name, m in methods.items()}


def surface():
    exported = {name: getattr(waloddi, name) for name in waloddi.__all__}
    made = results()
    everything = [*made.values(), *made["analysis"].candidates.values()]
    everything.append(made["analysis"].candidates["weibull"].b10)
    [commands] = [a for a in parser()._actions if isinstance(a, argparse._SubParsersAction)]
    return {
        "names": {
            name: arguments(item)
            if callable(item) and not (isinstance(item, type) and issubclass(item, Exception))
            else None
            for name, item in exported.items()
        },
        "members": {type(result).__name__: members(result) for result in everything},
        "fields": {
            type(result).__name__: [f.name for f in dataclasses.fields(result) if f.name[0] != "_"]
            for result in everything
            if dataclasses.is_dataclass(result)
        },
        "keys": {name: list(result.to_dict()) for name, result in made.items()},
        "columns": {
            name: list(result.to_rows()[0])
            for name, result in made.items()
            if hasattr(result, "to_rows")
        },
        "command keys": command_keys(),
        "keywords": {kind.__name__: sorted(kind.__optional_keys__) for kind in (Options, Plotting)},
        "flags": {
            name: sorted(command._option_string_actions)
            for name, command in commands.choices.items()
        },
    }


def write(folder, version):
    made = results()
    records = {name: result.to_dict() for name, result in made.items()}
    (folder / f"surface_{version}.json").write_text(json.dumps(surface()) + "\n")
    (folder / f"results_{version}.json").write_text(json.dumps(records) + "\n")
    (folder / f"results_{version}.pickle").write_bytes(pickle.dumps(made))


if __name__ == "__main__":
    write(Path(sys.argv[1]), sys.argv[2])
