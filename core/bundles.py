"""Many arrays that kernels pass around as one pointer.

A named tuple of arrays is passed as seven words or more for each. With dozens of arrays and several levels of calls,
copying those takes longer than the work, and so does compiling the copies.
"""

import zlib
from typing import Any

import attrs
import numba
import numpy as np
from numba import extending, types

# Each field has a row of the table: its address or value, and its shape.
_WIDTH = 4


class Bundle:
    """The base of an `attrs.frozen` class whose fields are whole numbers, and C-ordered arrays of up to three
    dimensions. Kernels read them as attributes, and may write to the arrays."""

    def __attrs_post_init__(self) -> None:
        fields = _fields(self)
        table = np.zeros((len(fields), _WIDTH), np.intp)
        for row, (name, value) in zip(table, fields.items(), strict=True):
            if isinstance(value, int):
                row[0] = value
            elif value.flags.c_contiguous:
                row[: 1 + value.ndim] = value.ctypes.data, *value.shape
            else:
                raise ValueError(f"the array '{name}' of a bundle has to be C-ordered")
        kind = _BundleType(type(self).__name__, tuple((name, numba.typeof(value)) for name, value in fields.items()))
        vars(self).update(_table=table, _address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has arrays at other addresses."""
        return type(self), tuple(_fields(self).values())


def _fields(bundle: Any) -> dict[str, Any]:
    return attrs.asdict(bundle, recurse=False)


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        # Numba names compiled functions after their arguments' types.
        super().__init__(f"{name}{zlib.crc32(repr(fields).encode())}")

    @property
    def key(self) -> Any:
        return self.name, self.fields


@extending.register_model(_BundleType)
class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, manager.lookup(types.CPointer(types.intp)).get_value_type())


@extending.unbox(_BundleType)  # type: ignore[untyped-decorator]
def _unbox(kind: _BundleType, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return extending.NativeValue(unboxer.builder.bitcast(pointer, unboxer.context.get_value_type(kind)))


@extending.infer_getattr
class _Fields(numba.core.typing.templates.AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return dict(kind.fields).get(name)


@extending.lower_getattr_generic(_BundleType)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    row, field = next((row, field) for row, (own, field) in enumerate(kind.fields) if own == name)

    def number(value: int) -> Any:
        return context.get_constant(types.intp, value)

    def load(column: int) -> Any:
        word = builder.load(builder.gep(table, [number(row * _WIDTH + column)]))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    if not isinstance(field, types.Array):
        return load(0)
    array, shape = context.make_array(field)(context, builder), [load(1 + axis) for axis in range(field.ndim)]
    strides = [number(context.get_abi_sizeof(context.get_data_type(field.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(load(0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
