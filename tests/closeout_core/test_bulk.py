import gc
import threading

from closeout_core.bulk import quiet_gc


def test_the_collector_comes_back_when_a_thread_starts_its_pause_as_another_ends(monkeypatch):
    """The second thread used to see it off, and switch it off again after the first was done."""
    first, asking, left = quiet_gc(), threading.Event(), threading.Event()
    disable = gc.disable

    def late_disable():
        asking.set()
        left.wait(5)
        disable()

    def second():
        with quiet_gc():
            asking.set()
            left.wait(5)
            during.append(gc.isenabled())

    during = []
    first.__enter__()
    monkeypatch.setattr(gc, "disable", late_disable)
    (thread := threading.Thread(target=second)).start()
    asking.wait(5)
    first.__exit__(None, None, None)
    left.set()
    thread.join()
    after = gc.isenabled()
    gc.enable()
    assert (during, after) == ([False], True)


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        with quiet_gc(), quiet_gc():
            pass
        assert not gc.isenabled()
    finally:
        gc.enable()
