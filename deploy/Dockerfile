FROM python:3.12.11-slim-bookworm AS build
RUN python -m venv /opt/venv
WORKDIR /source
COPY pyproject.toml setup.py constraints.txt README.md ./
COPY package package
COPY models models
COPY streams streams
COPY services services
COPY dashboards dashboards
RUN --mount=type=cache,target=/root/.cache/pip /opt/venv/bin/pip install --constraint constraints.txt '.[all]'

FROM python:3.12.11-slim-bookworm
RUN groupadd --gid 10001 axislife \
    && useradd --uid 10001 --gid 10001 --create-home axislife \
    && install -d -o axislife -g axislife /var/cache/axislife /var/lib/axislife
COPY --from=build /opt/venv /opt/venv
COPY deploy/first_start.py deploy/store_owner.py /opt/
# The compiled accumulator is kept in the cache, so only the very first start pays for it. The spool is data.
ENV PATH=/opt/venv/bin:$PATH XDG_CACHE_HOME=/var/cache XDG_DATA_HOME=/var/lib PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /home/axislife
ENTRYPOINT ["axislife"]
