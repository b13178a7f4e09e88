FROM python:3.11-slim

COPY pyproject.toml README.md LICENSE /src/
COPY assets /src/assets
COPY engine /src/engine
COPY fsdash /src/fsdash
RUN pip install --no-cache-dir "/src[cluster]" \
    && useradd --create-home --uid 10001 fsdash \
    && install -d -o fsdash /data

USER fsdash
WORKDIR /home/fsdash
ENV FSDASH_CACHE_DIR=/data
# Into the user's cache folder. On another kind of processor, the first start compiles again.
RUN python -c "import fsengine; fsengine.warm_up()"

VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050, timeout=10); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
CMD ["fsdash", "serve", "--host", "0.0.0.0", "--no-browser"]
