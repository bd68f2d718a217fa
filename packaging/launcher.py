#!python
"""The `ninefold` that pip installs: it becomes the program in the package's folder."""

import importlib.util
import os
import signal
import sys

package = importlib.util.find_spec("ninefold")  # an import would load NumPy
if package is None or package.origin is None:
    sys.exit(f"error: {sys.executable} has no package ninefold. Install it again with pip.")
# Python ignores these signals, and the program would inherit that.
for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
    signal.signal(ignored, signal.SIG_DFL)
os.execv(os.path.join(os.path.dirname(package.origin), "ninefold"), sys.argv)
