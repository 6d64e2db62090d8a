FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/windmon \
    && /opt/windmon/bin/pip install --no-cache-dir --constraint constraints.txt ".[all]"

FROM python:3.11-slim-bookworm
# rasterio's wheel needs libexpat.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 windmon \
    && install --directory --owner windmon --group windmon /data
COPY --from=build /opt/windmon /opt/windmon
ENV PATH="/opt/windmon/bin:$PATH" \
    PYTHONUNBUFFERED=1 \
    WINDMON_HOME=/data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=8)"]
ENTRYPOINT ["windmon"]
CMD ["serve", "--host", "0.0.0.0"]
