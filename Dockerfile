FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && rm -r /source && useradd --create-home closeout
USER closeout
WORKDIR /home/closeout
ENTRYPOINT ["closeout"]
