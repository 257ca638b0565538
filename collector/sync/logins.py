"""Turns a login into what the NATS client needs."""

import re
import ssl
from base64 import b32decode, b64encode
from typing import Any

from collector.errors import UserError
from collector.messages import message
from collector.sync.settings import ServerLogin
from collector.sync.subjects import token

_BLOCK = re.compile(r"-{3,} ?BEGIN ([A-Z ]+?) ?-{3,}\s+([\w.=-]+)\s+-{3,}")


def client_options(login: ServerLogin) -> dict[str, Any]:
    """Give the options of `connect`. Refuse a file that is not what it should be."""
    options: dict[str, Any] = {}
    if login.ca:
        options["tls"] = _trusting(login.ca)
    if login.creds:
        options |= _signing(login.creds)
    elif login.user:
        options |= {"user": login.user, "password": login.password}
    if login.user:  # so that the server can keep each user's answers from the others
        options["inbox_prefix"] = f"_INBOX.{token(login.user)}"
    return options


def _trusting(certificates: str) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cadata=certificates.encode("ascii", "ignore").decode() or "none")
    except (ssl.SSLError, ValueError) as error:
        raise UserError(
            message("sync.not_a_certificate", "That file holds no certificate. Choose the authority's PEM file.")
        ) from error


def _signing(creds: str) -> dict[str, Any]:
    from nacl.signing import SigningKey

    blocks = dict(_BLOCK.findall(creds))
    try:
        seed = blocks["USER NKEY SEED"]
        # An NKEY seed is two bytes of prefix, an Ed25519 seed, and two of checksum.
        key, jwt = SigningKey(b32decode(seed + "=" * (-len(seed) % 8))[2:-2]), blocks["NATS USER JWT"].encode()
    except (KeyError, ValueError) as error:
        raise UserError(
            message("sync.not_credentials", "That file holds no NATS credentials. Choose the user's .creds file.")
        ) from error
    return {"user_jwt_cb": lambda: jwt, "signature_cb": lambda nonce: b64encode(key.sign(nonce.encode()).signature)}
