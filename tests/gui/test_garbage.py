import threading
import weakref

from tests.gui.driving import wait_until


class Cycle:
    def __init__(self):
        self.itself = self


def test_what_a_worker_leaves_is_collected_and_only_on_the_ui_thread():
    collected_on = []

    def litter():
        for _ in range(5000):
            weakref.finalize(Cycle(), lambda: collected_on.append(threading.current_thread()))

    worker = threading.Thread(target=litter)
    worker.start()
    worker.join()
    wait_until(lambda: len(collected_on) == 5000)
    assert set(collected_on) == {threading.main_thread()}
