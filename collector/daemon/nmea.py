"""Serves each placed shot over TCP as NMEA, on a thread of its own, so that no client can delay capture."""

import asyncio
import socket
import threading
from contextlib import suppress

import numpy as np

from collector import log
from collector.daemon.event_loop import new_event_loop
from collector.daemon.guard import is_loopback
from collector.daemon.nmea_sentences import NO_SATELLITES, NmeaFix, sentences
from collector.daemon.service import Service, Update
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid
from collector.geodesy.wgs84 import ToWgs84
from collector.job.state.job_state import JobState
from collector.survey.flags import Flag
from collector.survey.points.point_table import Table

MAX_CLIENTS = 16
MAX_BACKLOG = 1_000_000  # bytes, some 5,000 shots, that a client may leave unread before it is dropped


class Feed:
    """Turns shots into sentences, and logs once what the sentences cannot say of themselves."""

    def __init__(self) -> None:
        self._grid: Grid | None = None
        self._to_wgs84: ToWgs84 | None = None
        self._last_clock = self._last_time = 0
        self._told_of_heights = False

    def sentences(self, grid: Grid, table: Table, times: Array) -> bytes:
        """Write the sentences for those shots of a table that are placed and not left out."""
        sent = np.isfinite(table.numbers["lat"]) & (table.flags & int(Flag.LEFT_OUT) == 0)
        lat, lon, h, elevation, *errors = (table.numbers[key][sent] for key in NmeaFix._fields)
        if not sent.any() or not (to_wgs84 := self._transformation(grid, lat[0], lon[0])):
            return b""
        lat, lon = to_wgs84(lat, lon)
        h = np.full_like(h, np.nan) if to_wgs84.moves else h
        if not self._told_of_heights and (np.isfinite(h) & np.isnan(elevation)).any():
            self._told_of_heights = True
            log.warning("NMEA altitudes are ellipsoidal, with a separation of 0; set `geoid` to send elevations")
        rows = np.column_stack([times[sent], lat, lon, h, elevation, *errors])[np.isfinite(lat)]
        return b"".join(sentences(NmeaFix(*values), self._time(time)) for time, *values in rows.tolist())

    def _transformation(self, grid: Grid, lat: float, lon: float) -> ToWgs84 | None:
        if grid is not self._grid:
            self._grid, self._to_wgs84 = grid, None
            try:
                self._to_wgs84 = ToWgs84(grid, lat, lon)
                (log.warning if self._to_wgs84.moves else log.info)(f"NMEA: {self._to_wgs84.note}")
            except UserError as error:
                log.warning(f"NMEA sends no position: {error}")
        return self._to_wgs84

    def _time(self, seconds: float) -> int:
        """Give a fix's time in hundredths. It is kept apart from the last, since gpsd merges fixes within 0.01 s."""
        now = round(seconds * 100)
        self._last_time = now if now < self._last_clock else max(now, self._last_time + 2)
        self._last_clock = now
        return self._last_time


class _Client(asyncio.Protocol):
    def __init__(self, clients: set[asyncio.Transport]) -> None:
        self._clients = clients
        self._answered = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        if len(self._clients) >= MAX_CLIENTS:
            transport.abort()
            return
        self._clients.add(transport)
        with suppress(OSError):  # so that a phone which has left the network gives up its place
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)

    def data_received(self, data: bytes) -> None:
        # QGIS greets us as it would gpsd, and hangs up unless a sentence comes within two seconds.
        if b"?WATCH" in data and not self._answered:
            self._answered = True
            self._transport.write(NO_SATELLITES)

    def connection_lost(self, exc: Exception | None) -> None:
        self._clients.discard(self._transport)


class NmeaServer:
    """Sends the shots of the services that it follows to its clients. Close it after they have stopped."""

    def __init__(self, listener: socket.socket) -> None:
        self._feed = Feed()
        self._clients: set[asyncio.Transport] = set()
        self._loop = new_event_loop()
        accepting = self._loop.create_server(lambda: _Client(self._clients), sock=listener)
        self._server = self._loop.run_until_complete(accepting)
        self._thread = threading.Thread(target=self._loop.run_forever, name="nmea", daemon=True)
        self._thread.start()
        host, port = listener.getsockname()[:2]
        log.info("serving NMEA", host=host, port=port)
        if not is_loopback(host):
            log.warning("NMEA has no token: anyone on this network can read the positions")

    def follow(self, service: Service) -> None:
        """Send the shots of a service that has not started yet."""
        if not service.engine.state.settings.crs:
            log.warning("NMEA sends no position: a site job has no place on the Earth until it has a `crs`")
        service.listeners.append(lambda update: self._hear(service.engine.state, update))

    def _hear(self, state: JobState, update: Update) -> None:
        if update.table:
            times = state.readings.time[state.readings.index_of(update.table.shot)]
            self._loop.call_soon_threadsafe(self._send, state.survey.control.grid, update.table, times)

    def _send(self, grid: Grid, table: Table, times: Array) -> None:
        data = self._feed.sentences(grid, table, times) if self._clients else b""
        for client in list(self._clients) if data else ():
            if client.get_write_buffer_size() > MAX_BACKLOG:
                log.warning("an NMEA client has stopped reading, and is dropped")
                self._clients.discard(client)
                client.abort()
            else:
                client.write(data)

    def close(self) -> None:
        """Hang up on every client, and stop listening."""

        def hang_up() -> None:
            self._server.close()
            for client in list(self._clients):
                client.abort()
            self._loop.call_soon(self._loop.stop)

        self._loop.call_soon_threadsafe(hang_up)
        self._thread.join()
        self._loop.close()
