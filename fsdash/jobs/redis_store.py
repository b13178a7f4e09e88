"""The ledger and the cache in Redis, where servers, batches and workers all see them."""

import pickle
from typing import Any
from urllib.parse import urlsplit

import redis
from flask_caching.backends.rediscache import RedisCache
from redis.backoff import NoBackoff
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
            where = self.connection_pool.connection_kwargs
            raise unreachable(f"redis://{where.get('host')}:{where.get('port', 6379)}") from error


def unreachable(url: str) -> Unavailable:
    address = urlsplit(url).netloc.rpartition("@")[2]  # never the password
    return Unavailable(
        f"Redis at {address} cannot be reached. Start it, or unset FSDASH_REDIS_URL."
    )


def connect(url: str) -> redis.Redis:
    return Client.from_url(
        url,
        socket_connect_timeout=CONNECT_SECONDS,
        socket_timeout=ANSWER_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )


def result_cache(client: redis.Redis, seconds: float) -> RedisCache:
    """Results expire, which also lets Redis evict them while it keeps the queues."""
    return RedisCache(client, key_prefix="fsdash/result/", default_timeout=max(1, round(seconds)))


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

    def renew(self, name: str, seconds: float) -> None:
        self._client.pexpire(_key(name), _ms(seconds))

    def delete(self, name: str) -> None:
        self._client.delete(_key(name))

    def join(self, group: str, member: str, seconds: float) -> None:
        self._client.zadd(_key(group), {member: self._now() + seconds})
        self.renew(group, seconds)

    def leave(self, group: str, member: str) -> None:
        self._client.zrem(_key(group), member)

    def has_members(self, group: str) -> bool:
        return self._client.zcount(_key(group), self._now(), "+inf") > 0

    def _now(self) -> float:
        """By Redis's clock: the machines' own may differ."""
        seconds, microseconds = self._client.time()
        return seconds + microseconds / 1e6


def _key(name: str) -> str:
    return f"fsdash/{name}"


def _ms(seconds: float) -> int:
    return round(seconds * 1000)
