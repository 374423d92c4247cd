"""Tables that write their rarer keys only where those are in use."""

from typing import Any, ClassVar

from pydantic import SerializerFunctionWrapHandler, model_serializer

from limitkit.builders._schema import Table


class SparseTable(Table):
    """A table whose ``_rare`` keys are left out of saved data while they have their defaults."""

    _rare: ClassVar[tuple[str, ...]] = ()

    def _implied(self) -> list[str]:
        """The keys that need not be written."""
        fields = type(self).model_fields
        return [key for key in self._rare if getattr(self, key) == fields[key].default]

    @model_serializer(mode="wrap")
    def _without_implied_keys(self, write: SerializerFunctionWrapHandler) -> Any:
        data = write(self)
        for key in self._implied():
            data.pop(key, None)
        return data
