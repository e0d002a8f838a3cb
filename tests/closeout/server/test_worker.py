"""A real worker, on a Redis of its own that is killed under it."""

import os
import subprocess
import sys
import time

from celery import Celery

from chaos.instances import private_redis
from tests.closeout.server.composing import needs_servers
from tests.servers import eventually
from tests.shared import ROOT

WORKER = """
import pathlib, time
from closeout.server import environment
environment.prepare()
from django.conf import settings
settings.REDIS_PREFIX = "closeout"
from closeout.server import workers

@workers.app.task(name="hold")
def hold(name):
    pathlib.Path(name).touch()
    while not pathlib.Path("let-go").exists():
        time.sleep(0.05)
    pathlib.Path(name + ".done").touch()

workers._work("prompt")
"""


@needs_servers
def test_a_worker_whose_threads_were_all_busy_when_redis_died_works_again(tmp_path):
    url, redis = private_redis(tmp_path)
    environment = os.environ | {"REDIS_URL": url, "PYTHONPATH": str(ROOT)}
    environment.pop("DJANGO_SETTINGS_MODULE", None)

    def send(name):
        options = {"global_keyprefix": "closeout:"}
        with Celery(broker=url, broker_transport_options=options, set_as_current=False) as app:
            app.send_task("hold", (name,), queue="prompt")
        eventually((tmp_path / name).exists, seconds=30)

    worker = subprocess.Popen([sys.executable, "-c", WORKER], env=environment, cwd=tmp_path)
    try:
        redis.start()
        redis.wait_until_it_answers()
        for name in "abcd":
            send(name)
        redis.kill()
        (tmp_path / "let-go").touch()
        eventually(lambda: len(list(tmp_path.glob("*.done"))) == 4)
        time.sleep(1.5)  # The worker's loop sends the acknowledgements within a second.
        redis.start()
        redis.wait_until_it_answers()
        send("after")
    finally:
        worker.kill()
        worker.wait()
        redis.kill()
