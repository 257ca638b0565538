"""The HTTP API. Routes hold no surveying rule: each posts one operation to the engine's thread."""

from fastapi import FastAPI

from collector.daemon.routes import page
from collector.daemon.routes.api import CollectorApi
from collector.daemon.routes.refusals import handle_refusals

# The modules that hold routes. A request imports them in this order as far as its own, so the field's come first.
_GROUPS = (
    "live",
    "job",
    "application",
    "connection",
    "lines",
    "surfaces",
    "roads",  # before `page`, whose /map/{layer} would take its /map/alignments
    "page",
    "field",
    "stakeout",
    "resuming",
    "map_places",
    "cogo",
    "jobs",
    "dump",
    "exporting",
    "importing",
    "previews",
    "baselines",
    "crews",
    "office_feed",
    "sync",
    "solutions",
    "parcels",
    "divisions",
    "kept_parcels",
    "plans",
)


def make_api() -> FastAPI:
    """Build the routes and the page, with no job behind them. That is enough for their schema."""
    app = CollectorApi([f"{__name__}.{group}" for group in _GROUPS])
    page.serve_files(app)
    handle_refusals(app)
    return app
