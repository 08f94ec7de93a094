"""An Arrow stream of no arrays whose callbacks are Python functions, as a producer's may be."""

import ctypes
from ctypes import CFUNCTYPE, c_char_p, c_int, c_void_p

Get, Describe = CFUNCTYPE(c_int, c_void_p, c_void_p), CFUNCTYPE(c_void_p, c_void_p)
Release = CFUNCTYPE(None, c_void_p)
CAPSULE_NAME = b"arrow_array_stream"
CAUSE = ctypes.create_string_buffer(b"the disk is gone")


class Stream(ctypes.Structure):
    _fields_ = [
        ("get_schema", Get),
        ("get_next", Get),
        ("get_last_error", Describe),
        ("release", Release),
        ("private_data", c_void_p),
    ]


class Schema(ctypes.Structure):
    _fields_ = [("format", c_char_p)]


class PythonStream:
    """`get_next` returns an errno, or nothing."""

    def __init__(self, get_next=lambda: 0, release=lambda: None):
        self.stream = Stream(
            Get(self.get_schema),
            Get(lambda *_: get_next() or 0),
            Describe(lambda _: ctypes.addressof(CAUSE)),
            Release(lambda _: release()),
        )

    def get_schema(self, _, out):
        Schema.from_address(out).format = b"u"
        return 0

    def __arrow_c_stream__(self):
        signature = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, c_char_p, c_void_p)
        new_capsule = signature(("PyCapsule_New", ctypes.pythonapi))
        return new_capsule(ctypes.addressof(self.stream), CAPSULE_NAME, None)
