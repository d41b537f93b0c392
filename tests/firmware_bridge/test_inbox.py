import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.frames import ClockSource, Data, SampleFormat
from firmware_bridge.inbox import Inbox

FIRST = 2**32 - 5  # so that every test wraps


def wrapped(index):
    return (FIRST + index) % 2**32


def frame(index, oldest=0):
    samples = np.zeros((1, 1), np.int32)
    return Data(1, 1, wrapped(index), wrapped(oldest), index, 0, ClockSource.GPS, SampleFormat.INT16, samples)


@given(st.permutations([*range(12), 0, 3, 3, 11]))
def test_shuffled_and_repeated_frames_come_out_once_in_order(order):
    inbox = Inbox(FIRST)
    assert [ready.first_sample for index in order for ready in inbox.add(frame(index))] == list(range(12))


def test_holes_are_asked_for_until_the_device_has_lost_them():
    inbox = Inbox(FIRST)
    assert inbox.add(frame(2)) == inbox.add(frame(6)) == []
    assert inbox.holes(wrapped(9), most=9) == [(wrapped(0), 2), (wrapped(3), 3), (wrapped(7), 2)]
    assert [ready.first_sample for ready in inbox.add(frame(7, oldest=6))] == [2, 6, 7]
    assert inbox.next_sequence == wrapped(8)
