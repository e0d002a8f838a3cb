"""The harm that can be done to a site. Each kind returns once its target is back."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import product
from random import Random

import psycopg

from chaos import disks
from chaos.clients import Json
from chaos.clocks import DATABASE
from chaos.downloads import storm
from chaos.plan import WEBS, Fault
from chaos.processes import Process, Trouble
from chaos.site import Site

STEP_SECONDS = 2
_TAKE = {
    "auction-lock": "SELECT 1 FROM auctions_auction WHERE id = %(id)s FOR NO KEY UPDATE",
    "journal-lock": "SELECT pg_advisory_xact_lock(%(chain)s, min(house_id)::int) "
    "FROM journal_entry WHERE subject = %(id)s",
}
_IN_LINE = (
    "SELECT pid, application_name FROM pg_stat_activity "
    "WHERE pg_blocking_pids(pid) = ARRAY[%s::int] ORDER BY query_start"
)


class Harm:
    """One fault in one round. Its methods return what the checker needs to know of it.

    `down` is a span in which no bid can possibly have been stored.
    """

    def __init__(self, site: Site, fault: Fault, record: Json, tokens: list[str], dice: Random):
        self.site, self.fault, self.database = site, fault, site.database
        self.record, self.tokens, self.dice = record, tokens, dice

    def do(self) -> Json:
        kinds: dict[str, Callable[[], Json]] = {
            "kill": self.crash,
            "stop": self.crash,
            "outage": self.crash,
            "blackout": self.crash,
            "freeze": self.freeze,
            "auction-lock": self.freeze_a_holder,
            "journal-lock": self.freeze_a_holder,
            "silence": self.silence,
            "full-disk": self.fill_the_disk,
            "failover": self.fail_over,
            "no-standby": self.lose_the_standby,
            "differ": self.set_clocks_apart,
            "step": self.step_a_clock,
            "database-step": self.step_a_clock,
            "twice": self.deliver_twice,
            "storm": self.storm,
        }
        return kinds[self.fault.kind]()

    def _wait(self) -> Json:
        began = time.time()
        time.sleep(self.fault.lasts)
        return {"down": [began, time.time()]}

    def crash(self) -> Json:
        names = WEBS if self.fault.kind == "blackout" else [self.fault.target]
        processes = [self.site.process(name) for name in names]
        self.site.require_alive(*processes)
        for process in processes:
            (process.stop if self.fault.kind == "stop" else process.kill)()
        waited = self._wait()
        for process in processes:
            process.start()
        for process in processes:
            # As a supervisor would: a web process ends at once if it starts with no database.
            process.wait_until_it_answers(starts=20)
        if self.fault.target == "postgres":
            self.database.wait_until_whole()
        return waited if self.fault.kind == "blackout" or self.fault.target == "postgres" else {}

    def freeze(self) -> Json:
        self.site.require_alive(process := self.site.process(self.fault.target))
        process.send(signal.SIGSTOP)
        time.sleep(self.fault.lasts)
        process.send(signal.SIGCONT)
        return {}

    def freeze_a_holder(self) -> Json:
        """Take the lock, freeze the web process that is first in line, and let it have the lock."""
        from journal.chain import LOCK

        auction, url = self.dice.choice(self.record["auctions"]), self.database.primary.url
        with psycopg.connect(url) as ours, psycopg.connect(url, autocommit=True) as onlooker:
            ours.execute(_TAKE[self.fault.kind], {"id": auction["id"], "chain": LOCK})
            session, process = self._first_in_line(onlooker, ours.info.backend_pid)
            self.site.avoided.add(port := self.site.ports[process.name])
            process.send(signal.SIGSTOP)
            ours.rollback()
            time.sleep(0.3)
            state = "SELECT state FROM pg_stat_activity WHERE pid = %s"
            took_it = onlooker.execute(state, [session]).fetchone() == ("idle in transaction",)
        time.sleep(self.fault.lasts)
        process.send(signal.SIGCONT)
        self.site.avoided.clear()
        return {"frozen_port": port, "took_the_lock": took_it}

    def _first_in_line(self, onlooker: psycopg.Connection, holder: int) -> tuple[int, Process]:
        webs = [self.site.process(name) for name in WEBS]
        end = time.monotonic() + 30
        while time.monotonic() < end:
            for (session, name), web in product(onlooker.execute(_IN_LINE, [holder]), webs):
                if web.running and name.startswith(f"closeout-{web.running.pid}-"):
                    return session, web
            time.sleep(0.01)
        raise Trouble(f"no web process asked for the {self.fault.kind}")

    def silence(self) -> Json:
        self.database.silence()
        return {}

    def fill_the_disk(self) -> Json:
        with disks.full(self.database.primary.folder):
            time.sleep(self.fault.lasts)
        self.database.wait_until_whole()  # With no room for its log, PostgreSQL ends.
        return {}

    def fail_over(self) -> Json:
        self.database.primary.kill()
        waited = self._wait()
        self.database.promote()
        self.database.wait_until_whole()
        return waited

    def lose_the_standby(self) -> Json:
        self.database.standby.kill()
        waited = self._wait()
        self.database.wait_until_whole()
        return waited

    def set_clocks_apart(self) -> Json:
        """Each process is fast or slow by seconds, or by an hour, and the web processes differ."""
        names = self.site.clocks.processes
        offsets = self.dice.sample((-3600, -8, -5, -2, 2, 5, 8, 3600), len(names))
        for name, seconds in zip(names, offsets, strict=True):
            self.site.clocks.set_fast(name, seconds)
        return {"fast": dict(zip(names, offsets, strict=True))}

    def step_a_clock(self) -> Json:
        """Mostly backward, which is the direction that can put a firm's versions out of order."""
        seconds = self.dice.choice((-1, -1, 1)) * STEP_SECONDS
        own = self.fault.kind == "step"
        names = self.dice.sample(self.site.clocks.processes, 3) if own else [DATABASE]
        for name in names:
            self.site.clocks.set_fast(name, seconds)
        return {"fast": dict.fromkeys(names, seconds)}

    def storm(self) -> Json:
        ports = list(self.site.ports.values())
        return {"downloads": storm(ports, self.record["file"], self.tokens, self.fault.lasts)}

    def deliver_twice(self) -> Json:
        """Every job that is claimed meanwhile is sent twice more, and runs even if it is done."""
        from kombu.exceptions import OperationalError

        from closeout.server.celery import app

        claimed = (
            "UPDATE journal_job SET done_at = NULL WHERE attempts > 0 AND id <> ALL(%s) "
            "AND (done_at IS NULL OR done_at > now() - interval '10 seconds') RETURNING id, queue"
        )
        end, echoed, sent = time.monotonic() + self.fault.lasts, list[int](), 0
        while time.monotonic() < end:
            with (
                suppress(psycopg.Error, OperationalError),
                psycopg.connect(self.database.primary.url, autocommit=True) as database,
            ):
                while time.monotonic() < end:
                    for job, queue in database.execute(claimed, [echoed]).fetchall():
                        echoed.append(job)
                        for _ in range(2):
                            app.send_task("run", (job,), queue=queue, retry=False)
                            sent += 1
                    time.sleep(0.05)
            time.sleep(0.1)
        return {"delivered_again": sent}
