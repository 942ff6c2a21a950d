# From the project's root: docker build -f deploy/Dockerfile -t aeronoise .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/aeronoise && /opt/aeronoise/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
RUN useradd --uid 10001 --home-dir /var/lib/aeronoise --create-home aeronoise
COPY --from=build /opt/aeronoise /opt/aeronoise
ENV PATH=/opt/aeronoise/bin:$PATH \
    AERONOISE_CONFIG=/etc/aeronoise/aeronoise.toml \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001
WORKDIR /var/lib/aeronoise
VOLUME /var/lib/aeronoise
EXPOSE 8080
ENTRYPOINT ["aeronoise"]
CMD ["serve"]
