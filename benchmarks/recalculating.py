"""The seconds that LibreOffice takes to recalculate a workbook. Run it with a Python that has its `uno` module."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import uno
from com.sun.star.connection import NoConnectException

TIMES, PIPE = 200, "pipe,name=evsi_ps_benchmark;urp"

with tempfile.TemporaryDirectory() as profile:
    command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless", f"--accept={PIPE};"]
    office, here = subprocess.Popen(command, stdout=subprocess.DEVNULL), uno.getComponentContext()
    resolver = here.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", here)
    for _ in range(120):
        try:
            there = resolver.resolve(f"uno:{PIPE};StarOffice.ComponentContext")
            break
        except NoConnectException:
            time.sleep(0.5)
    desktop = there.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", there)
    book = desktop.loadComponentFromURL(Path(sys.argv[1]).resolve().as_uri(), "_blank", 0, ())
    start = time.perf_counter()
    for _ in range(TIMES):
        book.calculateAll()
    print((time.perf_counter() - start) / TIMES)
    book.close(True)
    desktop.terminate()
    office.wait()
