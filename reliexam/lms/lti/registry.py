"""lti.json: the tool's key, and the platforms that know it. It is not in the record, so the next exam can have it."""

import ipaddress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from pydantic import AnyHttpUrl, ValidationError

from reliexam.answer_keys.store import FOLDER
from reliexam.errors import InputError, quoted
from reliexam.files import adapter, read_versioned, write_atomic

FORMAT = 1


@dataclass(frozen=True)
class Platform:
    issuer: str
    client: str
    login_url: str
    token_url: str
    keys_url: str
    deployments: tuple[str, ...] = ()
    """If none is known, the exam's link settles which."""
    audience: str = ""
    """The audience of a request for a token, if that is not `token_url`."""
    site: str = ""

    @property
    def origins(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(origin_of, (self.site, self.issuer, self.login_url)))))

    def check(self) -> None:
        for name, text in (("Issuer", self.issuer), ("Client ID", self.client)):
            if not text:
                raise InputError(f"{name} is empty.")
        addresses = {"Login": self.login_url, "Token": self.token_url, "Key set": self.keys_url, "LMS": self.site}
        for name, address in addresses.items():
            if address or name != "LMS":
                check_address(address, f"{name} address")


@dataclass(frozen=True)
class Registry:
    format: int
    url: str
    """Platforms send people here, so another needs a new registration."""
    private_key: str
    public_key: str
    platforms: tuple[Platform, ...] = ()

    def find(self, issuer: str, client: str | None) -> Platform | None:
        """A login need not name its client. The latest registration is then the likeliest."""
        fitting = (each for each in reversed(self.platforms) if each.issuer == issuer and client in (None, each.client))
        return next(fitting, None)

    def save(self, folder: Path) -> None:
        write_atomic(registry_path(folder), adapter(Registry).dump_json(self, indent=1), private=True)


def registry_path(folder: Path) -> Path:
    return folder / FOLDER / "lti.json"


def load_registry(folder: Path) -> Registry | None:
    if not (path := registry_path(folder)).exists():
        return None
    return read_versioned(path, Registry, FORMAT)


def origin_of(address: str) -> str:
    """The origin, or nothing unless it is a web address that is safe to put in a header."""
    try:
        url = AnyHttpUrl(address)
    except ValidationError:
        return ""
    host, is_usual = url.host or "", (url.scheme, url.port) in (("https", 443), ("http", 80))
    is_plain = all(each.isalnum() or each in ".-_:[]" for each in host)
    if not is_plain:
        return ""
    return f"{url.scheme}://{host}" if is_usual else f"{url.scheme}://{host}:{url.port}"


def check_address(address: str, place: str) -> None:
    """Tokens and grades go to it, so only this computer may do without HTTPS."""
    origin = urlsplit(origin_of(address))
    if origin.scheme != "https" and not _is_loopback(origin.hostname or ""):
        raise InputError(f"{place}: {quoted(address)} must be a whole address that starts with https://.")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
