"""Download and cache the sets that the package does not ship."""

import os
import queue
import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from platformdirs import user_cache_path

from strd.catalogue import UNBUNDLED
from strd.dat import parse_dat
from strd.origins import ORIGINS
from strd.problem import Problem, StrdError, fingerprint
from strd.setfile import read_set, write_set

NIST_URL = "https://www.itl.nist.gov/div898/strd/univ/data"
TIMEOUT_SECONDS = 20.0
MAX_BYTES = 2**20


def cached(name: str) -> Problem | None:
    """The copy that an earlier download left, unless it is missing or its numbers have changed."""
    path = _cache_path(name)
    try:
        problem = read_set(path.read_text(encoding="utf-8"), source=str(path))
        return problem if fingerprint(problem) == UNBUNDLED[name] else None
    except (OSError, ValueError, ArithmeticError, TypeError, AttributeError):
        return None


def download(name: str) -> Problem:
    """Fetch a set, check its numbers against their fingerprint, and cache it."""
    url = f"{(os.environ.get('CERTIFY_NIST_URL') or NIST_URL).rstrip('/')}/{name}.dat"
    problem = parse_dat(_get(url), source=url)
    if fingerprint(problem) != UNBUNDLED[name]:
        raise StrdError(f"{url}: these are not the known numbers of {name}; nothing was cached")
    problem = replace(problem, name=name, origin=ORIGINS[name])
    _store(_cache_path(name), write_set(problem))
    return problem


def _cache_path(name: str) -> Path:
    folder = os.environ.get("CERTIFY_CACHE_DIR") or user_cache_path("certify", appauthor=False)
    return Path(folder, "strd", f"{name}.toml")


def _get(url: str) -> bytes:
    import urllib.request  # slow to import, and most runs never download
    from http.client import HTTPException

    results: queue.SimpleQueue[bytes | str] = queue.SimpleQueue()

    def request() -> None:
        try:
            # Some servers turn away urllib's default agent.
            asked = urllib.request.Request(url, headers={"User-Agent": "certify"})
            with urllib.request.urlopen(asked, timeout=2 * TIMEOUT_SECONDS) as response:
                results.put(response.read(MAX_BYTES + 1))
        except urllib.error.HTTPError as error:
            error.close()
            results.put(f"HTTP {error.code} {error.reason}")
        except (OSError, ValueError, HTTPException) as error:
            results.put(str(getattr(error, "reason", error)))

    # A socket's time-out restarts with every byte, so the deadline is kept from outside.
    threading.Thread(target=request, daemon=True).start()
    try:
        result = results.get(timeout=TIMEOUT_SECONDS)
    except queue.Empty:
        result = f"timed out after {TIMEOUT_SECONDS:g} s"
    if isinstance(result, bytes) and len(result) <= MAX_BYTES:
        return result
    cause = result if isinstance(result, str) else "the reply is too large to be this set"
    raise StrdError(f"cannot fetch {url}: {cause}")


def _store(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            draft.write_text(text, encoding="utf-8")
            draft.replace(path)
    except OSError as error:
        raise StrdError(
            f"cannot write the cache {path}: {error.strerror}; "
            "set CERTIFY_CACHE_DIR to a folder that you can write to"
        ) from None
