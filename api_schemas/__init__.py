"""Request and response models of the Sectoral API, and its client."""

from typing import TYPE_CHECKING

__all__ = ["Client"]

if TYPE_CHECKING:
    from api_schemas.client import Client
else:

    def __getattr__(name: str) -> object:
        # On demand, so that the models load without httpx.
        if name != "Client":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from api_schemas.client import Client

        return Client
