"""Numba types for numbers that hold one draw in each lane of a vector register.

An array with the dtype `REALS` or `COMPLEXES`, viewed as a `LaneArray`, has such numbers as its
entries. Arithmetic works lane by lane, and a comparison gives 1 or 0 in each lane. So the solvers'
scalar code compiles for many draws at once, as long as it branches only through `where` and
`anywhere`.
"""

import math
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_cast
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    models,
    overload,
    overload_attribute,
    overload_method,
    register_model,
    typeof_impl,
)

from iagraph.solvers.alternating import lanes
from iagraph.solvers.alternating.lanes import WIDTH, LaneArray

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BOTH = ir.LiteralStructType([_VECTOR, _VECTOR])
_FUSED = ("contract",)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, is_complex: bool) -> None:
        self.is_complex = is_complex
        super().__init__(f"{'complex' if is_complex else 'real'}_lanes_{WIDTH}")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return (
            Conversion.safe if _is_number(other) and self.is_complex >= _is_complex(other) else None
        )

    def unify(self, context: Any, other: Any) -> Any:
        return _wider(self, other) if _is_number(other) else None


_REAL, _COMPLEX = _Lanes(False), _Lanes(True)


def _is_number(kind: Any) -> bool:
    return isinstance(kind, _Lanes | types.Number | types.Boolean)


def _is_complex(kind: Any) -> bool:
    return kind == _COMPLEX or isinstance(kind, types.Complex)


def _wider(*kinds: Any) -> _Lanes:
    return _COMPLEX if any(map(_is_complex, kinds)) else _REAL


def _in_lanes(*kinds: Any) -> bool:
    return all(map(_is_number, kinds)) and any(isinstance(x, _Lanes) for x in kinds)


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _BOTH if kind.is_complex else _VECTOR)


def _array_type(value: Any, _: Any) -> Any:
    kind = _COMPLEX if value.dtype == lanes.COMPLEXES else _REAL
    return types.Array(kind, value.ndim, "C", aligned=False)


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> tuple[Any, Any]:
    """The real and the imaginary vector. The second is None for a real number."""

    def spread(x: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), x, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    if _is_complex(kind):
        value = value if kind == _COMPLEX else context.cast(builder, value, kind, types.complex128)
        real, imaginary = (builder.extract_value(value, k) for k in (0, 1))
        return (real, imaginary) if kind == _COMPLEX else (spread(real), spread(imaginary))
    return value if kind == _REAL else spread(
        context.cast(builder, value, kind, types.float64)
    ), None


def _joined(builder: Any, kind: _Lanes, real: Any, imaginary: Any = None) -> Any:
    if not kind.is_complex:
        return real
    both = builder.insert_value(_BOTH(None), real, 0)
    return builder.insert_value(both, _VECTOR(None) if imaginary is None else imaginary, 1)


def _cast(context: Any, builder: Any, source: Any, target: _Lanes, value: Any) -> Any:
    return _joined(builder, target, *_parts(context, builder, source, value))


def _operation(emit: Any, result: Any = None) -> Any:
    """A function of one to three numbers. `emit` gets the builder and the parts of each."""

    def typed(*kinds: Any) -> Any:
        kind = result or _wider(*kinds)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = (_parts(context, builder, *x) for x in zip(kinds, values, strict=True))
            found = emit(builder, *given)
            return _joined(builder, kind, *found) if isinstance(kind, _Lanes) else found

        return kind(*kinds), build

    by_arity = {
        2: lambda context, a: typed(a),
        3: lambda context, a, b: typed(a, b),
        4: lambda context, a, b, c: typed(a, b, c),
    }
    return intrinsic(by_arity[emit.__code__.co_argcount])


def _define(function: Any, emit: Any, result: Any = None) -> None:
    call = _operation(emit, result)
    by_arity = {
        2: lambda a: (lambda a: call(a)) if _in_lanes(a) else None,
        3: lambda a, b: (lambda a, b: call(a, b)) if _in_lanes(a, b) else None,
        4: lambda a, b, c: (lambda a, b, c: call(a, b, c)) if _in_lanes(a, b, c) else None,
    }
    overload(function)(by_arity[emit.__code__.co_argcount])


def _linear(name: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        step = getattr(builder, name)
        imaginary = (
            a[1]
            if b[1] is None
            else step(_VECTOR(None) if a[1] is None else a[1], b[1], flags=_FUSED)
        )
        return step(a[0], b[0], flags=_FUSED), imaginary

    return emit


def _product(builder: Any, a: Any, b: Any) -> Any:
    (w, x), (y, z) = ([u and v and builder.fmul(u, v, flags=_FUSED) for v in b] for u in a)
    if z is None:
        return w, x or y
    return builder.fsub(w, z, flags=_FUSED), builder.fadd(x, y, flags=_FUSED)


def _call(builder: Any, name: str, *vectors: Any) -> tuple[Any]:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return (builder.call(function, vectors),)


def _is_set(builder: Any, a: Any) -> Any:
    return builder.fcmp_ordered("!=", a[0], _VECTOR(None))


def _where(builder: Any, condition: Any, a: Any, b: Any) -> Any:
    zero, chosen = _VECTOR(None), _is_set(builder, condition)
    return [builder.select(chosen, x or zero, y or zero) for x, y in zip(a, b, strict=True)]


def _anywhere(builder: Any, a: Any) -> Any:
    bits = builder.bitcast(_is_set(builder, a), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _compared(sign: str) -> Any:
    return lambda builder, a, b: (builder.uitofp(builder.fcmp_ordered(sign, a[0], b[0]), _VECTOR),)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return (builder.select(builder.fcmp_ordered(">", b[0], a[0]), b[0], a[0]),)


register_model(_Lanes)(_Model)
typeof_impl.register(LaneArray)(_array_type)
for _source in types.Number, types.Boolean, _Lanes:
    lower_cast(_source, _Lanes)(_cast)
for _functions, _emit in (
    ((operator.add, operator.iadd), _linear("fadd")),
    ((operator.sub, operator.isub), _linear("fsub")),
    ((operator.mul, operator.imul), _product),
    ((operator.truediv,), lambda builder, a, b: [x and builder.fdiv(x, b[0]) for x in a]),
    ((operator.neg,), lambda builder, a: [x and builder.fneg(x) for x in a]),
    ((operator.gt,), _compared(">")),
    ((operator.lt,), _compared("<")),
    ((math.sqrt,), lambda builder, a: _call(builder, "sqrt", a[0])),
    ((math.log2,), lambda builder, a: _call(builder, "log2", a[0])),
    ((abs,), lambda builder, a: _call(builder, "fabs", a[0])),
    ((math.copysign,), lambda builder, a, b: _call(builder, "copysign", a[0], b[0])),
    ((lanes.larger,), _larger),
    ((lanes.where,), _where),
):
    for _function in _functions:
        _define(_function, _emit)
_define(lanes.anywhere, _anywhere, types.boolean)

_real = _operation(lambda builder, a: a[:1], _REAL)
_imaginary = _operation(lambda builder, a: (a[1] or _VECTOR(None),), _REAL)
_conjugate = _operation(lambda builder, a: (a[0], a[1] and builder.fneg(a[1])))
overload_attribute(_Lanes, "real")(lambda a: lambda a: _real(a))
overload_attribute(_Lanes, "imag")(lambda a: lambda a: _imaginary(a))
overload_method(_Lanes, "conjugate")(lambda a: lambda a: _conjugate(a))
