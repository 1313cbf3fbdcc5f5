"""Sixteen floats that a kernel handles as one value, for loops that the compiler would vectorise badly.

``Lanes`` add, subtract, multiply and divide lane by lane, with each other or with a number. LLVM makes them of whatever
vectors the processor has. Their sums are never reordered, so all lanes round alike.

All functions but ``scratch`` can be called only in a kernel. An array must be C-contiguous, and ``at`` counts its
elements from the first, whatever its shape. As everywhere in a kernel, no bounds are checked.
"""

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Protocol

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import UniTuple
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 16


class Lanes(Protocol):
    """The value that holds ``WIDTH`` float32 numbers."""

    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...


def scratch(*shape: int) -> NDArray[np.float32]:
    """Return an empty (*shape, WIDTH) array in which no lanes straddle two cache lines."""
    size = math.prod(shape) * WIDTH
    room = np.empty(size + WIDTH, np.float32)
    skip = -room.__array_interface__["data"][0] // room.itemsize % WIDTH
    return np.reshape(room[skip : skip + size], (*shape, WIDTH))


def spread(value: float) -> Lanes:
    """Return the value in every lane."""
    raise NotImplementedError


def load(array: NDArray[Any], at: int) -> Lanes:
    """Return consecutive float32 numbers or signed integers."""
    raise NotImplementedError


def pick(array: NDArray[np.float32], at: int) -> Lanes:
    """Return one element in every lane."""
    raise NotImplementedError


def load_part(array: NDArray[np.float32], at: int, count: int, fill: float) -> Lanes:
    """Read at most ``count`` float32 numbers, and put ``fill`` in the other lanes."""
    raise NotImplementedError


def store(array: NDArray[np.float32], at: int, values: Lanes) -> None:
    """Write the lanes to consecutive elements."""
    raise NotImplementedError


def store_part(array: NDArray[np.float32], at: int, count: int, values: Lanes) -> None:
    """Do as ``store`` does, with at most the first ``count`` lanes."""
    raise NotImplementedError


def interleave(
    source: NDArray[np.float32], row: int, first: int, stop: int, into: NDArray[np.float32]
) -> None:
    """Copy ``source[row : row + WIDTH, first:stop].T`` to the start of ``into``. Missing rows repeat the last."""
    raise NotImplementedError


def maximum(one: Lanes, other: Lanes) -> Lanes:
    """Return the larger in each lane, or ``other`` where either is NaN."""
    raise NotImplementedError


def minimum(one: Lanes, other: Lanes) -> Lanes:
    """Return the smaller in each lane, or ``other`` where either is NaN."""
    raise NotImplementedError


def equal(one: Lanes, other: Lanes | float) -> Lanes:
    """Return 1 in the lanes that are equal, and 0 in the others."""
    raise NotImplementedError


def sqrt(values: Lanes) -> Lanes:
    """Return the square root of each lane."""
    raise NotImplementedError


def total(values: Lanes) -> float:
    """Return the sum of the lanes."""
    raise NotImplementedError


def totals(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> tuple[float, float, float, float]:
    """Return the ``total`` of each, in fewer steps than four would take."""
    raise NotImplementedError


def highest(values: Lanes) -> float:
    """Return the largest of the lanes, of which none may be NaN."""
    raise NotImplementedError


class _Type(types.Type):
    """numba's type for ``Lanes``."""


_LANES = _Type("Lanes")
_INT = ir.IntType(32)
_FLOATS, _INTS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(_INT, WIDTH)
# numba adds its own flags, which allow reordering, only to an instruction that has none.
_FUSE = ("contract",)

register_model(_Type)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _define(function: Callable[..., Any], result: Any, emit: Callable[..., Any], *kinds: Any) -> None:
    """Teach numba a function, whose code ``emit`` writes in place. An overload would first be compiled on its own.

    ``emit`` gets a builder, and each argument converted to the one of ``kinds`` in its place.
    """
    is_operator = function.__module__ != __name__

    def fits(given: Any, kind: Any) -> bool:
        if kind is types.Array:
            return isinstance(given, types.Array) and given.layout == "C"
        return given == kind or isinstance(given, types.Number if kind is _LANES else types.Integer)

    def typer(
        first: Any, second: Any = None, third: Any = None, fourth: Any = None, fifth: Any = None
    ) -> Any:
        given = [one for one in (first, second, third, fourth, fifth) if one is not None]
        if (is_operator and first != _LANES) or len(given) != len(kinds):
            return None
        return result if all(map(fits, given, kinds)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def converted(value: Any, given: Any, kind: Any) -> Any:
            if kind is types.Array:
                return context.make_array(given)(context, builder, value)
            if kind is _LANES and given != _LANES:
                return _repeated(builder, context.cast(builder, value, given, types.float32))
            return context.cast(builder, value, given, kind)

        return emit(builder, *map(converted, values, signature.args, kinds))

    type_callable(function)(lambda _: typer)
    lower_builtin(function, _Type if is_operator else types.Any, *[types.Any] * (len(kinds) - 1))(lower)


def _shuffled(builder: Any, one: Any, other: Any, places: Iterable[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(_INTS, list(places)))


def _repeated(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    return _shuffled(builder, builder.insert_element(empty, value, _INT(0)), empty, [0] * WIDTH)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _address(builder: Any, array: Any, at: Any) -> Any:
    return builder.bitcast(
        builder.gep(array.data, [at]), ir.VectorType(array.data.type.pointee, WIDTH).as_pointer()
    )


def _load(builder: Any, array: Any, at: Any) -> Any:
    values = builder.load(_address(builder, array, at), align=1)
    return builder.sitofp(values, _FLOATS) if isinstance(values.type.element, ir.IntType) else values


def _pick(builder: Any, array: Any, at: Any) -> Any:
    return _repeated(builder, builder.load(builder.gep(array.data, [at])))


def _store(builder: Any, array: Any, at: Any, values: Any) -> None:
    builder.store(values, _address(builder, array, at), align=1)


def _first(builder: Any, count: Any) -> Any:
    numbers = ir.Constant(_INTS, list(range(WIDTH)))
    return builder.icmp_signed("<", numbers, _repeated(builder, builder.trunc(count, _INT)))


def _load_part(builder: Any, array: Any, at: Any, count: Any, fill: Any) -> Any:
    values = cgutils.alloca_once(builder, _FLOATS)
    # Some processors have no masked loads or stores, and then take the lanes one by one.
    with builder.if_else(builder.icmp_signed(">=", count, count.type(WIDTH))) as (whole, part):
        with whole:
            builder.store(_load(builder, array, at), values)
        with part:
            arguments = (_address(builder, array, at), _INT(1), _first(builder, count), fill)
            builder.store(_call(builder, f"llvm.masked.load.v{WIDTH}f32.p0", _FLOATS, *arguments), values)
    return builder.load(values)


def _store_part(builder: Any, array: Any, at: Any, count: Any, values: Any) -> None:
    with builder.if_else(builder.icmp_signed(">=", count, count.type(WIDTH))) as (whole, part):
        with whole:
            _store(builder, array, at, values)
        with part:
            arguments = (values, _address(builder, array, at), _INT(1), _first(builder, count))
            _call(builder, f"llvm.masked.store.v{WIDTH}f32.p0", ir.VoidType(), *arguments)


def _interleave(builder: Any, source: Any, row: Any, first: Any, stop: Any, into: Any) -> None:
    number, half = row.type, WIDTH // 2
    rows, columns = cgutils.unpack_tuple(builder, source.shape, 2)
    last = builder.sub(rows, number(1))

    def place(lane: Any, column: Any) -> Any:
        own = builder.add(row, lane)
        own = builder.select(builder.icmp_signed("<", own, last), own, last)
        return builder.add(builder.mul(own, columns), builder.add(first, column))

    count = builder.sub(stop, first)
    in_squares = builder.and_(count, number(-WIDTH))
    with cgutils.for_range_slice(builder, number(0), in_squares, number(WIDTH)) as (column, _):
        square = [_load(builder, source, place(number(lane), column)) for lane in range(WIDTH)]
        for _ in range(half.bit_length()):  # Four perfect shuffles of its rows transpose a square of 16.
            square = [
                _shuffled(builder, one, other, (start + n // 2 + n % 2 * WIDTH for n in range(WIDTH)))
                for one, other in zip(square[:half], square[half:], strict=True)
                for start in (0, half)
            ]
        for n, values in enumerate(square):
            _store(builder, into, builder.mul(builder.add(column, number(n)), number(WIDTH)), values)
    rest = (builder.mul(value, number(WIDTH)) for value in (in_squares, count))
    with cgutils.for_range_slice(builder, *rest, number(1)) as (to, _):
        at = place(builder.urem(to, number(WIDTH)), builder.udiv(to, number(WIDTH)))
        builder.store(builder.load(builder.gep(source.data, [at])), builder.gep(into.data, [to]))


def _chosen(comparison: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, one, other), one, other)


def _equal(builder: Any, one: Any, other: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered("==", one, other), _FLOATS)


def _sqrt(builder: Any, values: Any) -> Any:
    return _call(builder, f"llvm.sqrt.v{WIDTH}f32", _FLOATS, values)


def _reduced(combine: Callable[..., Any], builder: Any, values: Any) -> Any:
    for distance in (8, 4, 2, 1):
        values = combine(
            builder, values, _shuffled(builder, values, values, (n ^ distance for n in range(WIDTH)))
        )
    return builder.extract_element(values, _INT(0))


def _totals(builder: Any, *four: Any) -> Any:
    def halved(one: Any, other: Any, distance: int) -> Any:
        """Add the lanes that lie this far apart. The sums of ``one`` come before those of ``other``."""
        lower = [n for n in range(2 * WIDTH) if not n & distance]
        halves = (_shuffled(builder, one, other, (n + shift for n in lower)) for shift in (0, distance))
        return builder.fadd(*halves, flags=_FUSE)

    sums = halved(halved(four[0], four[1], 8), halved(four[2], four[3], 8), 4)
    for distance in (2, 1):
        sums = builder.fadd(
            sums, _shuffled(builder, sums, sums, (n ^ distance for n in range(WIDTH))), flags=_FUSE
        )
    return cgutils.pack_array(builder, [builder.extract_element(sums, _INT(n)) for n in range(0, WIDTH, 4)])


_define(spread, _LANES, lambda _, values: values, _LANES)
_define(load, _LANES, _load, types.Array, types.intp)
_define(pick, _LANES, _pick, types.Array, types.intp)
_define(load_part, _LANES, _load_part, types.Array, types.intp, types.intp, _LANES)
_define(store, types.none, _store, types.Array, types.intp, _LANES)
_define(store_part, types.none, _store_part, types.Array, types.intp, types.intp, _LANES)
_define(interleave, types.none, _interleave, types.Array, types.intp, types.intp, types.intp, types.Array)
_define(maximum, _LANES, partial(_chosen, ">"), _LANES, _LANES)
_define(minimum, _LANES, partial(_chosen, "<"), _LANES, _LANES)
_define(equal, _LANES, _equal, _LANES, _LANES)
_define(sqrt, _LANES, _sqrt, _LANES)
_define(total, types.float32, partial(_reduced, partial(ir.IRBuilder.fadd, flags=_FUSE)), _LANES)
_define(totals, UniTuple(types.float32, 4), _totals, _LANES, _LANES, _LANES, _LANES)
_define(highest, types.float32, partial(_reduced, partial(_chosen, ">")), _LANES)
for _operator, _instruction in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
):
    _define(_operator, _LANES, partial(_instruction, flags=_FUSE), _LANES, _LANES)
