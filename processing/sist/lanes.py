"""Short vectors for numba kernels: `LANES` numbers that stay in the processor's registers.

Numba's own vectoriser keeps a row of running counts in memory, which is several times slower. These are
plain LLVM vectors, so they compile for any processor. Integers are signed and wrap round, `+ - * ^ & >>`
work lane by lane on two vectors of one type, and nothing checks bounds. All of it is for kernels only.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16

Vector = Any
Definition = tuple[Any, Callable[..., Any]]


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype} x {LANES})")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _instruction(define: Callable[..., Definition]) -> Callable[..., Vector]:
    """Make `define`, which maps argument types to a signature and a code generator, callable in kernels."""
    return cast(Callable[..., Vector], intrinsic(define))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [index])
    return builder.bitcast(first, context.get_value_type(VectorType(array_type.dtype)).as_pointer())


@_instruction
def load(_: Any, array: Any, index: Any) -> Definition:
    """`array[index : index + LANES]` of a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return VectorType(array.dtype)(array, types.intp), generate


@_instruction
def store(_: Any, array: Any, index: Any, vector: Any) -> Definition:
    """`array[index : index + LANES] = vector`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.none(array, types.intp, VectorType(array.dtype)), generate


@_instruction
def prefetch(_: Any, array: Any, index: Any) -> Definition:
    """Start to bring `array[index]` into the cache. An index past the end is harmless."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *values), ir.IntType(8).as_pointer())
        arguments = [address, *map(ir.IntType(32), (0, 2, 1))]  # to read, into level 2, as data
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), arguments)

    return types.none(array, types.intp), generate


@_instruction
def spread(_: Any, number: Any) -> Definition:
    """One number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = context.get_value_type(signature.return_type)(ir.Undefined)
        first = builder.insert_element(empty, values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)(None))

    return VectorType(number)(number), generate


@_instruction
def convert(_: Any, vector: Any, kind: Any) -> Definition:
    """To another width of integer or of float; between an integer and a float, the same bits."""
    old, new = vector.dtype, kind.instance_type
    widen, narrow = ("fpext", "fptrunc") if isinstance(old, types.Float) else ("sext", "trunc")
    name = "bitcast" if new.bitwidth == old.bitwidth else widen if new.bitwidth > old.bitwidth else narrow

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, name)(values[0], context.get_value_type(signature.return_type))

    return VectorType(new)(vector, kind), generate


@_instruction
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Definition:
    """`numpy.where(left < right, then, otherwise)`, comparing integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *values[:2]), *values[2:])

    return then(left, left, then, then), generate


@_instruction
def all_equal(_: Any, left: Any, right: Any) -> Definition:
    """Whether two integer vectors agree in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        differing = builder.bitcast(builder.icmp_signed("!=", *values), ir.IntType(LANES))
        return builder.icmp_unsigned("==", differing, ir.IntType(LANES)(0))

    return types.boolean(left, left), generate


def _define_operator(symbol: Callable[[Any, Any], Any], name: str) -> None:
    @_instruction
    def apply(_: Any, left: Any, right: Any) -> Definition:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, "f" + name if isinstance(left.dtype, types.Float) else name)(*values)

        return left(left, left), generate

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba wants the lambda's very signature
        return (lambda left, right: apply(left, right)) if isinstance(left, VectorType) else None

    overload(symbol)(choose)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.xor, "xor")
_define_operator(operator.and_, "and_")
_define_operator(operator.rshift, "ashr")
