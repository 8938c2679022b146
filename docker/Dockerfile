# From the repository's root: docker build -f docker/Dockerfile -t metocean-dist .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY metocean_dist metocean_dist
RUN python -m venv /opt/venv
RUN /opt/venv/bin/pip install --no-cache-dir -c constraints.txt ".[grib,mike,s3,kubernetes]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 1000 --create-home metocean
COPY --from=build /opt/venv /opt/venv
# The kernels are compiled into a folder that any user can write, since pods may run as another.
ENV PATH=/opt/venv/bin:$PATH XDG_CACHE_HOME=/tmp/cache
USER 1000:1000
WORKDIR /work
CMD ["metocean-dist", "--help"]
