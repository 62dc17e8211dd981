"""The live app is closed in the middle of a fit. BRASA_LIVE names the program."""

import ctypes
import os
import struct
import subprocess
import time
from contextlib import ExitStack

import pytest
from stage import running, virtual_screen

CLIENT_MESSAGE = 33
# Capture, from the loaded model, Quick, Start the capture.
CLICKS = [(226, 22), (100, 342), (104, 408), (190, 630)]


def press_close_button(display, window):
    """Sends what a window manager would."""
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(x11.XOpenDisplay(display.encode()))
    names = (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW")
    kind, request = (x11.XInternAtom(connection, name, False) for name in names)
    event = struct.pack("iLiPLLil", CLIENT_MESSAGE, 0, 1, 0, window, kind, 32, request)
    event = event.ljust(192, b"\0")
    x11.XSendEvent(connection, ctypes.c_ulong(window), False, ctypes.c_long(0), event)
    x11.XCloseDisplay(connection)


@pytest.mark.parametrize("is_told_to_quit", [False, True])
def test_the_fit_is_saved(tmp_path, is_told_to_quit):
    (tmp_path / "settings.json").write_text('{"version": 1, "window_size": [1120, 700]}')
    with ExitStack() as stack:
        display = virtual_screen(stack)
        environment = os.environ | {
            "DISPLAY": display,
            "BRASA_HOME": str(tmp_path),
            "JACK_DEFAULT_SERVER": "brasa-tests-has-no-such-server",
        }

        def xdotool(words):
            command = ["xdotool", *words.split()]
            return subprocess.check_output(command, env=environment, timeout=60)

        command = [os.environ["BRASA_LIVE"], "--driver", "JACK"]
        app = stack.enter_context(running(*command, env=environment, stderr=subprocess.PIPE))
        window = int(xdotool("search --sync --onlyvisible --name Brasa"))
        xdotool(f"windowmove {window} 0 0 sleep 2")
        for x, y in CLICKS:
            xdotool(f"mousemove {x} {y} sleep 0.5 mousedown 1 sleep 0.1 mouseup 1 sleep 0.5")
        time.sleep(0.5)
        if is_told_to_quit:
            app.terminate()
        else:
            press_close_button(display, window)
        printed = app.communicate(timeout=600)[1].decode()

    assert app.returncode == 0
    assert "Finishing the capture" in printed
    [model] = (tmp_path / "models").iterdir()
    assert f"Saved {model}" in printed
    assert ("(unfinished)" in model.name) == is_told_to_quit
