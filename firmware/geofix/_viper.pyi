from collections.abc import Callable
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_Function = TypeVar("_Function", bound=Callable[..., object])

# Each is both a cast and an argument's type.
ptr8: Any
ptr16: Any
ptr32: Any

class micropython:
    @staticmethod
    def viper(function: _Function) -> _Function: ...

def const(value: _Value) -> _Value: ...
def load(name: str) -> Any: ...
