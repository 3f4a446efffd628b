"""`/health`: whether the store answers, and whether the server's work is moving."""

from contextlib import suppress

import anyio
from fastapi import APIRouter, HTTPException, Request

from axislife.models.errors import AxislifeError
from axislife.streams.store import Store

PATIENCE = 5
"""Seconds for the store to answer."""
router = APIRouter()


@router.get("/health", openapi_extra={"security": []})
async def health(request: Request) -> dict[str, str]:
    """Needs no token. It answers 503 while the store is out of reach or cannot be written, or other work is stuck."""
    backend = request.app.state.backend
    if troubles := backend.health.troubles():
        # Anyone may ask, and a reason may name a path or a host.
        raise HTTPException(503, f"Not working: {', '.join(troubles)}. The log says why.")
    with anyio.move_on_after(PATIENCE), suppress(AxislifeError):
        await anyio.to_thread.run_sync(_ask, backend.store, abandon_on_cancel=True)
        return {"status": "ok"}
    raise HTTPException(503, "The store is out of reach.")


def _ask(store: Store) -> None:
    with store.reading() as connection:
        connection.exec_driver_sql("SELECT 1")
