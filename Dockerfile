FROM python:3.11-slim-trixie AS build
COPY . /source
RUN python -m venv /opt/closeout \
    && /opt/closeout/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-trixie
# The fonts print names beyond Latin-1 in PDFs. The client makes backups, and must be as new as
# the server in docker-compose.yml.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-dejavu-core postgresql-client-17 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 closeout \
    && install -d -m 700 -o closeout -g closeout /data
COPY --from=build /opt/closeout /opt/closeout
ENV PATH=/opt/closeout/bin:$PATH CLOSEOUT_DATA=/data
USER 10001
WORKDIR /home/closeout
EXPOSE 8000
ENTRYPOINT ["closeout"]
CMD ["--help"]
