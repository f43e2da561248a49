"""Arrays and frames, taken as their own libraries mean them: indexes, masks and missing labels."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks, limits
from .._base.core_inputs import Floats
from .._base.errors import DataWarning, InputError
from .._base.unused import warn_user

Mask: TypeAlias = NDArray[np.bool_]


class Layout(NamedTuple):
    """How the values were given, which is how any column beside them is given too."""

    size: int
    # The labels of a pandas index.
    labels: NDArray[Any] | None = None
    # Which entries were not masked.
    present: Mask | None = None
    # Whether SciPy has put the values in an order of its own.
    reordered: bool = False


def unmasked(values: Any) -> tuple[Floats, Layout]:
    """A copy of the values that are present."""
    if isinstance(values, np.ma.MaskedArray):
        present = ~np.ma.getmaskarray(values)
        array = checks.finite_vector("data", values.filled(0))
        return array[present], Layout(array.size, present=present)
    array = checks.finite_vector("data", values)
    return array.copy(), Layout(array.size, _index_of(values))


def _index_of(column: Any) -> NDArray[Any] | None:
    index = getattr(column, "index", None)
    return np.asarray(index) if hasattr(index, "get_indexer") else None


def layout_of(values: Any, size: int) -> Layout:
    return Layout(size, _index_of(values))


def aligned(name: str, column: Any, layout: Layout) -> Any:
    """A pandas column in the order of the values' index; anything else as it is."""
    own, wanted = _index_of(column), layout.labels
    if own is None or wanted is None or own.size != wanted.size or np.array_equal(own, wanted):
        return column
    if column.index.is_unique:
        places = column.index.get_indexer(wanted)
        if places.min() >= 0 and np.unique(places).size == places.size:
            return column.iloc[places]
    elif set(own.tolist()) == set(wanted.tolist()):
        raise InputError(
            f"{name} has the values' index in another order, and its labels repeat; take both "
            "from one frame"
        )
    warn_user(
        f"{name} and the values have different indexes, so they were paired by position",
        DataWarning,
    )
    return column


def _numbers(name: str, column: Any, layout: Layout) -> Floats:
    """A column beside the values, with the entries of masked values set to 0."""
    present = layout.present
    if (
        isinstance(column, np.ma.MaskedArray)
        and present is not None
        and column.shape == present.shape
    ):
        column = column.copy()
        column[~present] = 0
    array = checks.finite_vector(name, column)
    if array.size != layout.size:
        raise InputError(f"{name} has {array.size} entries for {layout.size} values")
    return array


def _kept(array: NDArray[Any], layout: Layout) -> NDArray[Any]:
    return array.copy() if layout.present is None else array[layout.present]


def flags_of(censored: Any, layout: Layout) -> Mask:
    given = np.asanyarray(aligned("censored", censored, layout))
    if type(given) is np.ndarray and given.dtype == bool and given.shape == (layout.size,):
        return _kept(given, layout)
    if given.dtype == object and given.ndim == 1:
        given = given.copy()
        given[[isinstance(flag, bool | np.bool_) and bool(flag) for flag in given]] = 1
        given[[isinstance(flag, bool | np.bool_) for flag in given]] = 0
    flags = _numbers("censored", given.astype(float) if given.dtype == bool else given, layout)
    unclear = np.flatnonzero((flags != 0) & (flags != 1))
    if unclear.size:
        raise InputError(
            f"censored[{unclear[0]}] is {flags[unclear[0]]:g}; use 1 for a runout, 0 for a failure"
        )
    return _kept(flags.astype(bool), layout)


def counts_of(counts: Any, layout: Layout) -> Floats:
    weights = _numbers("counts", aligned("counts", counts, layout), layout)
    bad = np.flatnonzero((weights < 0) | (weights % 1 != 0))
    if bad.size:
        raise InputError(f"counts[{bad[0]}] is {weights[bad[0]]:g}, not a whole number of items")
    if weights.sum() > limits.TOTAL_COUNT:
        raise InputError(f"the counts add up to more than the limit of {limits.TOTAL_COUNT:,}")
    return _kept(weights, layout)


def column_of(name: str, column: Any, layout: Layout) -> Floats:
    """A number, perhaps infinite, for each value that is present."""
    _require_order(name, layout)
    given = checks.floats(name, np.ma.filled(aligned(name, column, layout), 0))
    if given.shape != (layout.size,):
        raise InputError(f"{name} has {given.size} entries for {layout.size} values")
    if (blank := np.isnan(given) & (True if layout.present is None else layout.present)).any():
        raise InputError(f"{name}[{blank.argmax()}] is not a number")
    return _kept(given, layout)


def _require_order(name: str, layout: Layout) -> None:
    if layout.reordered:
        raise InputError(
            f"a CensoredData has reordered its values, so {name} cannot be matched to them; use "
            "Sample(values, censored=flags) or Sample.intervals(lower, upper)"
        )


def optional_labels_of(name: str, column: Any, layout: Layout) -> tuple[str | None, ...]:
    """Labels that may be missing, as a runout's mode of failure is."""
    return tuple(label.strip() or None for label in labels_of(name, column, layout, missing=""))


def labels_of(name: str, column: Any, layout: Layout, missing: str | None = None) -> list[str]:
    """The label of each value that is present. Equal labels, such as 1 and 1.0, get one name."""
    kind = {"by": "group", "modes": "mode"}.get(name, "batch")
    _require_order(name, layout)
    size = layout.size if layout.present is None else int(layout.present.sum())
    if (
        isinstance(column, str)
        or not hasattr(column, "__len__")
        or len(column) not in (size, layout.size)
    ):
        raise InputError(f"{name} must hold one {kind} label for each of the {size:,} values")
    names: dict[Any, str] = {}
    labels = []
    for place, item in enumerate(aligned(name, column, layout)):
        if layout.present is not None and len(column) > size and not layout.present[place]:
            continue
        label = item.as_py() if hasattr(item, "as_py") else item
        if _is_missing(label):
            if missing is None:
                raise InputError(f"{name}[{place}] names no {kind}")
            label = missing
        labels.append(
            names.setdefault(label if isinstance(label, Hashable) else str(label), str(label))
        )
    return labels


def rows_by_label(labels: Iterable[str]) -> dict[str, list[int]]:
    """The places of each label, in the order that the labels first appear."""
    places: dict[str, list[int]] = {}
    for place, label in enumerate(labels):
        places.setdefault(label, []).append(place)
    return places


def _is_missing(label: Any) -> bool:
    if label is None or label is np.ma.masked or str(label) in ("nan", "<NA>"):
        return True
    # NaT, like NaN, differs from itself.
    return bool(np.ndim(label) == 0 and label != label)


def warn_if_frame(samples: Any) -> None:
    if hasattr(samples, "columns") and len(getattr(samples, "shape", ())) == 2:
        warn_user(
            "each row of the DataFrame was taken as a sample. For one sample per column, give "
            "{name: frame[name] for name in frame.columns}, or axis=0 to edf_statistics; for "
            "rows without this warning, give frame.to_numpy()",
            DataWarning,
        )


def rows_of(samples: Any) -> Any:
    """Several samples as a float matrix; or as a list, if they are ragged, masked or not plain."""
    warn_if_frame(samples)
    if len(getattr(samples, "shape", ())) == 2 and not isinstance(samples, np.ma.MaskedArray):
        array = np.asarray(samples)
        return checks.floats("samples", array) if array.dtype.kind in "fiu" else list(array)
    if isinstance(samples, str) or not hasattr(samples, "__iter__"):
        raise InputError("samples must be a matrix, or a list or dictionary of samples")
    members = list(samples)
    if members and all(np.isscalar(member) for member in members):
        raise InputError("samples holds single numbers; put one sample in a list of its own")
    return members


def scipy_limits(data: Any) -> tuple[Floats, Floats, bool]:
    """The limits of each item of a `CensoredData`, and whether it has reordered them."""
    # SciPy has no public way to these.
    exact, right, left, between = (
        vars(data)[f"_{kind}"] for kind in ("uncensored", "right", "left", "interval")
    )
    lower = np.concatenate([exact, right, np.full(left.size, -np.inf), between[:, 0]])
    upper = np.concatenate([exact, np.full(right.size, np.inf), left, between[:, 1]])
    return lower, upper, sum(len(kind) > 0 for kind in (exact, right, left, between)) > 1
