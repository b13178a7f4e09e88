"""The connection to Redis, and the ledger there, which servers, batches and workers all see."""

import pickle
import ssl
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from fsdash.jobs.status import Unavailable

CONNECT_SECONDS = 2
ANSWER_SECONDS = 5


class Client(redis.Redis):
    """Gives up quickly, and says why in a user's words."""

    def execute_command(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute_command(*args, **options)
        except redis.OutOfMemoryError as error:
            raise Unavailable("Redis is full. Give it memory, or an eviction policy.") from error
        except redis.AuthenticationError as error:
            raise Unavailable("Redis refuses the password in FSDASH_REDIS_URL.") from error
        except redis.ResponseError as error:
            raise Unavailable(f"Redis refused a request: {error}") from error
        except redis.RedisError as error:
            raise self.unreachable(error) from error

    def unreachable(self, error: BaseException) -> Unavailable:
        where = self.connection_pool.connection_kwargs
        server = f"Redis at {where.get('host')}:{where.get('port', 6379)}"
        cause: BaseException | None = error
        while cause and not isinstance(cause, ssl.SSLError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, ssl.SSLCertVerificationError):
            return Unavailable(
                f"The certificate of {server} is not trusted: {cause.verify_message.rstrip('.')}. "
                "To trust an authority of your own, add ?ssl_ca_certs=FILE to FSDASH_REDIS_URL."
            )
        if cause:
            return Unavailable(f"{server} makes no secure connection: {cause}.")
        return Unavailable(f"{server} cannot be reached. Start it, or unset FSDASH_REDIS_URL.")


def tls_options(url: str) -> dict[str, Any]:
    """A rediss:// server's certificate and name are checked, unless the address says otherwise."""
    if not url.lower().startswith("rediss:"):
        return {}
    given = {name: value for name, value in parse_url(url).items() if name.startswith("ssl_")}
    is_checked = given.get("ssl_cert_reqs") != "none"
    return {"ssl_cert_reqs": "required", "ssl_check_hostname": is_checked} | given


def connect(url: str) -> Client:
    pool = redis.ConnectionPool.from_url(
        url,
        socket_connect_timeout=CONNECT_SECONDS,
        socket_timeout=ANSWER_SECONDS,
        retry=Retry(NoBackoff(), 0),
        **tls_options(url),
    )
    return Client(connection_pool=pool)


class RedisLedger:
    lease: float = 5

    def __init__(self, client: redis.Redis) -> None:
        self._client: Any = client

    def get(self, name: str) -> Any:
        note = self._client.get(_key(name))
        return None if note is None else pickle.loads(note)

    def put(self, name: str, value: Any, seconds: float) -> None:
        self._client.set(_key(name), pickle.dumps(value), px=_ms(seconds))

    def claim(self, name: str, value: Any, seconds: float) -> bool:
        return bool(self._client.set(_key(name), pickle.dumps(value), px=_ms(seconds), nx=True))

    def renew(self, name: str, seconds: float) -> bool:
        """Extend the life of the note, if it is there."""
        return bool(self._client.pexpire(_key(name), _ms(seconds)))

    def delete(self, name: str) -> None:
        self._client.delete(_key(name))

    def join(self, group: str, member: str, seconds: float) -> None:
        self._client.zadd(_key(group), {member: self._now() + seconds})
        self.renew(group, seconds)

    def leave(self, group: str, member: str) -> None:
        self._client.zrem(_key(group), member)

    def has_members(self, group: str) -> bool:
        return self._client.zcount(_key(group), self._now(), "+inf") > 0

    def line_up(self, line: str, member: str, seconds: float) -> int:
        """Join a line at its end, unless already in it. Returns its length."""
        self._client.zadd(_key(line), {member: self._now()}, nx=True)
        self.renew(line, seconds)
        return int(self._client.zcard(_key(line)))

    def in_line(self, line: str) -> list[str]:
        return [member.decode() for member in self._client.zrange(_key(line), 0, -1)]

    def take_first(self, line: str) -> str | None:
        return next((member.decode() for member, _ in self._client.zpopmin(_key(line))), None)

    def _now(self) -> float:
        """By Redis's clock: the machines' own may differ."""
        seconds, microseconds = self._client.time()
        return seconds + microseconds / 1e6


def _key(name: str) -> str:
    return f"fsdash/{name}"


def _ms(seconds: float) -> int:
    return round(seconds * 1000)
