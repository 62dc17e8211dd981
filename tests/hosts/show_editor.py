"""Shows the VST3's editor in pedalboard. BRASA_BUNDLES names the bundles' folder."""

import ctypes
import os
from pathlib import Path

import pedalboard

# pedalboard asks X about its window before it has one, and Xlib would end the process for that.
HANDLER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
ignore_error = HANDLER(lambda _display, _error: 0)
ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore_error)

pedalboard.VST3Plugin(str(Path(os.environ["BRASA_BUNDLES"], "Brasa.vst3"))).show_editor()
